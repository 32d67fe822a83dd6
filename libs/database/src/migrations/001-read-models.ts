/** Counts of another table's rows. Room is left in each page, so that an update touches no index. */
const counts = (table: string, keys: string[]) => `
create table if not exists ${table} (
  workspace_id text collate "C" not null,
  step_ms integer not null,
  time_ms bigint not null,
  ${['project', 'environment', ...keys].map((key) => `${key} text collate "C" not null`).join(', ')},
  count bigint not null,
  primary key (workspace_id, step_ms, time_ms, project, environment, ${keys.join(', ')})
) with (fillfactor = 70);
create index if not exists ${table}_by_age on ${table} (time_ms);`;

/**
 * Documents are `json`, which keeps NUL and lone surrogates where `jsonb` refuses them, so SQL never looks inside
 * one: whatever a query filters by has a column. Keys sort by bytes, which is quick and the same on every server.
 * A raised `toast_tuple_target` spares ordinary rows the cost of compression.
 */
export const readModels = `
create table if not exists projection_offsets (
  topic text not null,
  partition integer not null,
  next_offset bigint not null,
  primary key (topic, partition)
) with (fillfactor = 20);

create table if not exists traces (
  workspace_id text collate "C" not null,
  id text collate "C" not null,
  time_ms bigint not null,
  project text collate "C" not null,
  environment text collate "C" not null,
  span_count integer not null,
  failed boolean not null,
  facets text[] collate "C" not null,
  words tsvector not null,
  summary json not null,
  stated json not null,
  primary key (workspace_id, id)
) with (toast_tuple_target = 8160);
create index if not exists traces_by_time on traces (workspace_id, time_ms, id);
create index if not exists traces_by_age on traces (time_ms);
create index if not exists traces_by_content on traces using gin (facets, words);
${counts('trace_counts', ['measure'])}

create table if not exists spans (
  workspace_id text collate "C" not null,
  trace_id text collate "C" not null,
  id text collate "C" not null,
  outline json not null,
  body json not null,
  primary key (workspace_id, trace_id, id)
) with (toast_tuple_target = 8160);

create table if not exists scores (
  workspace_id text collate "C" not null,
  trace_id text collate "C" not null,
  span_id text collate "C" not null,
  boundary text collate "C" not null,
  time_ms bigint not null,
  project text collate "C" not null,
  environment text collate "C" not null,
  bands text[] collate "C" not null,
  numbers jsonb not null,
  details json not null,
  primary key (workspace_id, trace_id, span_id, boundary)
);
comment on column scores.span_id is 'Empty for the scores of the trace''s own input and output.';
create index if not exists scores_by_age on scores (time_ms);
create index if not exists scores_by_band on scores using gin (bands);
${counts('score_counts', ['band'])}

create table if not exists evaluations (
  workspace_id text collate "C" not null,
  trace_id text collate "C" not null,
  time_ms bigint not null,
  matched_policy_ids text[] collate "C" not null,
  packed text not null,
  primary key (workspace_id, trace_id, time_ms)
) with (toast_tuple_target = 8160);
comment on table evaluations is 'One row for all that was evaluated on a trace at one time.';
create index if not exists evaluations_by_age on evaluations (time_ms);
create index if not exists evaluations_by_match on evaluations using gin (matched_policy_ids)
  where matched_policy_ids <> '{}';

create table if not exists actions (
  workspace_id text collate "C" not null,
  id text collate "C" not null,
  trace_id text collate "C" not null,
  policy_id text collate "C",
  type text collate "C" not null,
  mode text collate "C" not null,
  status text collate "C" not null,
  time_ms bigint not null,
  log_offset bigint not null,
  body json not null,
  primary key (workspace_id, id)
);
create index if not exists actions_by_trace on actions (workspace_id, trace_id);
create index if not exists actions_by_time on actions (workspace_id, time_ms);
create index if not exists actions_by_policy on actions (workspace_id, policy_id, time_ms) include (type, mode);
create index if not exists actions_by_type on actions (workspace_id, type, time_ms);
create index if not exists actions_by_age on actions (time_ms);

create table if not exists firings (
  workspace_id text collate "C" not null,
  trace_id text collate "C" not null,
  id text collate "C" not null,
  time_ms bigint not null,
  project text collate "C" not null,
  environment text collate "C" not null,
  policy_id text collate "C" not null,
  type text collate "C" not null,
  effect text collate "C" not null,
  escalation_reason text collate "C" not null,
  primary key (workspace_id, trace_id, id)
);
comment on table firings is 'A narrow row for each action and each dry run, to count and to find traces by.';
create index if not exists firings_by_policy on firings (workspace_id, policy_id, time_ms);
create index if not exists firings_by_age on firings (time_ms);
${counts('firing_counts', ['policy_id', 'type', 'effect', 'escalation_reason'])}

create table if not exists reviews (
  workspace_id text collate "C" not null,
  id text collate "C" not null,
  trace_id text collate "C" not null,
  project text collate "C",
  environment text collate "C",
  policy_id text collate "C",
  queue text collate "C" not null,
  escalation_reason text collate "C" not null,
  shadow boolean not null,
  status text collate "C" not null,
  opened_ms bigint not null,
  body json not null,
  primary key (workspace_id, id)
);
create index if not exists reviews_by_trace on reviews (workspace_id, trace_id);
create index if not exists reviews_by_time on reviews (workspace_id, opened_ms);
create index if not exists reviews_by_status on reviews (workspace_id, status, opened_ms, id);
create index if not exists reviews_by_policy on reviews (workspace_id, policy_id, opened_ms);

create table if not exists review_contents (
  workspace_id text collate "C" not null,
  id text collate "C" not null,
  time_ms bigint not null,
  body json not null,
  primary key (workspace_id, id)
);
create index if not exists review_contents_by_age on review_contents (time_ms);

create table if not exists audit_entries (
  workspace_id text collate "C" not null,
  seq bigint not null,
  time text collate "C" not null,
  event text collate "C" not null,
  actor_id text collate "C" not null,
  actor_name text collate "C" not null,
  resource_id text collate "C" not null,
  actor json not null,
  resource json not null,
  data json not null,
  prev_hash text not null,
  hash text not null,
  primary key (workspace_id, seq)
);
create index if not exists audit_entries_by_time on audit_entries (workspace_id, time, seq);
create index if not exists audit_entries_by_event on audit_entries (workspace_id, event, seq);
create index if not exists audit_entries_by_actor_id on audit_entries (workspace_id, actor_id);
create index if not exists audit_entries_by_actor_name on audit_entries (workspace_id, actor_name);
create index if not exists audit_entries_by_resource on audit_entries (workspace_id, resource_id, seq);

create table if not exists dead_letters (
  key text collate "C" primary key,
  id text collate "C" not null,
  workspace_id text collate "C",
  topic text not null,
  partition integer not null,
  record_offset bigint not null,
  service text not null,
  time_ms bigint not null,
  reason text not null,
  status text not null,
  record_key bytea,
  record_value bytea
);
create index if not exists dead_letters_by_id on dead_letters (id);
create index if not exists dead_letters_by_time on dead_letters (workspace_id, time_ms, id);
create index if not exists dead_letters_by_age on dead_letters (time_ms);
`;
