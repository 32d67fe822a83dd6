const STAND_IN =
  /^(?:[$%{<[]|(?:my|your|the|some|db)?[_-]?(?:pass(?:word|wd)?|pwd|secret|postgres|guest|admin|root)\d{0,3}$)/i;
const FILLED_IN =
  /EXAMPLE|example(?!\.)|(?:your|YOUR)[_-]|placeholder|redacted|REDACTED|changeme|[xX]{8}|\*{4}|\.{3}/;

/** What documentation writes where a credential would go. */
export const isPlaceholder = (value: string): boolean =>
  STAND_IN.test(value) || (value.length < 400 && FILLED_IN.test(value));

const kindOf = (character: string) =>
  Number(character >= '0') + Number(character >= 'A') + Number(character >= 'a');

/** Mixes letters and digits, and changes between kinds of character more often than words and names do. */
export function looksRandom(value: string): boolean {
  if (!/\d/.test(value) || !/[a-z]/i.test(value)) return false;
  const joined = value.replace(/[_-]/g, '');
  let changes = 0;
  for (let at = 1; at < joined.length; at++)
    if (kindOf(joined.charAt(at)) !== kindOf(joined.charAt(at - 1))) changes++;
  return changes >= 3 && changes >= joined.length / 4;
}
