import type { StatedTrace, Timed } from '@andon/database';
import { errorTypeOf } from '@andon/engine';
import type { TracePart } from '@andon/schemas/traces';
import { tidyAmount, tidyMetadata, tidyScores, tidyTime } from './tidy.js';

export const nothingStated: StatedTrace = { texts: {}, numbers: {}, tags: {}, metadata: {}, scores: {} };

/** Where parts disagree on these, the earliest is right. On anything else, the latest. */
const openingFacts = new Set([
  'project',
  'environment',
  'session_id',
  'name',
  'input',
  'context',
  'start_ms',
]);

type Claim<Value> = Timed<Value>[string];

function outranks<Value>([atMs, value]: Claim<Value>, [rivalMs, rival]: Claim<Value>, earliest: boolean) {
  if (atMs !== rivalMs) return earliest && atMs > 0 && rivalMs > 0 ? atMs < rivalMs : atMs > rivalMs;
  if (value === rival) return false;
  const [text, rivalText] = [JSON.stringify(value), JSON.stringify(rival)];
  return text.length === rivalText.length ? text > rivalText : text.length > rivalText.length;
}

function merged<Value>(
  known: Timed<Value>,
  claims: [name: string, claim: Claim<Value>][],
  earliestWins?: Set<string>,
): Timed<Value> {
  if (claims.length === 0) return known;
  const all = new Map(Object.entries(known));
  for (const [name, claim] of claims) {
    const rival = all.get(name);
    if (!rival || outranks(claim, rival, earliestWins?.has(name) ?? false)) all.set(name, claim);
  }
  return Object.fromEntries([...all].sort(([a], [b]) => (a < b ? -1 : 1)));
}

const claimsOf = <Value>(atMs: number, values: Record<string, Value>): [string, Claim<Value>][] =>
  Object.entries(values).map(([name, value]) => [name, [atMs, value]]);

/** A fact that is null makes no claim, whereas a null in a map does. */
function factsOf<Value>(values: Record<string, Value | null>, timeOf: (value: Value) => number) {
  const claims: [string, Claim<Value>][] = [];
  for (const name in values) {
    const value = values[name] as Value | null;
    if (value !== null) claims.push([name, [timeOf(value), value]]);
  }
  return claims;
}

/** By the sender's clock, so that it is the same whenever the part arrives. 0 where the part names no time. */
const timeOfPart = (part: TracePart): number =>
  [part, ...part.spans].reduce(
    (latestMs, { start_ms, end_ms }) => Math.max(latestMs, tidyTime(end_ms) ?? tidyTime(start_ms) ?? 0),
    0,
  );

/** Adds what a part says about its trace. Neither the order of parts nor a repeated part changes the result. */
export function withStated(known: StatedTrace, part: TracePart): StatedTrace {
  const atMs = timeOfPart(part);
  const { project, environment, session_id, external_id, name, model, input, output, context, error } = part;
  const error_type = errorTypeOf(part);
  const texts = {
    project,
    environment,
    session_id,
    external_id,
    name,
    model,
    input,
    output,
    context,
    error,
    error_type,
  };
  const amounts = { latency_ms: tidyAmount(part.latency_ms), cost: tidyAmount(part.cost) };
  const times = { start_ms: tidyTime(part.start_ms), end_ms: tidyTime(part.end_ms) };
  const numbers = [...factsOf(amounts, () => atMs), ...factsOf(times, (ms) => ms)];
  return {
    texts: merged(
      known.texts,
      factsOf(texts, () => atMs),
      openingFacts,
    ),
    numbers: merged(known.numbers, numbers, openingFacts),
    tags: merged(known.tags, claimsOf(atMs, part.tags)),
    metadata: merged(known.metadata, claimsOf(atMs, tidyMetadata(part.metadata))),
    scores: merged(known.scores, claimsOf(atMs, tidyScores(part.scores))),
  };
}
