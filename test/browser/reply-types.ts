import type { Replies as Read } from '@andon/console/replies';
import type { Replies as Sent } from '@andon/gateway/replies';

/** `npm run typecheck` fails here when a reply's zod shape no longer gives what the console reads. */
export const asRead = (sent: Sent): Read => sent;
