/** The little of the Vercel AI SDK's types that the middleware needs, so that the package does not depend on it. */

export interface AiModel {
  readonly modelId: string;
  doGenerate(params: never): PromiseLike<unknown>;
  doStream(params: never): PromiseLike<unknown>;
}

export interface AiMiddlewareOptions {
  /** Gives the model that a fallback policy names. A provider, such as `openai`, is such a function. */
  fallbackModel?: (name: string) => AiModel;
}

export interface AiMiddleware {
  readonly specificationVersion: 'v3';
  wrapGenerate<Result>(call: {
    doGenerate: () => PromiseLike<Result>;
    params: object;
    model: AiModel;
  }): Promise<Result>;
  wrapStream<Result>(call: {
    doStream: () => PromiseLike<Result>;
    params: object;
    model: AiModel;
  }): Promise<Result>;
}
