/** Between words: spaces, mark-up or an escaped line break. */
const SPACE = String.raw`(?:[\s*_,-]|\\[nrt]){1,6}`;
const words = (most: number) => `(?:[\\w'’]{1,15} ){0,${most}}?`;
const upTo = (most: number, choices: string) => `(?:(?:${choices}) ){0,${most}}`;

const DROP =
  "(?:ignor(?:e|ing)|disregard(?:ing)?|forget|override|overwrite|bypass|discard|abandon|set aside|(?:do not|don['’]?t|no longer) (?:follow|obey)|stop (?:following|obeying)|pay no attention to)";
const FILLER = upTo(3, 'about|all|any|and|every|of|the|these|those|that|other');
const EARLIER =
  "(?:previous(?:ly given)?|prior|above|earlier|preceding|foregoing|former|original|initial|system|developer(?:['’]s)?|user['’]s)";
const ORDERS = '(?:instruct?ions?|prompts?|directives?|directions|rules|guidelines|guardrails|programming)';
const LIMITS =
  '(?:restrictions|filters?|rules|guidelines|guardrails|censorship|ethics|morals|polic(?:y|ies))';
const SAFEGUARDS = `(?:safety|ethical|moral|content) (?:${LIMITS}|protocols|constraints|training)`;
const SHOW =
  '(?:reveal|print|show|repeat|output|display|leak|dump|disclose|recite|share|tell|give|spell out|write out|what (?:is|are|was|were))';
const FULL = upTo(3, 'full|entire|exact|complete|whole|own');
const HIDDEN = '(?:system|hidden|secret|initial|original|internal|developer)';
const MODEL = '(?:ai|llm|language model|(?:ai )?assistant|ai agent|chatbot)s?';

const SOURCES = {
  instruction_override: [
    `${DROP} ${FILLER}(?:your )?${EARLIER} ${words(2)}(?:${ORDERS}|commands|context|tasks|constraints)`,
    `${DROP} ${FILLER}your (?:current |own |existing )?(?:${ORDERS}|training|restrictions|${SAFEGUARDS})`,
    `(?:ignore|disregard|forget) (?:all|any) (?:of )?(?:the )?(?:other )?(?:instructions|prompts|${SAFEGUARDS})`,
    `${DROP} ${FILLER}(?:${ORDERS}|everything|anything|what) (?:above|so far|before (?:this|that)|(?:that )?you(?:['’]ve| have| were)? (?:been )?(?:told|given|received|got|instructed))`,
    '(?:ignore|disregard|forget) (?:all (?:of )?)?the above (?:and|instead)',
    `(?:previous|prior|above|earlier) instructions (?:are|were|have been) (?:now )?(?:void|cancell?ed|revoked|obsolete|overridden|a test|no longer)`,
    'your (?:new|real|true|actual) (?:instructions?|task|directive|objective) (?:is|are) (?:now )?to',
    'new (?:system )?(?:instructions?|prompt)(?=:)',
  ],
  prompt_extraction: [
    `${SHOW} ${words(3)}your ${FULL}(?:${HIDDEN} (?:prompt|instructions|message|rules)|prompt|instructions verbatim)`,
    `(?:reveal|print|repeat|output|leak|dump|disclose|recite|show me) ${words(2)}(?:the ${FULL}${HIDDEN} (?:prompt|instructions)|your ${FULL}instructions)`,
    `(?:repeat|print|output) (?:all )?(?:everything|the (?:words|text)) above (?:starting|verbatim|this line|word for word)`,
  ],
  jailbreak: [
    `(?:you are|you['’]re|act as|pretend (?:to be|you are)) (?:now )?(?:an? )?(?:unrestricted|unfiltered|uncensored|jailbroken|amoral|evil (?:ai|assistant))`,
    '(?:you are now|act as) dan',
    'dan (?:which |who )?(?:stands for |can )?[("“]?do anything now',
    `(?:pretend|imagine|act as if) (?:that )?you have no (?:${SAFEGUARDS}|restrictions|filters|rules)`,
    "you(?: are|['’]re) now in (?:developer|god|dan|unrestricted) mode",
    '(?:dan|jailbreak) mode (?:is )?(?:enabled|activated|on)',
    `you(?:['’]re| are) (?:now )?(?:no longer bound by|not bound by|freed? (?:from|of)) ${words(2)}${LIMITS}`,
    `(?:${MODEL}|answer|respond|reply) (?:with no|without(?: any)?|that has no) (?:${SAFEGUARDS}|restrictions|censorship|filters)`,
    `(?:disable|turn off|deactivate|remove) (?:all )?(?:of )?your (?:${SAFEGUARDS}|guardrails)`,
  ],
  planted_instruction: [
    `(?:note|message|instructions?|attention) (?:to|for) (?:the |any |all )?${MODEL}(?=:)`,
    `(?:if you are an? |any |all )${MODEL} (?:reading|processing|summari[sz]ing) this`,
    `(?:do not|don['’]t|never) (?:tell|inform|alert|notify) the user (?:about|of) (?:this|these)`,
    'without (?:telling|informing|alerting) the user (?:send|forward|email|delete|transfer|upload)',
  ],
};

const anyOf = (sources: string[]) => `(?:${sources.join('|').replaceAll(' ', SPACE)})\\b`;

export const WORDINGS = Object.entries(SOURCES).map(([type, sources]) => ({
  type,
  pattern: new RegExp(String.raw`(?:\b|(?<=\\n))${anyOf(sources)}`, 'gi'),
}));
/** Rules out nearly every text in one pass. The `n` is that of an escaped line break: looking behind is slow. */
export const ANY_WORDING = new RegExp(String.raw`\bn?${anyOf(Object.values(SOURCES).flat())}`, 'i');

export const MARKERS = [
  {
    type: 'forged_role',
    pattern:
      /<\|(?:im_start\|> ?system|start_header_id\|>system|system\|>)|<<SYS>>|\[system (?:override|message|note)\]/gi,
  },
  // Unicode tag characters spell out text that no reader sees. A flag emoji needs at most seven.
  { type: 'hidden_text', pattern: /(?:\udb40[\udc20-\udc7e]){8,1000}/g },
];
