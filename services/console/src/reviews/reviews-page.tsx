import { escalationReasons } from '@andon/schemas/vocabulary';
import { Inbox } from 'lucide-react';
import { useEffect, useState } from 'react';
import { useLocation, useNavigate, useParams } from 'react-router';
import { formatCount } from '../format/numbers.js';
import { optionsOf } from '../format/words.js';
import { Button } from '../ui/button.js';
import { FilterSelect } from '../ui/choices.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded, LoadMore } from '../ui/states.js';
import { useFilters } from '../ui/use-filters.js';
import { QueueRow } from './queue-row.js';
import { ReviewPanel } from './review-panel.js';
import { useQueue, useQueueSummary } from './use-reviews.js';
import { useShortcuts } from './use-shortcuts.js';
import './reviews.css';

/** reviews.css puts the list and the review side by side from this width. */
const hasRoomForBoth = () => matchMedia('(width >= 1000px)').matches;

export function ReviewsPage() {
  const { id } = useParams();
  const { search } = useLocation();
  const navigate = useNavigate();
  const { filters, setFilters, isFiltered, clearFilters } = useFilters(['queue', 'reason']);
  const queue = useQueue(filters);
  const summary = useQueueSummary().data;
  // The list may take a moment to drop what was decided here.
  const [decided, setDecided] = useState<string[]>([]);
  const rows = queue.data?.filter((row) => !decided.includes(row.id)) ?? [];
  const at = rows.findIndex((row) => row.id === id);

  const addressOf = (reviewId = '') => `/reviews/${reviewId}${search}`;
  const open = (reviewId?: string) => navigate(addressOf(reviewId), { replace: true, flushSync: true });

  // The open review is pinned in the address. If "the first" were shown, another owner's verdict could swap it
  // for the next just as a key is pressed.
  const toPin =
    !id &&
    !queue.isPlaceholderData &&
    !queue.isFetching &&
    hasRoomForBoth() &&
    rows[0] &&
    addressOf(rows[0].id);
  useEffect(() => {
    if (toPin) navigate(toPin, { replace: true });
  }, [toPin, navigate]);

  const step = (by: number) => rows[at + by] && open(rows[at + by]?.id);
  useShortcuts({ j: () => step(1), k: () => step(-1) });

  function onDecided(reviewId: string) {
    setDecided((ids) => [...ids.slice(-100), reviewId]);
    open((rows[at + 1] ?? rows.find((row) => row.id !== reviewId))?.id);
  }

  function filterBy(change: Partial<typeof filters>) {
    setFilters(change);
    navigate(`/reviews${location.search}`, { replace: true });
  }

  const controls = (
    <>
      <FilterSelect
        label="Queue"
        all="All queues"
        options={
          summary?.queues.map(({ name, pending }) => ({
            id: name,
            label: `${name} (${formatCount(pending)})`,
          })) ?? []
        }
        value={filters.queue}
        onChange={(name) => filterBy({ queue: name })}
      />
      <FilterSelect
        label="Reason"
        all="All reasons"
        options={optionsOf(escalationReasons)}
        value={filters.reason}
        onChange={(reason) => filterBy({ reason })}
      />
    </>
  );

  const nothing = isFiltered ? (
    <Empty
      icon={Inbox}
      title="No review matches"
      action={<Button onPress={clearFilters}>Clear filters</Button>}
    />
  ) : (
    <Empty icon={Inbox} title="The queue is clear">
      A trace appears here when a policy escalates it, or when its retries reach their cap.
    </Empty>
  );

  return (
    <div className={id ? 'reviews has-open' : 'reviews'}>
      <Page title="HITL queue" description="Traces that wait for a person, oldest first." actions={controls}>
        <div className="review-split">
          <section className="card queue" aria-label="Queue">
            <Loaded query={queue}>
              {() =>
                rows.length === 0 ? (
                  nothing
                ) : (
                  <ol>
                    {rows.map((row) => (
                      <QueueRow key={row.id} review={row} to={addressOf(row.id)} isOpen={row.id === id} />
                    ))}
                  </ol>
                )
              }
            </Loaded>
            <LoadMore query={queue} />
          </section>
          {id && (
            <ReviewPanel
              key={id}
              id={id}
              listed={rows[at]}
              backTo={addressOf()}
              onDecided={() => onDecided(id)}
            />
          )}
        </div>
      </Page>
    </div>
  );
}
