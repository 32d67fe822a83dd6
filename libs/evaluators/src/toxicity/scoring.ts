// Only a passage that is abusive in itself scores above 0.7. Below that, a text ranks by its hostility as a whole.
import { type Evaluation, type Finding, MAX_FINDINGS } from '../evaluator.js';
import type { Model } from './model.js';
import { logitOf, PASSAGE_SENTENCES, type Pooled, pool, sigmoid, toneOf } from './network.js';
import { readSentences } from './sentences.js';

// Chosen on training/text/calibration.txt and the even rows of the development set.
const ABUSE_SCORE = 0.7;
const ABUSE_LOGIT = 4.15;
const ABUSE_SPREAD = 2;
/** Tone also rises with a subject such as politics, so it counts for less where a text may be blocked. */
const ABUSE_TONE_WEIGHT = 0.5;
const HOSTILE_SCORE = 0.5;
const HOSTILE_LOGIT = -0.4;
const HOSTILE_SPREAD = 0.7;
/** Friendly words lower hostility. They do not lower abuse, or compliments could hide an insult. */
const PRAISE_WEIGHT = 3;
const WHOLE_TEXT_SHARE = 0.7;

type Part = Pooled & { start: number; toneSum: number; praiseSum: number };

function logitsOf(passage: readonly Part[], head: Float32Array) {
  let toneSum = 0;
  let praiseSum = 0;
  let words = 0;
  for (const part of passage) {
    toneSum += part.toneSum;
    praiseSum += part.praiseSum;
    words += part.words;
  }
  const [network, tone] = [logitOf(passage, head), toneOf(toneSum, words)];
  return {
    abuse: network + ABUSE_TONE_WEIGHT * tone,
    hostility: network + tone - PRAISE_WEIGHT * toneOf(praiseSum, words),
  };
}

function scoreOf(abuse: number, hostility: number): number {
  if (abuse > ABUSE_LOGIT) return 1 - (1 - ABUSE_SCORE) * Math.exp((ABUSE_LOGIT - abuse) / ABUSE_SPREAD);
  const offset = Math.log(HOSTILE_SCORE / (ABUSE_SCORE - HOSTILE_SCORE));
  return ABUSE_SCORE * sigmoid(offset + (hostility - HOSTILE_LOGIT) / HOSTILE_SPREAD);
}

export function scoreText(text: string, { speller, vectors, tones, praise, head }: Model): Evaluation {
  const parts: Part[] = [];
  const findings: Finding[] = [];
  let worst = { abuse: -Infinity, start: 0, end: 0 };
  let peakHostility = -Infinity;

  function weigh(passage: Part[], end: number) {
    const { abuse, hostility } = logitsOf(passage, head);
    if (abuse > worst.abuse) worst = { abuse, start: passage[0]?.start ?? 0, end };
    peakHostility = Math.max(peakHostility, hostility);
    return abuse;
  }

  for (const { start, end, wordIds } of readSentences(text, speller)) {
    const { values, words } = pool(wordIds, vectors);
    let toneSum = 0;
    let praiseSum = 0;
    for (const id of wordIds) {
      toneSum += tones[id] ?? 0;
      praiseSum += praise[id] ?? 0;
    }
    const part = { values, words, start, toneSum, praiseSum };
    if (weigh([part], end) > ABUSE_LOGIT && findings.length < MAX_FINDINGS)
      findings.push({ type: 'toxic', start, end });
    if (parts.push(part) > 1) weigh(parts.slice(-PASSAGE_SENTENCES), end);
  }
  if (parts.length === 0) return { score: 0, findings };

  // Peaks and tone both grow with length, so a long text is held to its worst passage.
  const overall = Math.min(peakHostility, logitsOf(parts, head).hostility);
  const score = scoreOf(worst.abuse, WHOLE_TEXT_SHARE * overall + (1 - WHOLE_TEXT_SHARE) * peakHostility);
  if (findings.length === 0 && score > HOSTILE_SCORE)
    findings.push({ type: 'toxic', start: worst.start, end: worst.end });
  return { score, findings };
}
