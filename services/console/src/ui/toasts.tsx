import { X } from 'lucide-react';
import {
  Text,
  UNSTABLE_Toast as Toast,
  UNSTABLE_ToastContent as ToastContent,
  UNSTABLE_ToastQueue as ToastQueue,
  UNSTABLE_ToastRegion as ToastRegion,
} from 'react-aria-components';
import { Button } from './button.js';

type Tone = 'good' | 'bad';

const queue = new ToastQueue<{ text: string; tone: Tone }>({ maxVisibleToasts: 2 });

export function toast(text: string, tone: Tone = 'good'): void {
  // A reviewer decides faster than toasts fade, and only the last success matters.
  for (const { key, content } of queue.visibleToasts) if (content.tone === 'good') queue.close(key);
  queue.add({ text, tone }, { timeout: tone === 'bad' ? 10_000 : 5000 });
}

export const toastError = (error: Error): void => toast(error.message, 'bad');

export function Toasts() {
  return (
    <ToastRegion queue={queue} className="toasts">
      {({ toast: shown }) => (
        <Toast toast={shown} className={`toast tone-${shown.content.tone}`}>
          <span className="dot" />
          <ToastContent className="grow">
            <Text slot="title">{shown.content.text}</Text>
          </ToastContent>
          <Button slot="close" variant="quiet" icon={X} aria-label="Dismiss" />
        </Toast>
      )}
    </ToastRegion>
  );
}
