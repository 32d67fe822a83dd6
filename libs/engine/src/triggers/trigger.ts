import type { Scalar } from '@andon/schemas/avro';
import { compileCondition, type Test } from './compile.js';
import type { Facts, Field } from './fields.js';
import { parseTrigger } from './parse.js';
import { TriggerError } from './problem.js';
import { toRecorded } from './values.js';

export interface Trigger {
  test: Test;
  reads: { field: Field; slot: number }[];
  /** The same for triggers that read the same fields, which then share one record of the values. */
  readsId: number;
  scoreNames: string[];
  /** Set for a trigger that this version cannot run, such as a newer server's. Its answer is always unknown. */
  fault: string | null;
}

function numberOf(numbers: Map<string, number>, key: string): number {
  const number = numbers.get(key) ?? numbers.size;
  numbers.set(key, number);
  return number;
}

/** Compiles triggers that are run together, so that each field is read once for all of them. */
export class TriggerCompiler {
  private readonly slots = new Map<string, number>();
  private readonly readsIds = new Map<string, number>();

  get slotCount(): number {
    return this.slots.size;
  }

  get readsCount(): number {
    return this.readsIds.size;
  }

  compile(source: string): Trigger {
    const fields = new Map<number, Field>();
    let test: Test = () => null;
    let fault: string | null = null;
    try {
      test = compileCondition(parseTrigger(source), (field) => {
        const slot = numberOf(this.slots, field.path);
        fields.set(slot, field);
        return slot;
      });
    } catch (error) {
      if (!(error instanceof TriggerError)) throw error;
      fault = `The trigger cannot be run. ${error.message}`;
      fields.clear();
    }
    return {
      test,
      reads: [...fields].map(([slot, field]) => ({ field, slot })),
      readsId: numberOf(this.readsIds, [...fields.keys()].join()),
      scoreNames: [...fields.values()].flatMap(({ score }) => score ?? []),
      fault,
    };
  }
}

/** One subject's fields, read on demand. */
export class Reading {
  readonly slots: unknown[];
  private readonly recorded: Scalar[];
  private readonly values: (Record<string, Scalar> | undefined)[];

  constructor(
    private readonly facts: Facts,
    { slotCount, readsCount }: TriggerCompiler,
  ) {
    this.slots = new Array(slotCount).fill(undefined);
    this.recorded = new Array(slotCount).fill(null);
    this.values = new Array(readsCount).fill(undefined);
  }

  /** Fills the slots that the trigger tests, and gives their values by path. */
  read({ reads, readsId }: Trigger): Record<string, Scalar> {
    const shared = this.values[readsId];
    if (shared) return shared;
    const values: Record<string, Scalar> = {};
    for (const { field, slot } of reads) {
      if (this.slots[slot] === undefined) {
        this.slots[slot] = field.read(this.facts) ?? null;
        this.recorded[slot] = toRecorded(this.slots[slot]);
      }
      values[field.path] = this.recorded[slot] as Scalar;
    }
    this.values[readsId] = values;
    return values;
  }

  whyUnknown({ reads, fault }: Trigger): string {
    if (fault !== null) return fault;
    return reads
      .filter(({ field, slot }) => field.score !== null && this.slots[slot] === null)
      .map(({ field }) => {
        const error = this.facts.scores.find(({ name }) => name === field.score)?.error;
        return error ? `${field.path} failed: ${toRecorded(error)}` : `${field.path} is missing`;
      })
      .join('; ');
  }
}
