import { annotations } from './annotations.js';
import { audit } from './audit.js';
import { deadLetters } from './dead-letters.js';
import { decisions } from './decisions.js';
import { deliveries } from './deliveries.js';
import type { Projection } from './projection.js';
import { reviews } from './reviews.js';
import { traces } from './traces.js';

/** In the order in which a replay brings them back: what people wait on comes before the bulk. */
export const allProjections: Projection[] = [
  reviews,
  audit,
  deadLetters,
  deliveries,
  annotations,
  decisions,
  traces,
];
