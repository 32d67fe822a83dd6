import '../policies.css';

const tokenPattern =
  /(?<string>"(?:\\.|[^"\\])*"?|'(?:\\.|[^'\\])*'?)|(?<keyword>\b(?:and|or|not|in|contains|matches)\b(?!\.))|(?<number>-?\d[\d.]*|\b(?:true|false|null)\b)|(?<field>[\p{L}_$][\p{L}\p{N}_$.-]*)|\s+|./giu;

/** Colours a trigger, also one that is half typed. `problemAt` underlines the token at that position. */
export function highlight(source: string, problemAt = -1) {
  return [...source.matchAll(tokenPattern)].map(({ 0: text, index, groups = {} }) => {
    const kind = Object.keys(groups).find((name) => groups[name] !== undefined) ?? 'symbol';
    const hasProblem = problemAt >= index && problemAt < index + text.length;
    return (
      <span key={index} className={`token-${kind}${hasProblem ? ' token-problem' : ''}`}>
        {text}
      </span>
    );
  });
}

export function TriggerCode({ source, oneLine }: { source: string; oneLine?: boolean }) {
  return <code className={oneLine ? 'truncate muted' : undefined}>{highlight(source)}</code>;
}
