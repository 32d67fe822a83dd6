import { once } from 'node:events';
import { resolve } from 'node:path';
import { signInOf } from './sign-in.js';
import { startDev } from './start-dev.js';
import { banner, terminalReporter } from './terminal.js';

const exitGraceMs = 500;

/** `andon dev`. Returns once a signal has stopped everything. */
export async function runDev(options: { dataDir: string; port: number }): Promise<void> {
  const dataDir = resolve(options.dataDir);
  const reporter = terminalReporter();
  const stopping = new AbortController();
  const stopRequested = once(stopping.signal, 'abort').then(() => reporter.step('Stopping'));
  // A second signal does not force an exit: under npm, one Ctrl-C arrives twice.
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => stopping.abort());
  // A closed terminal must not cut the orderly stop short.
  for (const output of [process.stdout, process.stderr])
    output.removeAllListeners('error').on('error', () => {});

  try {
    const dev = await startDev({ dataDir, port: options.port, signal: stopping.signal, reporter });
    const signIn = await signInOf(dev.details).catch((error: Error) => {
      reporter.warn('sign-in', `No link could be made: ${error.message}`);
      return undefined;
    });
    console.log(banner(dev.details, signIn, dataDir, performance.now()));
    await stopRequested;
    await dev.stop();
  } catch (error) {
    if (!stopping.signal.aborted || !(error instanceof Error && error.name === 'AbortError')) throw error;
  } finally {
    reporter.close();
    // After an abandoned start, Kafka clients may still be retrying against a broker that is gone.
    setTimeout(() => process.exit(), exitGraceMs).unref();
  }
}
