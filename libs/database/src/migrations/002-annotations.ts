export const annotations = `
create table annotations (
  workspace_id text collate "C" not null,
  trace_id text collate "C" not null,
  id text collate "C" not null,
  time_ms bigint not null,
  pending boolean not null,
  body json not null,
  primary key (workspace_id, trace_id, id)
);
create index annotations_by_age on annotations (time_ms);
create index annotations_pending on annotations (time_ms) where pending;
`;
