import fc from 'fast-check';
import { expect, test } from 'vitest';
import { counts } from '../../test/counter.js';
import { PartitionStore } from './store.js';

test('behaves as a map in order of writing, whose writes since `accept` can be dropped', () => {
  const operation = fc.tuple(
    fc.constantFrom('set', 'delete', 'accept', 'discard'),
    fc.constantFrom('a', 'b', 'c'),
  );
  const holds = fc.property(fc.array(operation, { maxLength: 40, size: 'max' }), (operations) => {
    const store = new PartitionStore(counts, 0);
    let accepted = new Map();
    let model = new Map();
    for (const [n, [name, key]] of operations.entries()) {
      const value = { n, text: '' };
      store[name](key, value);
      if (name === 'set' || name === 'delete') model.delete(key);
      if (name === 'set') model.set(key, value);
      if (name === 'accept') accepted = new Map(model);
      if (name === 'discard') model = new Map(accepted);
      expect([[...store.entries()], store.size, store.get(key)]).toEqual([
        [...model],
        model.size,
        model.get(key),
      ]);
    }
  });
  fc.assert(holds, { seed: 1 });
});

test('writes one record for each changed key, and none for forgetting', () => {
  const store = new PartitionStore(counts, 3);
  store.restore([{ key: 'old', value: { n: 0, text: '' } }]);
  for (const key of ['a', 'b', 'a']) {
    store.set(key, { n: 1, text: '' });
    store.accept();
  }
  store.delete('b');
  store.forget('old');
  store.accept();
  const changes = store
    .takeChanges()
    .map(({ key, value, partition }) => [String(key), value !== null, partition]);
  expect(changes).toEqual([
    ['a', true, 3],
    ['b', false, 3],
  ]);
  expect([store.size, store.takeChanges()]).toEqual([1, []]);
});
