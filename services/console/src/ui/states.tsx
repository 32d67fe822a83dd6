import { CloudAlert, type LucideIcon, RotateCw, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { hasStatus } from '../api/request.js';
import { Button } from './button.js';
import { Notice } from './notice.js';

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  action?: ReactNode;
  children?: ReactNode;
}

export function Empty({ icon: Icon, title, action, children }: EmptyProps) {
  return (
    <div className="empty">
      <span className="empty-icon">
        <Icon />
      </span>
      <h2>{title}</h2>
      {children && <p>{children}</p>}
      {action}
    </div>
  );
}

export function Skeleton() {
  return (
    <div className="skeleton" role="status" aria-label="Loading">
      <span />
      <span />
      <span />
      <span />
    </div>
  );
}

interface Loadable<Data> {
  data: Data | undefined;
  error: Error | null;
  refetch(): unknown;
}

/** A query's loading and error states. Data that has loaded stays in view when a refresh fails. */
export function Loaded<Data>({
  query,
  children,
}: {
  query: Loadable<Data>;
  children(data: Data): ReactNode;
}) {
  const { data, error } = query;
  const retry = (
    <Button icon={RotateCw} onPress={() => query.refetch()}>
      Try again
    </Button>
  );
  if (data !== undefined) {
    return (
      <>
        {error && (
          <Notice tone="warn" title="This may be out of date" action={retry}>
            {error.message}
          </Notice>
        )}
        {children(data)}
      </>
    );
  }
  if (!error) return <Skeleton />;
  const missing = hasStatus(error, 404);
  return (
    <div role="alert">
      <Empty
        icon={missing ? SearchX : CloudAlert}
        title={missing ? 'Not found' : 'This did not load'}
        action={retry}
      >
        {error.message}
      </Empty>
    </div>
  );
}

interface Pageable {
  hasNextPage: boolean;
  isFetchingNextPage: boolean;
  fetchNextPage(): unknown;
}

export function LoadMore({ query }: { query: Pageable }) {
  if (!query.hasNextPage) return null;
  return (
    <div className="load-more">
      <Button isPending={query.isFetchingNextPage} onPress={() => query.fetchNextPage()}>
        Show more
      </Button>
    </div>
  );
}
