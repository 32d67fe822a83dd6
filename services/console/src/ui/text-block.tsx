import { Copy } from 'lucide-react';
import { type ReactNode, useRef } from 'react';
import { Button } from './button.js';
import { toast } from './toasts.js';

interface Props {
  label: string;
  mono?: boolean;
  copyable?: boolean;
  children: ReactNode;
}

/** Text exactly as it was sent, under a label. */
export function TextBlock({ label, mono, copyable, children }: Props) {
  const content = useRef<HTMLPreElement>(null);

  async function copy() {
    if (!content.current) return;
    try {
      await navigator.clipboard.writeText(content.current.textContent);
      toast('Copied.');
    } catch {
      // Browsers offer the clipboard only over HTTPS and on localhost.
      getSelection()?.selectAllChildren(content.current);
      toast('The text is selected. Copy it with your keyboard.');
    }
  }

  return (
    <figure className="text-block">
      <figcaption>
        {label}
        {copyable && <Button variant="quiet" icon={Copy} aria-label={`Copy: ${label}`} onPress={copy} />}
      </figcaption>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll it */}
      <pre ref={content} className={mono ? 'mono' : undefined} dir="auto" tabIndex={0}>
        {children ?? <span className="muted">None</span>}
      </pre>
    </figure>
  );
}
