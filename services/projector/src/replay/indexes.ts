import type { Connection } from '@andon/database';

/** Building an index from all its rows takes a fraction of the time that adding them one by one does. */
export async function withoutIndexes(
  connection: Connection,
  tables: string[],
  work: () => Promise<void>,
): Promise<void> {
  // Unique ones stay, since they decide what is written.
  const indexes = await connection.query<{ name: string; definition: string }>(
    `select indexrelid::regclass::text as name, pg_get_indexdef(indexrelid) as definition
     from pg_index where indrelid = any ($1::regclass[]) and not indisunique`,
    [tables],
  );
  for (const { name } of indexes) await connection.query(`drop index ${name}`);
  await work();
  // Enough to sort a few million rows without the disk.
  await connection.query(`set maintenance_work_mem = '256MB'`);
  for (const { definition } of indexes) await connection.query(definition);
}
