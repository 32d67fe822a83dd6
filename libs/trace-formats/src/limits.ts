/** What one request may hold. docs/ingest.md lists these. */

export const maxNesting = 128;
export const maxLabelLength = 256;
export const maxSpansPerPart = 10_000;
/** JSON values or protobuf fields. Real traffic has one in every ten bytes or more. */
export const maxValues = 3_000_000;
/** Native traces, OTLP spans or log records. */
export const maxItems = 100_000;

/** Characters of a trace's own input, context and metadata, counted once for each span that is judged with them. */
export const maxInherited = 64_000_000;

export const tooMuchInherited = `the trace’s input, context and metadata come to more than ${maxInherited} characters when counted for each span that is judged with them; put on each span what it needs`;
export const tooDeep = `nests more than ${maxNesting} levels deep`;
export const tooManySpans = `a trace may have at most ${maxSpansPerPart} spans in one request`;

/** The request holds more than may be decoded, although its bytes are within the limit. */
export class TooManyValues extends Error {
  override readonly name = 'TooManyValues';

  constructor(limit = maxValues, what = 'values') {
    super(`The body holds more than ${limit} ${what}. Send it in smaller requests.`);
  }
}
