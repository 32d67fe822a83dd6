import yauzl from 'yauzl';

export interface Member {
  name: string;
  bytes: number;
  read(): AsyncIterable<Buffer>;
}

export interface Zip {
  members: Member[];
  /** Ways in which other unzippers could see other files than these. */
  ambiguities: string[];
  close(): void;
}

const maxMembers = 1000;
/** What may follow a file's data. It is too small to hide another file. */
const maxDescriptorBytes = 24;

const nameOf = (raw: Buffer): string => raw.toString();

/** Some tools read the directory at the end of an archive, and some the headers along the way. */
async function ambiguitiesIn(
  zip: yauzl.ZipFile,
  entries: yauzl.Entry[],
  directoryAt: number,
): Promise<string[]> {
  const found: string[] = [];
  const gaps: number[] = [];
  let end = 0;
  for (const entry of entries.toSorted(
    (a, b) => a.relativeOffsetOfLocalHeader - b.relativeOffsetOfLocalHeader,
  )) {
    const header = await zip.readLocalFileHeaderPromise(entry);
    const name = nameOf(entry.fileNameRaw);
    // An extra field can hold a name too.
    const alias = yauzl.getFileNameLowLevel(0x800, entry.fileNameRaw, entry.extraFields, true);
    if (nameOf(header.fileName) !== name || alias !== name)
      found.push(`${name} has a second name in the archive.`);
    gaps.push(entry.relativeOffsetOfLocalHeader - end);
    end = header.fileDataStart + entry.compressedSize;
  }
  if ([...gaps, directoryAt - end].some((gap) => gap < 0 || gap > maxDescriptorBytes))
    found.push('The archive holds data that its directory does not list.');
  return found;
}

/** A bundle that was unpacked and packed again lies in a folder, and the folder has an entry of its own. */
function withoutFolder(all: Member[]): Member[] {
  const files = all.filter(({ name, bytes }) => bytes > 0 || !name.endsWith('/'));
  const folder = /^(?:(?!\.\.\/)[^/]+\/)*/.exec(files[0]?.name ?? '')?.[0] ?? '';
  if (!files.every(({ name }) => name.startsWith(folder))) return files;
  return files.map((file) => ({ ...file, name: file.name.slice(folder.length) }));
}

export async function openZip(path: string): Promise<Zip> {
  const zip = await yauzl.openPromise(path, { autoClose: false, lazyEntries: true, decodeStrings: false });
  try {
    if (zip.entryCount > maxMembers) throw new Error(`it holds ${zip.entryCount} files`);
    const directoryAt = Number(zip.readEntryCursor);
    const entries: yauzl.Entry[] = [];
    for await (const entry of zip.eachEntry()) entries.push(entry);
    return {
      members: withoutFolder(
        entries.map((entry) => ({
          name: nameOf(entry.fileNameRaw),
          bytes: entry.uncompressedSize,
          async *read() {
            yield* await zip.openReadStreamPromise(entry);
          },
        })),
      ),
      ambiguities: await ambiguitiesIn(zip, entries, directoryAt),
      close: () => zip.close(),
    };
  } catch (error) {
    zip.close();
    throw error;
  }
}
