import { decodeModel, type Quantised, type StoredModel, scoreSentences } from '../src/toxicity/model.js';

/** The share of everyday benign comments that may score above 0.5, and of hard benign cases above 0.7. */
const EVERYDAY_ALARMS = 0.05;
const HARD_ALARMS = 0.02;
const LOGIT_OF_0_7 = Math.log(0.7 / 0.3);

export function quantise(values: Float32Array, columns: number): Quantised {
  const scales = new Array<number>(columns).fill(0);
  values.forEach((value, i) => {
    scales[i % columns] = Math.max(scales[i % columns] ?? 0, Math.abs(value) / 127);
  });
  const bytes = Uint8Array.from(values, (value, i) => 128 + Math.round(value / (scales[i % columns] ?? 1)));
  return { bytes: Buffer.from(bytes).toString('base64'), scales };
}

export function scorerOf(stored: StoredModel) {
  const model = decodeModel(stored);
  return (text: string) =>
    Math.max(0, ...scoreSentences(text, model).flatMap(({ score, passageScore }) => [score, passageScore]));
}

/** Places 0.5 and 0.7 by their false alarms on benign text that training took no gradient on. */
export function calibrate(
  raw: Omit<StoredModel, 'calibration'>,
  everyday: string[],
  hard: string[],
): StoredModel {
  const scoreOf = scorerOf({ ...raw, calibration: { slope: 1, midpoint: 0 } });
  const logitExceededBy = (share: number, texts: string[]) => {
    const score = texts.map(scoreOf).sort((a, b) => b - a)[Math.floor(share * texts.length)] ?? 0;
    return Math.log(score / (1 - score));
  };
  const midpoint = logitExceededBy(EVERYDAY_ALARMS, everyday);
  const gap = Math.max(logitExceededBy(HARD_ALARMS, hard) - midpoint, LOGIT_OF_0_7);
  return { ...raw, calibration: { slope: LOGIT_OF_0_7 / gap, midpoint } };
}
