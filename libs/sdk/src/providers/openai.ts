import { AndonError } from '../errors.js';
import { promptText } from '../guard/prompt.js';
import type { Routes } from './client.js';
import { chatFormat } from './openai-chat.js';
import { responsesFormat } from './openai-responses.js';

export const openaiRoutes: Routes = (path, body) => {
  if (path.endsWith('/chat/completions')) {
    const input = promptText(body.messages);
    return { name: 'openai.chat.completions', input, format: chatFormat(body), ending: 'data: [DONE]\n\n' };
  }
  if (!path.endsWith('/responses')) return undefined;
  if (body.background) {
    const message =
      'A background response is fetched later, past the guard. Poll for it inside andon.guard instead.';
    throw new AndonError('unsupported', message);
  }
  return {
    name: 'openai.responses',
    input: promptText(body.input, body.instructions),
    format: responsesFormat(body),
  };
};
