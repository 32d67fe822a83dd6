import { counted } from '../../format/numbers.js';
import { useSession } from '../../session/use-session.js';
import { Button } from '../../ui/button.js';
import { Dialog } from '../../ui/dialog.js';
import { Notice } from '../../ui/notice.js';
import { Facts } from '../../ui/page.js';
import { Loaded } from '../../ui/states.js';
import { TextBlock } from '../../ui/text-block.js';
import { Moment } from '../../ui/time.js';
import { toast, toastError } from '../../ui/toasts.js';
import { type DeadLetter, useDeadLetterValue, useSettleDeadLetter } from './use-dead-letters.js';

export function DeadLetterDialog({ letter, onClose }: { letter: DeadLetter; onClose(): void }) {
  const { mayChange } = useSession();
  const settle = useSettleDeadLetter(letter.id);

  const pressing = (how: 'resend' | 'discard', done: string) => ({
    isDisabled: settle.isPending,
    onPress() {
      const onSuccess = () => {
        toast(done);
        onClose();
      };
      settle.mutate(how, { onSuccess, onError: toastError });
    },
  });

  return (
    <Dialog title="Dead letter" wide onClose={onClose}>
      <Notice tone="warn">{letter.reason}</Notice>
      <Facts
        facts={{
          Time: <Moment time={letter.time} />,
          Service: letter.service,
          Topic: letter.topic,
          Partition: letter.partition,
          Offset: letter.offset,
          Key: letter.key,
          Size: counted(letter.size_bytes, 'byte'),
        }}
      />
      <Loaded query={useDeadLetterValue(letter.id)}>
        {({ value_text, truncated }) => (
          <TextBlock label={truncated ? 'Start of the record' : 'Record'} mono>
            {value_text}
          </TextBlock>
        )}
      </Loaded>
      {mayChange && letter.status === 'open' && (
        <div className="row end">
          <Button {...pressing('discard', 'Discarded.')}>Discard</Button>
          {letter.resendable && (
            <Button variant="primary" {...pressing('resend', 'Sent again.')}>
              Send again
            </Button>
          )}
        </div>
      )}
    </Dialog>
  );
}
