import { HttpError, notFound } from '../http/errors.js';
import type { Freshness } from './read-models.js';

export const stillCatchingUp = (what: string): HttpError =>
  new HttpError(503, 'catching_up', `Andon is still catching up with ${what}. Try again shortly.`);

/** Something that Postgres lacks is only known not to exist while Postgres is current. */
export const missing = (what: string, freshness: Freshness): HttpError =>
  freshness === 'current' ? notFound(what) : stillCatchingUp(`recent events, which may hold this ${what}`);
