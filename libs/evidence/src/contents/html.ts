export type Cell = string | number | null | undefined;

const escaped = (cell: Cell): string =>
  typeof cell === 'number'
    ? cell.toLocaleString('en-US')
    : (cell ?? '').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

const row = (tag: 'th' | 'td', cells: Cell[]) =>
  `<tr>${cells.map((cell) => `<${tag}>${escaped(cell)}</${tag}>`).join('')}</tr>\n`;

export const paragraph = (text: string): string => `<p>${escaped(text)}</p>\n`;

export const facts = (pairs: Record<string, Cell>): string =>
  `<dl>\n${Object.entries(pairs)
    .map(([term, value]) => `<dt>${escaped(term)}</dt><dd>${escaped(value)}</dd>\n`)
    .join('')}</dl>\n`;

export const section = (title: string, headings: string[], rows: Cell[][]): string =>
  `<h2>${escaped(title)}</h2>\n${
    rows.length === 0
      ? paragraph('None in this period.')
      : `<table>\n<thead>${row('th', headings)}</thead>\n<tbody>\n${rows.map((cells) => row('td', cells)).join('')}</tbody>\n</table>\n`
  }`;

/** A page that loads nothing and runs nothing. */
export const page = (title: string, body: string[]): string => `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(title)}</title>
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1f24; max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
h2 { font-size: 1.15rem; margin: 2.25rem 0 0.5rem; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.25rem 1.5rem; }
dt, th { color: #57606a; font-weight: 500; }
dd { margin: 0; overflow-wrap: anywhere; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { text-align: left; vertical-align: top; padding: 0.35rem 1.5rem 0.35rem 0; border-bottom: 1px solid #d8dee4; }
td { max-width: 24rem; overflow-wrap: break-word; white-space: pre-wrap; }
</style>
</head>
<body>
<h1>${escaped(title)}</h1>
${body.join('')}</body>
</html>
`;
