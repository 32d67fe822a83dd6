import { CircleAlert, CircleCheck, Info, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';

const icons = { info: Info, good: CircleCheck, warn: TriangleAlert, bad: CircleAlert };

interface Props {
  tone: keyof typeof icons;
  title?: string;
  action?: ReactNode;
  /** Scrolls it into view when it appears, for a long form whose button is far from it. */
  reveal?: boolean;
  children?: ReactNode;
}

const scrollTo = (element: HTMLElement | null) => void element?.scrollIntoView({ block: 'center' });

export function Notice({ tone, title, action, reveal, children }: Props) {
  const Icon = icons[tone];
  return (
    <div
      ref={reveal ? scrollTo : undefined}
      className={`notice tone-${tone}`}
      role={tone === 'bad' ? 'alert' : 'status'}
    >
      <Icon />
      <div className="grow">
        {title && <strong>{title}</strong>}
        {children && <div>{children}</div>}
      </div>
      {action}
    </div>
  );
}
