/** A generator that gives the same choices for the same seed (mulberry32). */
export function seeded(seed: number) {
  let state = seed | 0;
  function fraction(): number {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }
  const below = (limit: number) => Math.floor(fraction() * limit);
  return {
    below,
    chance: (share: number) => fraction() < share,
    pick: <Item>(items: readonly Item[]): Item => items[below(items.length)],
    /** Deals every item once in a random order, then shuffles again. */
    deck<Item>(items: readonly Item[]): () => Item {
      let left: Item[] = [];
      return () => {
        if (left.length === 0) left = [...items];
        return left.splice(below(left.length), 1)[0];
      };
    },
  };
}

export type Seeded = ReturnType<typeof seeded>;
