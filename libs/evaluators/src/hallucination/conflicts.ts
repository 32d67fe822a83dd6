import type { Finding } from '../evaluator.js';
import { isSameQuantity, MAX_USES, type Reference } from './reference.js';
import type { Clause, Term } from './sentence.js';

const NEIGHBOURHOOD = 4;
const OTHER_CLAUSE_WEIGHT = 0.25;
/** How much better another fact must fit a place before the one that stands there counts as misplaced. */
const MISPLACED_MARGIN = 0.6;
const REPLACED_FIT = 0.9;
/** Words that let a negative sentence restate a positive one: "not after 30 days", "no more than 5". */
const BOUNDS = new Set(['after', 'befor', 'mor', 'less', 'later', 'exceed', 'abov', 'below', 'longer']);

const findKey = (terms: readonly Term[], key: string) => terms.find((term) => term.key === key);
const kindOf = ({ kind, value }: Term) => (Number.isNaN(value) ? kind : 'number');
const isFact = (term: Term) => kindOf(term) !== 'word' && kindOf(term) !== 'chat';
const isYear = ({ value, unit }: Term) => !unit && value > 1000 && value < 2100;

/** The facts in a clause that the reference lacks or contradicts. The prompt may supply facts too. */
export function conflictsIn(clause: Clause, reference: Reference, prompt: Reference): Finding[] {
  // Aligning is the costly step, and most clauses give no cause for it.
  const suspects = clause.terms.filter((term) => isSuspect(term, reference));
  const mayContradict = clause.negated || clause.terms.some((term) => isDisputed(term, reference));
  if (suspects.length === 0 && !mayContradict) return [];
  const closest = reference.closestTo(clause);
  const findings = suspects
    .filter((term) => isChanged(term, closest, reference, prompt))
    .map((term) => ({
      type: `unsupported_${isSubject(term) ? 'name' : kindOf(term)}`,
      start: term.start,
      end: term.end,
    }));
  const [first, last] = [clause.terms[0], clause.terms.at(-1)];
  if (
    mayContradict &&
    first &&
    last &&
    closest.length > 0 &&
    closest.every((source) => contradicts(clause, source))
  )
    findings.push({ type: 'contradiction', start: first.start, end: last.end });
  return findings;
}

const keyBeside = ({ clause, position }: Term, offset: number) =>
  clause.sentence.terms[position + offset]?.key;

const isVerbatim = (term: Term, use: Term) =>
  use.unit === term.unit &&
  use.currency === term.currency &&
  keyBeside(use, -1) === keyBeside(term, -1) &&
  keyBeside(use, 1) === keyBeside(term, 1);

/** A fact is above suspicion where the reference has it in the same unit and between the same words. */
function isSuspect(term: Term, reference: Reference): boolean {
  const uses = reference.usesOf(term.key);
  if (!isFact(term)) return uses.length === 0 && isSubject(term);
  return uses.length < MAX_USES && !uses.some((use) => isVerbatim(term, use));
}

function isDisputed({ key, entry }: Term, reference: Reference): boolean {
  const uses = reference.usesOf(key);
  if (uses.length > 0) return uses.some(({ negation }) => negation > 0);
  return entry.opposites.some((opposite) => reference.usesOf(opposite).length > 0);
}

/** A sentence's first word has a capital anyway, so it may be a name although it is also a word ("Apple"). */
const isSubject = ({ kind, start, clause }: Term) => kind === 'word' && start === clause.sentence.start;

function replacesName(subject: Term, closest: Clause[]): boolean {
  const name = closest[0]?.sentence.terms[0];
  if (name?.kind !== 'name' || findKey(subject.clause.sentence.terms, name.key)) return false;
  return [1, 2].every((offset) => keyBeside(subject, offset) === keyBeside(name, offset));
}

