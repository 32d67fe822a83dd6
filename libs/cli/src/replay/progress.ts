import type { ReplayProgress } from '@andon/projector';
import { Presets, SingleBar } from 'cli-progress';

const counted = (records: number) =>
  `${records.toLocaleString('en-US')} ${records === 1 ? 'record' : 'records'}`;

/** A bar while a projection is rebuilt, drawn only on a terminal, and a line once it is live. */
export function showProgress() {
  const bar = new SingleBar(
    { format: '{projection} {bar} {percentage}%  {records}', clearOnComplete: true, linewrap: true },
    Presets.shades_classic,
  );
  return {
    update({ projection, records, fraction }: ReplayProgress): void {
      const labels = { projection, records: counted(records) };
      if (fraction === 1) {
        bar.stop();
        console.log(`Rebuilt ${projection} from ${labels.records}.`);
      } else if (bar.isActive) {
        bar.update(fraction * 100, labels);
      } else {
        bar.start(100, fraction * 100, labels);
      }
    },
    stop: () => bar.stop(),
  };
}
