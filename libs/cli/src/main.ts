import { program } from './program.js';

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

try {
  await program.parseAsync();
} catch (error) {
  const detail =
    process.env.ANDON_LOG_LEVEL === 'debug' ? error : error instanceof Error ? error.message : error;
  console.error('andon:', detail);
  // Whatever the command had opened must not keep the process alive.
  process.exit(1);
}
