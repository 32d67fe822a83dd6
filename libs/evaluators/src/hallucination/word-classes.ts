export type WordClass =
  | { role: 'filler' | 'chat' | 'negator' | 'joiner' | 'limiter' | 'hedge' | 'speaker' }
  | { role: 'number' | 'scale'; value: number }
  | { role: 'date'; key: string }
  | { role: 'unit'; key: string; dimension: string; size: number };

const classes = new Map<string, WordClass>();
export const WORD_CLASSES: ReadonlyMap<string, WordClass> = classes;

const split = (words: string) => words.split(/\s+/);
function define(words: string, wordClass: WordClass) {
  for (const word of split(words)) classes.set(word, wordClass);
}

define(
  `a an the of in on at to for from by with as into onto upon via per is are was were be been being am has have had
  having do does did doing will would shall should can could may might must it its itself this that these those there
  here they them their theirs he him his she her hers we us our ours you your yours yourself what when where why how
  whom whose or so then than also too very just some any each every all both such other another own up out off back
  through during among between while since either ones s t d m ll re ve ca wo n get gets got getting still even
  however therefore thus additionally furthermore moreover overall currently usually typically generally often simply
  mr mrs ms dr st etc eg ie um uh oh ah well long able`,
  { role: 'filler' },
);
// Courtesy and talk about the source: they state nothing that the reference would have to support.
define(
  `yes yeah yep sure okay ok hello hi hey dear thanks thank please welcome sorry apologise apologize apologies glad
  happy help helps helpful helping hope question questions ask asking asked let know feel free anything else further
  assist assistance certainly course absolutely great good wonderful nice cool interesting unfortunately fortunately
  according based context document documents passage text article source sources provided information info details
  states stated says said mentions mentioned notes note summary short answer need needs like want wish reach reaching
  contacting hesitate inconvenience patience understand frustration frustrating hear regards best news worry worries
  problem actually really indeed definitely right correct mind keep luck enjoy today pleasure appreciate trouble
  clarify clears things means key points following follows basically essentially`,
  { role: 'chat' },
);
define(
  'not no never cannot neither nor none nobody nothing without non unable cant dont doesnt didnt isnt wont',
  { role: 'negator' },
);
define('and but although though whereas because which who', { role: 'joiner' });
define('unless until except only if once beyond past outside within', { role: 'limiter' });
define('about around approximately roughly nearly almost over under', { role: 'hedge' });
define('i my me mine myself', { role: 'speaker' });

const numbers = (words: string, valueAt: (position: number) => number) =>
  split(words).forEach((word, position) => {
    define(word, { role: 'number', value: valueAt(position) });
  });
numbers(
  'two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen',
  (i) => i + 2,
);
numbers('twenty thirty forty fifty sixty seventy eighty ninety', (i) => 20 + 10 * i);
numbers('third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth', (i) => i + 3);
define('zero', { role: 'number', value: 0 });
define('twice', { role: 'number', value: 2 });
for (const [words, value] of Object.entries({
  dozen: 12,
  hundred: 100,
  'thousand k': 1e3,
  million: 1e6,
  'billion bn': 1e9,
  trillion: 1e12,
}))
  define(words, { role: 'scale', value });

export const MONTHS = split(
  'january february march april may june july august september october november december',
);
// "May" is also a verb; the reader tells them apart by position.
for (const key of MONTHS) if (key !== 'may') define(`${key} ${key.slice(0, 3)}`, { role: 'date', key });
for (const key of split('monday tuesday wednesday thursday friday saturday sunday'))
  define(`${key} ${key}s`, { role: 'date', key });
define('sept', { role: 'date', key: 'september' });

const UNITS = {
  time: {
    'second seconds sec': 1 / 3600,
    'minute minutes min mins': 1 / 60,
    'hour hours hr hrs h': 1,
    'day days': 24,
    'week weeks': 168,
    'month months': 730,
    'year years': 8760,
  },
  length: {
    'mm millimetres millimeters': 0.001,
    'cm centimetres centimeters': 0.01,
    'metre metres meter meters': 1,
    'km kilometre kilometres kilometer kilometers': 1000,
    'mile miles': 1609,
    'foot feet ft': 0.3048,
    'inch inches': 0.0254,
  },
  mass: {
    'mcg micrograms': 1e-6,
    'mg milligram milligrams': 0.001,
    'g gram grams': 1,
    'kg kilogram kilograms': 1000,
    'lb lbs': 453.6,
  },
  data: { 'kb kilobytes': 1, 'mb megabytes': 1e3, 'gb gigabytes': 1e6, 'tb terabytes': 1e9 },
};
for (const [dimension, units] of Object.entries(UNITS))
  for (const [words, size] of Object.entries(units))
    define(words, { role: 'unit', key: split(words)[0] ?? words, dimension, size });

/** These are as often figures of speech as counts, so they need no support unless they replace a number. */
export const LOOSE_NUMBERS = new Map(Object.entries({ one: 1, first: 1, second: 2 }));
