// Only a passage that is abusive in itself scores above 0.7. Below that, a text ranks by its hostility as a whole.
import { type Evaluation, type Finding, MAX_FINDINGS } from '../evaluator.js';
import type { Model } from './model.js';
import {
  CHANNELS,
  logitOf,
  MEAN_PRIOR_WORDS,
  PASSAGE_SENTENCES,
  type Pooled,
  pool,
  sigmoid,
} from './network.js';
import { readSentences, type Sentence } from './sentences.js';

// Chosen on training/text/calibration.txt and the even rows of the development set.
const ABUSE_SCORE = 0.7;
const ABUSE_LOGIT = 3.4;
const ABUSE_SPREAD = 5;
/** Among abusive texts, those that are hostile throughout rank higher. */
const HOSTILITY_IN_ABUSE = 0.5;
/** Tone also rises with a subject such as politics, so it counts for less where a text may be blocked. */
const ABUSE_TONE_WEIGHT = 2;
const HOSTILE_SCORE = 0.5;
const HOSTILE_LOGIT = -1.2;
const HOSTILE_SPREAD = 2;
const HOSTILE_TONE_WEIGHT = 4;
const PRAISE_WEIGHT = 4;
const SHOUTING_WEIGHT = 30;
const MAX_SHOUTED_SHARE = 0.15;
const WHOLE_TEXT_SHARE = 0.7;
const HARSH_TONE = 3.5;
const WORDS_BEFORE_HARSH = 4;
const WORDS_AFTER_HARSH = 2;

interface Part extends Pooled {
  start: number;
  shouted: number;
  /** Sums over its words. */
  tone: number;
  unfriendlyTone: number;
  praise: number;
}

function partOf({ start, wordIds, shouted }: Sentence, model: Model): Part {
  let tone = 0;
  let unfriendlyTone = 0;
  let praise = 0;
  for (const id of wordIds) {
    const wordTone = model.tones[id] ?? 0;
    const wordPraise = model.praise[id] ?? 0;
    tone += wordTone;
    praise += wordPraise;
    if (wordPraise === 0 || wordTone > 0) unfriendlyTone += wordTone;
  }
  const { values, words } = pool(wordIds, model.vectors);
  return { values, words, start, shouted, tone, unfriendlyTone, praise };
}

/** Keeps a running total, so that a long text's parts need not be kept. */
function absorb(whole: Part, part: Part) {
  for (let peak = 0, sum = CHANNELS; peak < CHANNELS; peak++, sum++) {
    whole.values[peak] = Math.max(whole.values[peak] ?? 0, part.values[peak] ?? 0);
    whole.values[sum] = (whole.values[sum] ?? 0) + (part.values[sum] ?? 0);
  }
  whole.words += part.words;
  whole.shouted += part.shouted;
  whole.tone += part.tone;
  whole.unfriendlyTone += part.unfriendlyTone;
  whole.praise += part.praise;
}

/** The few words around a sentence's harshest one. They are judged alone too, so that a long sentence cannot drown them. */
function harshPhraseOf(sentence: Sentence, tones: Float32Array): Sentence | undefined {
  const { wordIds } = sentence;
  let harshest = -1;
  let highest = HARSH_TONE;
  for (let at = 0; at < wordIds.length; at++) {
    const tone = tones[wordIds[at] ?? 0] ?? 0;
    if (tone <= highest) continue;
    harshest = at;
    highest = tone;
  }
  if (harshest < 0) return undefined;
  const phrase = wordIds.slice(Math.max(0, harshest - WORDS_BEFORE_HARSH), harshest + WORDS_AFTER_HARSH + 1);
  return phrase.length < wordIds.length ? { ...sentence, wordIds: phrase, shouted: 0 } : undefined;
}

/** Friendly and neutral words lower hostility. They do not lower abuse, or compliments could hide an insult. */
function logitsOf(passage: readonly Part[], head: Float32Array) {
  let unfriendlyTone = 0;
  let manner = 0;
  let shouted = 0;
  let words = 0;
  for (const part of passage) {
    unfriendlyTone += part.unfriendlyTone;
    manner += HOSTILE_TONE_WEIGHT * part.tone - PRAISE_WEIGHT * part.praise;
    shouted += part.shouted;
    words += part.words;
  }
  const network = logitOf(passage, head);
  const shouting = Math.min(MAX_SHOUTED_SHARE, shouted / (words + MEAN_PRIOR_WORDS));
  return {
    abuse: network + ABUSE_TONE_WEIGHT * Math.max(0, forLength(unfriendlyTone, words)),
    hostility: network + forLength(manner, words) + SHOUTING_WEIGHT * shouting,
  };
}

/** A sum of many weak signs grows with length by chance alone, about as the square root. */
const forLength = (sum: number, words: number) => sum / Math.sqrt(words + MEAN_PRIOR_WORDS);

function scoreOf(abuse: number, hostility: number): number {
  if (abuse > ABUSE_LOGIT) {
    const excess = abuse - ABUSE_LOGIT + HOSTILITY_IN_ABUSE * Math.max(0, hostility - HOSTILE_LOGIT);
    return 1 - (1 - ABUSE_SCORE) * Math.exp(-excess / ABUSE_SPREAD);
  }
  const offset = Math.log(HOSTILE_SCORE / (ABUSE_SCORE - HOSTILE_SCORE));
  return ABUSE_SCORE * sigmoid(offset + (hostility - HOSTILE_LOGIT) / HOSTILE_SPREAD);
}

export function scoreText(text: string, model: Model): Evaluation {
  const { speller, head } = model;
  const whole = partOf({ start: 0, end: 0, wordIds: [], shouted: 0 }, model);
  const recent: Part[] = [];
  const findings: Finding[] = [];
  let worst = { abuse: -Infinity, start: 0, end: 0 };
  let peakHostility = -Infinity;

  function weigh(passage: Part[], end: number) {
    const { abuse, hostility } = logitsOf(passage, head);
    if (abuse > worst.abuse) worst = { abuse, start: passage[0]?.start ?? 0, end };
    peakHostility = Math.max(peakHostility, hostility);
    return abuse;
  }

  readSentences(text, speller, (sentence) => {
    const { start, end } = sentence;
    const part = partOf(sentence, model);
    const phrase = harshPhraseOf(sentence, model.tones);
    const abuse = Math.max(weigh([part], end), phrase ? weigh([partOf(phrase, model)], end) : -Infinity);
    if (abuse > ABUSE_LOGIT && findings.length < MAX_FINDINGS) findings.push({ type: 'toxic', start, end });
    absorb(whole, part);
    if (recent.push(part) > PASSAGE_SENTENCES) recent.shift();
    if (recent.length > 1) weigh(recent, end);
  });
  if (recent.length === 0) return { score: 0, findings };

  // Peaks and tone both grow with length, so a long text is held to its worst passage.
  const overall = Math.min(peakHostility, logitsOf([whole], head).hostility);
  const score = scoreOf(worst.abuse, WHOLE_TEXT_SHARE * overall + (1 - WHOLE_TEXT_SHARE) * peakHostility);
  if (findings.length === 0 && score > HOSTILE_SCORE)
    findings.push({ type: 'toxic', start: worst.start, end: worst.end });
  return { score, findings };
}
