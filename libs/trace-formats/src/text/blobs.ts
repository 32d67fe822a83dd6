/** Replaces base64 media with a marker. Whatever might be text stays, however long it is. */

/** Shorter runs are left alone, so that only every such character of a text has to be looked at. */
const minBlobLength = 1024;
const minDeclaredLength = 64;
const minUnmarkedLength = 65_536;
const sampleLength = 4096;
const leadLength = 160;

const restOfRun = /[\w+/-]*={0,2}/y;
const runCharacter = /[\w+/-]/;
const dataUrlLead = /data:([\w.+-]+\/[\w.+-]+)?(?:;[\w.=-]+)*;base64,$/i;
const textTypes = /^text\/|^application\/(?:json|xml)$/i;
const hexadecimal = /^(?:0x)?[\da-f]{64}/;
const blobKeys = 'data|b64_json|base64|bytes|blob|image|audio|file_data';
const blobKey = new RegExp(`^(?:${blobKeys})$`);
/** A key in JSON, in JSON inside JSON, or in a printed Python dictionary. */
const blobKeyLead = new RegExp(String.raw`["'](?:${blobKeys})\\*["']: ?\\*["']$`);

/** How files of these types begin, in base64. */
const signatures: [start: string, mediaType: string][] = [
  ['iVBORw0KGg', 'image/png'],
  ['/9j/', 'image/jpeg'],
  ['R0lGOD', 'image/gif'],
  ['JVBERi0', 'application/pdf'],
];

function looksBinary(run: string): boolean {
  const sample = run.slice(0, sampleLength);
  return run.length >= minUnmarkedLength && sample.includes('+') && new Set(sample).size >= 64;
}

/** The marker, and how much of `lead` (the text before the run) it replaces too. Nothing if the run is no blob. */
function markerFor(run: string, lead: string, declared: boolean) {
  const url = dataUrlLead.exec(lead);
  const mediaType = url?.[1] ?? signatures.find(([start]) => run.startsWith(start))?.[1];
  const isText = textTypes.test(mediaType ?? '');
  // A key such as `data` or `image` also holds digests, tokens and paths, which triggers and evaluators must see.
  const isNamed =
    (declared || blobKeyLead.test(lead)) && run.length >= minBlobLength && !hexadecimal.test(run);
  const isMarked = url || mediaType || isNamed;
  if (!(isMarked && !isText) && !looksBinary(run)) return undefined;
  const padding = run.endsWith('==') ? 2 : Number(run.endsWith('='));
  const bytes = Math.floor(((run.length - padding) * 3) / 4);
  return {
    marker: `[blob removed: ${mediaType ?? 'base64'}, ${bytes} bytes]`,
    replaces: url?.[0].length ?? 0,
  };
}

/** `key` is the name under which the text stands in an object. */
export function withoutBlobs(text: string, key = ''): string {
  if (text.length < minDeclaredLength) return text;
  const declared = blobKey.test(key);
  const minLength = declared || text.startsWith('data:') ? minDeclaredLength : minBlobLength;
  let result = '';
  let copied = 0;
  let scanned = 0;
  for (let probe = minLength - 1; probe < text.length; probe = Math.max(probe, scanned) + minLength) {
    let start = probe;
    while (start > scanned && runCharacter.test(text.charAt(start - 1))) start--;
    // In JSON, the letter of an escape such as \n is no part of what follows it.
    if (text.charAt(start - 1) === '\\') start++;
    restOfRun.lastIndex = start;
    restOfRun.test(text);
    scanned = restOfRun.lastIndex;
    if (scanned - start < minLength) continue;
    const lead = text.slice(Math.max(copied, start - leadLength), start);
    const blob = markerFor(text.slice(start, scanned), lead, declared && scanned - start === text.length);
    if (!blob) continue;
    result += text.slice(copied, start - blob.replaces) + blob.marker;
    copied = scanned;
  }
  return copied === 0 ? text : result + text.slice(copied);
}

/** The same for every string in a JSON value, which is changed in place. */
export function removeBlobs<Value>(value: Value, key = ''): Value {
  if (typeof value === 'string') return withoutBlobs(value, key) as Value;
  if (typeof value !== 'object' || value === null) return value;
  for (const [name, child] of Object.entries(value)) {
    const cleaned = removeBlobs(child, name);
    if (cleaned !== child) Object.defineProperty(value, name, { value: cleaned });
  }
  return value;
}