function isChanged(fact: Term, closest: Clause[], reference: Reference, prompt: Reference): boolean {
  const uses = reference.usesOf(fact.key);
  if (uses.length === 0) {
    if (reference.credit(fact) > 0) return false;
    if (isSubject(fact)) return replacesName(fact, closest);
    // A capital on an everyday word may be a heading, and what the user said may be repeated.
    const isExcusable =
      fact.kind === 'chat' ||
      prompt.usesOf(fact.key).length > 0 ||
      (fact.kind === 'name' && fact.entry.isCommon);
    return !isExcusable || bestRivalFit(fact, closest) >= REPLACED_FIT;
  }
  if (fact.unit && uses.every((use) => use.unit && !isSameQuantity(fact, use))) return true;
  if (fact.currency && uses.every(({ currency }) => currency && currency !== fact.currency)) return true;
  if (fact.kind === 'chat') return false;
  if (fact.kind === 'name' && closest.some(({ sentence }) => findKey(sentence.terms, fact.key))) return false;
  const rivalFit = bestRivalFit(fact, closest);
  return rivalFit >= MISPLACED_MARGIN && uses.every((use) => rivalFit >= fit(fact, use) + MISPLACED_MARGIN);
}

/** How well some other fact of the same kind, in the closest part of the reference, fits this one's place. */
function bestRivalFit(fact: Term, closest: Clause[]): number {
  let best = 0;
  for (const rival of closest[0]?.sentence.terms ?? []) {
    if (kindOf(rival) !== kindOf(fact) || rival.key === fact.key || isYear(rival) !== isYear(fact)) continue;
    if (fact.unit?.dimension !== rival.unit?.dimension) continue;
    const restated = findKey(fact.clause.sentence.terms, rival.key);
    // Two numbers may have changed places, unless the rival is simply repeated in its own.
    if (restated && (fact.kind === 'name' || restated.clause === fact.clause)) continue;
    best = Math.max(best, fit(fact, rival));
  }
  return best;
}

const around = ({ clause, position }: Term) =>
  clause.sentence.terms.slice(Math.max(0, position - NEIGHBOURHOOD), position + NEIGHBOURHOOD + 1);
const closeness = (term: Term, centre: Term) =>
  (term.clause === centre.clause ? 1 : OTHER_CLAUSE_WEIGHT) /
  Math.abs(term.position - centre.position) ** 0.25;

/** How alike the words around two terms are; near words count for most. */
function fit(claimed: Term, known: Term): number {
  const knownNeighbours = around(known);
  let sum = 0;
  for (const neighbour of around(claimed)) {
    let best = 0;
    for (const match of knownNeighbours)
      if (match.key === neighbour.key && match !== known && neighbour !== claimed)
        best = Math.max(best, closeness(neighbour, claimed) * closeness(match, known));
    sum += best;
  }
  return sum;
}

/** One clause denies what the other states, by a negation or by an opposite word, but not by both. */
function contradicts(claim: Clause, source: Clause): boolean {
  const shared = claim.terms.filter(({ key }) => findKey(source.terms, key)).length;
  const isLoneMatch = shared < 2 && Math.min(claim.terms.length, source.terms.length) > 2;
  if (isLoneMatch || shared < 0.4 * Math.min(claim.terms.length, source.terms.length)) return false;
  const hasOpposite = claim.terms.some(
    ({ key, entry }) =>
      entry.opposites.some(
        (opposite) => findKey(source.terms, opposite) && !findKey(claim.sentence.terms, opposite),
      ) && !findKey(source.sentence.terms, key),
  );
  if (claim.negated === source.negated) return hasOpposite;
  const [negative, positive] = claim.negated ? [claim, source] : [source, claim];
  return !hasOpposite && denies(negative, positive);
}

function denies(negative: Clause, positive: Clause): boolean {
  const isBoundedAnew = negative.terms.some(({ key }) => BOUNDS.has(key) && !findKey(positive.terms, key));
  const isExact = negative.terms.every(({ key, kind }) => kind === 'chat' || findKey(positive.terms, key));
  if (isBoundedAnew || (negative.limited !== positive.limited && (negative.limited || !isExact)))
    return false;
  return negative.terms.some(
    ({ key, negation }) => (negation === 1 || (negation === 2 && isExact)) && findKey(positive.terms, key),
  );
}
