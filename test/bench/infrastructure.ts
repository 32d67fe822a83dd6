import { provideInfrastructure } from '@andon/test/global-setup';
import { type Infrastructure, testInfrastructure } from '@andon/test/infrastructure';

/** Runs `work` with a Kafka and a Postgres of its own, or with those that ANDON_TEST_* name. */
export async function withInfrastructure<Value>(
  work: (infrastructure: Infrastructure) => Promise<Value>,
): Promise<Value> {
  const teardown = await provideInfrastructure();
  try {
    return await work(testInfrastructure());
  } finally {
    await teardown();
  }
}
