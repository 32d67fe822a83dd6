import { buffer } from 'node:stream/consumers';
import type { Checkpoint } from '@andon/schemas/evidence';
import { isSigned } from '../checkpoints.js';
import { checkpointsFile, csvFile, entriesFile } from '../contents/files.js';
import { Digest, isSameDigest } from '../digest.js';
import { isSignedBy, keyIdOf } from '../keys.js';
import { bundleFormat, type Manifest, manifestFile, manifestSchema, signatureFile } from '../manifest.js';
import { type EntryFault, entryChecker } from './entries.js';
import { linesOf, parsed } from './lines.js';
import { firstWrongRow } from './rows.js';
import { openZip, type Zip } from './zip.js';

export interface Report {
  valid: boolean;
  /** Whether the signer is one of the keys that the caller trusts. */
  pinned: boolean;
  key_id: string | null;
  manifest: Manifest | null;
  first_break: EntryFault | null;
  /** Everything that is wrong, in words, the first broken entry first. */
  problems: string[];
}

const maxManifestBytes = 1024 * 1024;

const messageOf = (error: unknown) => (error as Error).message;

/** Of several with one name, the last is the one that unpacking leaves. */
const memberOf = ({ members }: Zip, name: string) => members.findLast((one) => one.name === name);

async function readSmall(zip: Zip, name: string): Promise<Buffer> {
  const member = memberOf(zip, name);
  if (!member) throw new Error(`it has no ${name}`);
  if (member.bytes > maxManifestBytes) throw new Error(`its ${name} is too large`);
  return buffer(member.read());
}

function manifestIn(bytes: Buffer): Manifest {
  const content = parsed(bytes.toString()) as { format?: unknown } | null | undefined;
  if (typeof content?.format === 'string' && content.format !== bundleFormat)
    throw new Error(`its format is ${content.format}, and this version of Andon reads ${bundleFormat}`);
  const { data } = manifestSchema.safeParse(content);
  if (!data) throw new Error(`its ${manifestFile} is not a manifest`);
  return data;
}

function listingProblems({ members, ambiguities }: Zip, { files }: Manifest): string[] {
  const present = members.map(({ name }) => name);
  const listed = files.map(({ name }) => name);
  const known = [...listed, manifestFile, signatureFile];
  return [
    ...[entriesFile, checkpointsFile]
      .filter((name) => !listed.includes(name))
      .map((name) => `The manifest does not cover ${name}.`),
    ...listed.filter((name) => !present.includes(name)).map((name) => `${name} is missing from the archive.`),
    ...present
      .filter((name) => !known.includes(name))
      .map((name) => `${name} was added: the manifest does not list it.`),
    ...present
      .filter((name, at) => present.indexOf(name) !== at)
      .map((name) => `${name} is in the archive more than once.`),
    ...ambiguities,
  ];
}

async function faultInCsv(zip: Zip, { entries }: Manifest): Promise<EntryFault | undefined> {
  const [jsonl, csv] = [memberOf(zip, entriesFile), memberOf(zip, csvFile)];
  // A file that cannot be read is among the problems already.
  return jsonl && csv && firstWrongRow(jsonl.read(), csv.read(), entries.last.seq).catch(() => undefined);
}

async function checkContents(zip: Zip, manifest: Manifest) {
  const problems = listingProblems(zip, manifest);

  /** Returns whether the file could be read to its end. */
  async function checkFile(name: string, onLine?: (line: string) => void): Promise<boolean> {
    const member = memberOf(zip, name);
    const signed = manifest.files.find((one) => one.name === name);
    if (!member || !signed) return false;
    const digest = new Digest();
    async function* digested(chunks: AsyncIterable<Buffer>) {
      for await (const chunk of chunks) yield digest.add(chunk);
    }
    try {
      if (onLine) for await (const lines of linesOf(digested(member.read()))) lines.forEach(onLine);
      else for await (const chunk of member.read()) digest.add(chunk);
    } catch (error) {
      problems.push(`${name} cannot be read: ${messageOf(error)}.`);
      return false;
    }
    if (!isSameDigest(signed, digest.end()))
      problems.push(`${name} was changed: it does not match the manifest.`);
    return true;
  }

  const checkpoints: Checkpoint[] = [];
  let unsigned = 0;
  await checkFile(checkpointsFile, (line) => {
    const checkpoint = parsed(line) as Checkpoint | undefined;
    if (typeof checkpoint?.signature === 'string' && isSigned(checkpoint)) checkpoints.push(checkpoint);
    else unsigned += 1;
  });
  if (unsigned > 0) problems.push(`${checkpointsFile} holds a checkpoint whose signature does not match it.`);

  const entries = entryChecker(manifest, checkpoints);
  const entriesRead = await checkFile(entriesFile, entries.add);
  for (const { name } of manifest.files)
    if (name !== entriesFile && name !== checkpointsFile) await checkFile(name);
  return { fault: entriesRead ? entries.end() : undefined, entriesRead, problems };
}

async function verifyZip(zip: Zip, pinnedKeys: string[]): Promise<Report> {
  const bytes = await readSmall(zip, manifestFile);
  const manifest = manifestIn(bytes);
  const { public_key } = manifest;
  const genuine = isSignedBy(public_key, bytes, await readSmall(zip, signatureFile));
  const pinned = genuine && pinnedKeys.includes(public_key);
  const { fault: inEntries, entriesRead, problems } = await checkContents(zip, manifest);
  if (!genuine) problems.unshift(`The signature does not match ${manifestFile}: one of the two was changed.`);
  else if (pinnedKeys.length > 0 && !pinned)
    problems.unshift(`It is signed by key ${keyIdOf(public_key)}, which is not a pinned key.`);
  // Only to say where: a bundle whose digests hold needs no second reading.
  const fault =
    inEntries ?? (entriesRead && problems.length > 0 ? await faultInCsv(zip, manifest) : undefined);
  if (fault) problems.unshift(fault.message);
  const key_id = keyIdOf(public_key);
  return { valid: problems.length === 0, pinned, key_id, manifest, first_break: fault ?? null, problems };
}

/** With no pinned keys, any signer passes. Throws only where the file cannot be opened at all. */
export async function verifyBundle(path: string, pinnedKeys: string[] = []): Promise<Report> {
  let zip: Zip | undefined;
  try {
    zip = await openZip(path);
    return await verifyZip(zip, pinnedKeys);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall) throw error;
    const cause = messageOf(error).replace(
      /^End of central directory.*/s,
      'it is no zip archive, or was cut short',
    );
    const problems = [`This is not a whole evidence bundle: ${cause}.`];
    return { valid: false, pinned: false, key_id: null, manifest: null, first_break: null, problems };
  } finally {
    zip?.close();
  }
}
