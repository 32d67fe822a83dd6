const IRREGULAR = new Map(
  `began:begin begun:begin bought:buy brought:bring built:build came:come caught:catch children:child chose:choose
  chosen:choose died:die dies:die drew:draw drawn:draw driven:drive drove:drive ate:eat eaten:eat fell:fall fallen:fall
  feet:foot flew:fly flown:fly fought:fight gave:give given:give grew:grow grown:grow held:hold kept:keep knew:know
  known:know led:lead lost:lose made:make men:man met:meet paid:pay ran:run rose:rise risen:rise sang:sing sung:sing
  seen:see sent:send sold:sell spent:spend spoke:speak spoken:speak stood:stand taken:take took:take taught:teach
  told:tell used:use uses:use using:use women:woman won:win wrote:write written:write went:go gone:go`
    .split(/\s+/)
    .map((pair) => [pair.slice(0, pair.indexOf(':')), pair.slice(pair.indexOf(':') + 1)]),
);
const ENDING = /(?:ie[sd]|ingly|edly|ings?|ed|ly|(?<![su])s)$/;

/** Strips inflection from a lower-case word. Stems are only compared with each other, so they need not be words. */
export function stem(inflected: string): string {
  const word = IRREGULAR.get(inflected) ?? inflected;
  if (word.length <= 3) return word;
  const ending = word.search(ENDING);
  const root = ending < 3 ? word : word.slice(0, ending);
  const last = root.charAt(root.length - 1);
  return root.length > 3 && (last === 'e' || last === 'y' || last === root.at(-2)) ? root.slice(0, -1) : root;
}
