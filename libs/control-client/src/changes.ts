/** Tells listeners that a view changed, and lets callers wait until it shows something. */
export class Changes {
  private readonly listeners = new Set<() => void>();

  /** Returns the function that unsubscribes. */
  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  announce(): void {
    for (const listener of this.listeners) listener();
  }

  /** Resolves to whether the condition came true in time. */
  until(condition: () => boolean, timeoutMs: number): Promise<boolean> {
    if (condition()) return Promise.resolve(true);
    return new Promise((resolve) => {
      const finish = (met: boolean) => {
        clearTimeout(timer);
        unsubscribe();
        resolve(met);
      };
      const timer = setTimeout(finish, timeoutMs, false);
      const unsubscribe = this.subscribe(() => condition() && finish(true));
    });
  }
}
