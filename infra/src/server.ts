/** A part of the embedded stack. It keeps its port and its data when started again. */
export interface Server {
  /** Resolves once the server accepts connections. */
  start(signal?: AbortSignal): Promise<void>;
  stop(): Promise<void>;
  /** Ends it as a crash would. */
  kill(): Promise<void>;
}

export interface ServerProcess extends Server {
  name: string;
  logFile: string;
  /** Resolves when the process of the latest `start` has ended, for whatever reason. */
  exited(): Promise<unknown>;
}
