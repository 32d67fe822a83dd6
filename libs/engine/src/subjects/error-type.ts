import { type ErrorType, errorTypes } from '@andon/schemas/vocabulary';

/** Class names and provider codes, in lower case, without punctuation, module, `Error` or `Exception`. */
const names: Record<Exclude<ErrorType, 'unknown'>, string> = {
  rate_limit:
    'ratelimit ratelimited ratelimitexceeded toomanyrequests throttling throttled resourceexhausted insufficientquota quotaexceeded servicequotaexceeded',
  timeout:
    'timeout timedout apitimeout apiconnectiontimeout readtimeout connecttimeout writetimeout pooltimeout sockettimeout requesttimeout gatewaytimeout modeltimeout deadlineexceeded etimedout',
  authentication:
    'authentication unauthorized unauthenticated permission permissiondenied accessdenied forbidden invalidapikey',
  invalid_request: 'invalidrequest badrequest invalidargument unprocessableentity notfound modelnotfound',
  context_length: 'contextlength contextlengthexceeded contextwindowexceeded requesttoolarge',
  content_filter: 'contentfilter contentfilterfinishreason contentpolicyviolation',
  server_error: 'server internalserver serviceunavailable overloaded badgateway',
  network: 'network connection apiconnection connect connectionreset econnreset econnrefused enotfound',
  cancelled: 'cancelled canceled abort aborted apiuserabort',
};
const typesByName = new Map(
  Object.entries(names).flatMap(([type, list]) => list.split(' ').map((name) => [name, type as ErrorType])),
);

/** They say only that something failed, so the message decides. */
const vagueNames = new Set(['', 'other', 'api', 'apicall', 'aiapicall', 'apistatus', 'http', 'httpstatus']);

/** No pattern repeats without a bound, so matching is linear. These two are kinds of bad request, and come first. */
const refinements: [ErrorType, RegExp][] = [
  [
    'context_length',
    /context.?(?:length|window)|(?:prompt|input) is too long|token count.{0,30} exceeds the maximum/,
  ],
  ['content_filter', /content.?(?:filter|policy|management policy)|safety (?:system|filter|settings)/],
];
const phrases: [ErrorType, RegExp][] = [
  ['rate_limit', /rate.?limit|too.?many.?requests|throttl|resource.{0,10}exhausted|quota/],
  ['timeout', /timed?.?out|deadline.?exceeded/],
  [
    'authentication',
    /authenticat|unauthori[sz]ed|(?:permission|access).?denied|forbidden|(?:invalid|incorrect|missing).{0,3}api.?key/,
  ],
  ['server_error', /server.?error|overloaded|unavailable|bad.?gateway|server had an error/],
  ['network', /econn|enotfound|eai_again|epipe|connect(?:ion)?.?(?:error|reset|refused|aborted|closed)/],
  ['network', /network|socket hang up|fetch failed|getaddrinfo/],
  ['cancelled', /cancell?ed|abort/],
  ['invalid_request', /invalid.?(?:request|argument)|bad.?request|unprocessable/],
];

/** A code counts at the start or after a word that announces one: "used 429 tokens" holds none. */
const statusInText =
  /(?:^|\b(?:status|code|http(?:\/[\d.]{1,3})?|error|returned|responded with)\W{1,4}|_code\W{1,4}|error: )([45]\d\d)(?![\w]|[.,]\d| ?(?:ms|tokens)\b)/;

const maxTracebackLength = 64_000;
const maxScannedLength = 2000;

function typeOfStatus(status: number): ErrorType | undefined {
  if (status === 429) return 'rate_limit';
  if (status === 408 || status === 504 || status === 524) return 'timeout';
  if (status === 401 || status === 403) return 'authentication';
  if (status === 413) return 'context_length';
  if (status === 499) return 'cancelled';
  if (status >= 500 && status < 600) return 'server_error';
  return status >= 400 && status < 500 ? 'invalid_request' : undefined;
}

const bareName = (name: string): string =>
  name
    .slice(name.lastIndexOf('.') + 1)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '')
    .replace(/(?:error|exception)$/, '');

/** Drops stack frames, whose file and function names would mislead, and all but Python's last exception. */
function messageOf(error: string): string {
  const traceback = error.lastIndexOf('Traceback (most recent call last)');
  const message =
    traceback >= 0
      ? error
          .slice(traceback)
          .slice(-maxTracebackLength)
          .replace(/^(?:[ \t]|Traceback ).*/gm, '')
      : error.slice(0, maxTracebackLength).replace(/^[ \t]{1,16}at .*/gm, '');
  return message.trim().slice(0, maxScannedLength).toLowerCase();
}

const firstMatch = (rules: [ErrorType, RegExp][], message: string): ErrorType | undefined =>
  rules.find(([, pattern]) => pattern.test(message))?.[0];

interface Failure {
  error?: string | null;
  error_type?: string | null;
  /** The provider's HTTP status. */
  status?: number | null;
}

/** One of `errorTypes`, the sender's own type where it is none that we know, or null where nothing failed. */
export function errorTypeOf({ error, error_type, status }: Failure): ErrorType | string | null {
  const given = error_type?.trim();
  if (!given && !error && !status) return null;
  if (errorTypes.includes(given as ErrorType)) return given as ErrorType;

  const name = bareName(given ?? '');
  const named = typesByName.get(name) ?? (/^\d{3}$/.test(name) ? typeOfStatus(Number(name)) : undefined);
  if (given && !named && !vagueNames.has(name)) return given;

  const message = messageOf(error ?? '');
  const stated =
    named ??
    typeOfStatus(status ?? 0) ??
    typesByName.get(bareName(/^[\w.]{1,200}(?=:|$)/.exec(message)?.[0] ?? '')) ??
    typeOfStatus(Number(statusInText.exec(message)?.[1]));
  if (stated && stated !== 'invalid_request') return stated;
  return (
    firstMatch(refinements, message) ??
    stated ??
    firstMatch(phrases, message) ??
    (given || error?.trim() ? 'unknown' : null)
  );
}
