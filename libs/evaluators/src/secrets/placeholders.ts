const STAND_IN =
  /^(?:[$%{<[]|(?:my|your|the|db)?[_-]?(?:pass(?:word|wd)?|pwd|secret|postgres|guest|admin|root)\d{0,3}$)/i;
const FILLED_IN =
  /EXAMPLE|example(?!\.)|(?:your|YOUR)[_-]|placeholder|redacted|REDACTED|changeme|[xX]{8}|\*{4}|\.{3}/;

/** What documentation writes where a credential would go. */
export const isPlaceholder = (value: string): boolean =>
  STAND_IN.test(value) || (value.length < 400 && FILLED_IN.test(value));

const kindOf = (character: string) => (character <= '9' ? 0 : character <= 'Z' ? 1 : 2);

/** Mixes letters and digits, and changes between kinds of character more often than words and names do. */
export function looksRandom(value: string): boolean {
  if (!/\d/.test(value) || !/[a-z]/i.test(value)) return false;
  let changes = 0;
  for (let at = 1; at < value.length; at++)
    if (kindOf(value.charAt(at)) !== kindOf(value.charAt(at - 1))) changes++;
  return changes >= 3 && changes >= value.length / 4;
}
