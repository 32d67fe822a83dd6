import type { CallOptions, Invocation } from '../calls.js';
import type { Core } from '../core.js';
import { AndonError } from '../errors.js';
import { promptText } from '../guard/prompt.js';
import { guardStreamed, toReadable } from '../guard/streamed.js';
import { guardWhole } from '../guard/whole.js';
import { aiFormat, type Part, type Result } from './vercel-format.js';
import type { AiMiddleware, AiMiddlewareOptions, AiModel } from './vercel-types.js';

type Params = { prompt?: unknown; abortSignal?: AbortSignal };

export function aiMiddleware(
  core: Core,
  { fallbackModel, ...options }: CallOptions & AiMiddlewareOptions,
): AiMiddleware {
  function prepare(name: string, requested: AiModel, params: Params) {
    const input = promptText(params.prompt);
    const call = {
      name,
      model: requested.modelId,
      input,
      options: core.optionsFor(options),
      signal: params.abortSignal,
    };

    function send(method: 'doGenerate' | 'doStream', { model, signal }: Invocation) {
      const chosen = model === requested.modelId ? requested : fallbackModel?.(model);
      if (chosen) return chosen[method]({ ...params, abortSignal: signal } as never);
      throw new AndonError(
        'no_fallback_model',
        `A policy falls back to ${model}: give andon.middleware a fallbackModel.`,
      );
    }
    return { call, send };
  }

  return {
    specificationVersion: 'v3',

    async wrapGenerate({ model, params }) {
      const { call, send } = prepare('ai.generate', model, params);
      const generate = (invocation: Invocation) => send('doGenerate', invocation) as PromiseLike<Result>;
      return (await guardWhole(core, call, aiFormat, generate)).body as never;
    },

    async wrapStream({ model, params }) {
      const { call, send } = prepare('ai.stream', model, params);
      let details = {};
      const delivery = await guardStreamed(core, call, aiFormat, async (invocation) => {
        const { stream, ...rest } = (await send('doStream', invocation)) as { stream: AsyncIterable<Part> };
        if (!invocation.shadow) details = rest;
        return stream;
      });
      return { ...details, stream: toReadable(delivery) } as never;
    },
  };
}
