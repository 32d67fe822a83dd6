import type { Quantised } from '../src/toxicity/model.js';

export function quantise(values: Float32Array, columns: number): Quantised {
  const scales = new Array<number>(columns).fill(0);
  values.forEach((value, i) => {
    scales[i % columns] = Math.max(scales[i % columns] ?? 0, Math.abs(value) / 127);
  });
  const bytes = Uint8Array.from(values, (value, i) => 128 + Math.round(value / (scales[i % columns] ?? 1)));
  return { bytes: Buffer.from(bytes).toString('base64'), scales };
}
