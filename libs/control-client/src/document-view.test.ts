import { expect, test } from 'vitest';
import { DocumentView } from './document-view.js';

const write = (seq, change_end_seq, id, body) => ({
  workspace_id: 'w',
  kind: 'policy',
  seq,
  change_end_seq,
  id,
  body,
});

test('shows a change only once it has all of it', () => {
  const view = new DocumentView();
  view.apply(write(1, 2, 'a', { name: 'a' }));
  expect([view.seq, view.all('policy').size]).toEqual([0, 0]);
  view.apply(write(2, 2, 'b', { name: 'b' }));
  expect([view.seq, view.all('policy').size]).toEqual([2, 2]);
});

test('is whole when compaction has removed a change’s last write', () => {
  const view = new DocumentView();
  view.apply(write(1, 2, 'a', { name: 'a' }));
  view.apply(write(3, 3, 'b', null));
  expect([...view.all('policy').keys()]).toEqual(['a']);
});
