import { counted } from '../format/numbers.js';
import { Button } from '../ui/button.js';
import { Notice } from '../ui/notice.js';
import { Ago } from '../ui/time.js';
import { useChainVerdict } from './use-audit.js';

export function ChainStatus() {
  const { data, error, isFetching, refetch } = useChainVerdict();
  const action = (
    <Button isPending={isFetching} onPress={() => refetch()}>
      Verify again
    </Button>
  );
  if (error) {
    return (
      <Notice tone="warn" title="The chain could not be verified" action={action}>
        {error.message}
      </Notice>
    );
  }
  if (!data) {
    return (
      <Notice tone="info" title="Verifying the chain…">
        Every entry’s hash is being recomputed.
      </Notice>
    );
  }
  if (!data.valid) {
    return (
      <Notice tone="bad" title={`The chain is broken at entry ${data.first_break?.seq}`} action={action}>
        {data.first_break?.message}
      </Notice>
    );
  }
  return (
    <Notice tone="good" title="The chain is intact" action={action}>
      {counted(data.entries, 'entry', 'entries')} verified, up to the hash{' '}
      <code title={data.head_hash}>{data.head_hash.slice(0, 16)}…</code>
      {data.checkpoint && (
        <>
          {' '}
          Last signed at entry {data.checkpoint.seq}, <Ago time={data.checkpoint.time} />.
        </>
      )}
    </Notice>
  );
}
