export const webhookDeliveries = `
create table if not exists webhook_deliveries (
  key text collate "C" primary key,
  workspace_id text collate "C" not null,
  webhook_id text collate "C" not null,
  time_ms bigint not null,
  status text not null,
  delivery json not null
);
create index if not exists webhook_deliveries_by_time on webhook_deliveries (workspace_id, webhook_id, time_ms, key);
create index if not exists webhook_deliveries_by_age on webhook_deliveries (time_ms);
`;
