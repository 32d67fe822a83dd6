export interface Infrastructure {
  brokers: string[];
  schemaRegistryUrl: string;
  /** Connects as a user who may create databases. */
  databaseUrl: string;
}

function variable(name: string): string {
  const value = process.env[name];
  if (!value)
    throw new Error(`${name} is not set. Run the tests through vitest, whose global setup provides it.`);
  return value;
}

/** The Kafka, schema registry and Postgres that all test files share. Use topics and a database of your own. */
export const testInfrastructure = (): Infrastructure => ({
  brokers: variable('ANDON_TEST_BROKERS').split(','),
  schemaRegistryUrl: variable('ANDON_TEST_SCHEMA_REGISTRY_URL'),
  databaseUrl: variable('ANDON_TEST_DATABASE_URL'),
});
