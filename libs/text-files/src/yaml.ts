import { type Document, isMap, isNode, isScalar, isSeq } from 'yaml';

/** Where the key or item at `path` begins, or else the nearest one above it. */
export function offsetOf(document: Document, path: readonly PropertyKey[]): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const step of path) {
    const pair = isMap(node)
      ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step)
      : undefined;
    node = pair ? pair.value : isSeq(node) && node.items[Number(step)];
    const marker = pair ? pair.key : node;
    if (isNode(marker)) offset = marker.range?.[0] ?? offset;
  }
  return offset;
}
