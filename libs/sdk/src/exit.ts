const flushes = new Set<() => Promise<void>>();

function flushAll(): void {
  for (const flush of flushes) void flush();
}

/** Runs `flush` when the process has nothing left to do. One listener serves all clients. Gives the undo. */
export function flushAtExit(flush: () => Promise<void>): () => void {
  if (flushes.size === 0) process.on('beforeExit', flushAll);
  flushes.add(flush);
  return () => {
    flushes.delete(flush);
    if (flushes.size === 0) process.off('beforeExit', flushAll);
  };
}
