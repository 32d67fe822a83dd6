import { WordCache } from '../word-cache.js';
import { WordSplitter } from './word-splitter.js';

const pairs = (from: string, to: string) => new Map([...from].map((char, i) => [char, to.charAt(i)]));

const LOOK_ALIKES = pairs(
  'авеѕіјкмнорстухԁһԛԝгпαβεικνορτυχησςıłøđɡᴀʙᴄᴅᴇꜰɢʜɪᴊᴋʟᴍɴᴏᴘʀꜱᴛᴜᴠᴡʏᴢ',
  'abesijkmhopctyxdhqwrnabeikvoptuxnocilodgabcdefghijklmnoprstuvwyz',
);
const STAND_INS = pairs('0134579@$!', 'oieastgasi');
const NOT_ASCII = /[^ -~]/g;
const UNSEEN = /[\p{M}\p{Cf}'’]/gu;
const ONLY_DIGITS = /^\d*$/;
const LONGEST_WORD = 24;
const COMMON_WORDS = 5000;
const SHORTEST_STEM = 4;
const UNKNOWN: readonly number[] = [];

/** Roots from which people coin new insults, and the known word that each is read as. */
const ROOTS: [RegExp, string][] = [
  [/fuck|^f[ck]{2,3}(?:ing?|ed|ers?)?$/, 'fucking'],
  [/^shit|shits?$/, 'shit'],
  [/idiot/, 'idiot'],
  [/..(?<!us|os|eo|pe|do|bas)tard(?:s|ed)?$/, 'retard'],
];

/** Drops case, accents, apostrophes and invisible characters, and turns look-alike letters into Latin ones. */
export const fold = (word: string) =>
  /^[a-z\d]*$/i.test(word)
    ? word.toLowerCase()
    : word
        .normalize('NFKD')
        .toLowerCase()
        .replace(UNSEEN, '')
        .replace(NOT_ASCII, (char) => LOOK_ALIKES.get(char) ?? char);

const squeeze = (word: string) => word.replace(/(.)\1+/g, '$1');

/** Finds the vocabulary's words behind disguised spellings. Ids are positions in a list ordered by frequency. */
export class Speller {
  readonly #ids = new Map<string, number>();
  readonly #recent = new WordCache((token) => this.#ids.get(token.toLowerCase()) ?? this.#undisguise(token));
  #splitter: WordSplitter | undefined;
  readonly #abusive: ReadonlySet<string>;
  readonly #abusiveStarts: ReadonlySet<string>;
  readonly #abusiveEnds: ReadonlySet<string>;
  readonly #disguises = new Map<string, number>();

  constructor(words: readonly string[], abusiveWords: readonly string[]) {
    for (const word of words) this.#ids.set(word, this.#ids.size);
    this.#abusive = new Set(abusiveWords);
    this.#abusiveStarts = new Set(abusiveWords.map((word) => word.slice(0, SHORTEST_STEM)));
    this.#abusiveEnds = new Set(abusiveWords.map((word) => word.slice(-SHORTEST_STEM)));
    for (const word of abusiveWords) {
      const id = this.#ids.get(word);
      if (id === undefined) continue;
      for (const disguise of disguisesOf(word))
        if (!this.#disguises.has(disguise)) this.#disguises.set(disguise, id);
    }
  }

  /** Appends the words that a part of the text stands for: usually one, none when it is unknown. */
  read(text: string, start: number, end: number, ids: number[]) {
    const found = this.#recent.get(text, start, end);
    if (typeof found === 'number') ids.push(found);
    else for (const id of found) ids.push(id);
  }

  #undisguise(token: string): readonly number[] {
    if (ONLY_DIGITS.test(token)) return UNKNOWN;
    const stretched = fold(token);
    const word = stretched.replace(/(.)\1{2,}/g, '$1$1');
    if (word.length > LONGEST_WORD) return UNKNOWN;
    const id =
      this.#ids.get(stretched) ??
      this.#disguises.get(stretched) ??
      (word === stretched ? undefined : this.#unstretch(stretched, word)) ??
      this.#disguises.get(word) ??
      this.#readStandIns(word);
    return id === undefined ? this.#unglue(word) : [id];
  }

  /** Appends the likeliest words behind letters that were spelled out one by one. */
  readLetters(letters: string, ids: number[]) {
    if (ONLY_DIGITS.test(letters)) return;
    this.#splitter ??= new WordSplitter(this.#ids, this.#abusive);
    this.#splitter.split(replaceStandIns(fold(letters)), ids);
  }

  #unstretch(stretched: string, doubled: string) {
    return (
      this.#ids.get(stretched.replace(/(.)\1{2,}/g, '$1')) ??
      this.#disguises.get(squeeze(doubled)) ??
      this.#ids.get(doubled)
    );
  }

  #readStandIns(word: string) {
    // Codes such as "A55" or "4550" are not disguises.
    if (!/[\d@$!]/.test(word) || !/[@$!]|[a-z].*[a-z]/.test(word)) return undefined;
    const plain = replaceStandIns(word);
    if (plain === word) return undefined;
    return (
      this.#ids.get(plain) ??
      this.#ids.get(replaceStandIns(word.replaceAll('1', 'l'))) ??
      this.#disguises.get(plain)
    );
  }

  #unglue(word: string): readonly number[] {
    const mayBeGlued =
      this.#abusiveStarts.has(word.slice(0, SHORTEST_STEM)) ||
      this.#abusiveEnds.has(word.slice(-SHORTEST_STEM));
    for (let cut = 3; mayBeGlued && cut <= word.length - 3; cut++) {
      const [head, tail] = [word.slice(0, cut), word.slice(cut)];
      if (!this.#isAbusiveStem(head) && !this.#isAbusiveStem(tail)) continue;
      const [headId, tailId] = [this.#ids.get(head), this.#ids.get(tail)];
      if (headId !== undefined && tailId !== undefined && Math.min(headId, tailId) < COMMON_WORDS)
        return [headId, tailId];
    }
    const root = ROOTS.find(([pattern]) => pattern.test(word));
    const id = root && this.#ids.get(root[1]);
    return id === undefined ? UNKNOWN : [id];
  }

  #isAbusiveStem(part: string) {
    return part.length >= SHORTEST_STEM && this.#abusive.has(part);
  }
}

const replaceStandIns = (word: string) => word.replace(/[\d@$!]/g, (char) => STAND_INS.get(char) ?? char);

/** Masked forms of any word, and slips of the keyboard for words long enough to stay recognisable. */
function* disguisesOf(word: string) {
  yield word;
  if (word.length >= 5) yield squeeze(word);
  for (let i = 1; i < word.length; i++) {
    const head = word.slice(0, i);
    for (let end = i + 1; end <= Math.min(word.length, i + 4); end++)
      yield head + '*'.repeat(end - i) + word.slice(end);
    yield head + word.charAt(i) + word.slice(i);
    if (word.length >= 5) yield head + word.charAt(i + 1) + word.charAt(i) + word.slice(i + 2);
    if (word.length >= 6 && 'aeiou'.includes(word.charAt(i))) yield head + word.slice(i + 1);
  }
}
