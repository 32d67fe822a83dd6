import Fastify, { type FastifyError, type FastifyInstance } from 'fastify';
import { z } from 'zod';
import { type Catalog, everySubject, type SchemaVersion } from './catalog.js';
import { compatibilityLevels, incompatibilities, schemaProblem } from './compatibility.js';

/** Confluent's codes begin with the HTTP status: 40401 is a 404. */
class Refusal extends Error {
  constructor(
    readonly errorCode: number,
    message: string,
  ) {
    super(message);
  }
}

function refuse(errorCode: number, message: string): never {
  throw new Refusal(errorCode, message);
}

const schemaBody = z.object({
  schema: z.string(),
  schemaType: z.string().nullish(),
  references: z.array(z.unknown()).nullish(),
});
const configBody = z.object({ compatibility: z.string().toUpperCase().pipe(z.enum(compatibilityLevels)) });

function schemaIn(body: unknown): string {
  const { schema, schemaType, references } =
    schemaBody.safeParse(body).data ?? refuse(42201, 'The body needs "schema": an Avro schema as a string.');
  if ((schemaType ?? 'AVRO') !== 'AVRO' || references?.length) {
    refuse(42201, 'The embedded registry takes only Avro schemas without references.');
  }
  const problem = schemaProblem(schema);
  return problem ? refuse(42201, `Invalid schema: ${problem}`) : schema;
}

function jsonServer(): FastifyInstance {
  const app = Fastify({
    forceCloseConnections: true,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 1024 },
  });
  app.addContentTypeParser(
    ['application/vnd.schemaregistry.v1+json', 'application/vnd.schemaregistry+json'],
    { parseAs: 'string' },
    app.getDefaultJsonParser('error', 'error'),
  );
  app.setNotFoundHandler(() => refuse(404, 'The embedded registry does not serve this route.'));
  app.setErrorHandler((error: FastifyError, _request, reply) => {
    const code = error instanceof Refusal ? error.errorCode : (error.statusCode ?? 50001);
    return reply.code(Number(String(code).slice(0, 3))).send({ error_code: code, message: error.message });
  });
  return app;
}

type Route = {
  Params: { subject: string; version: string; id: string };
  Querystring: { defaultToGlobal?: string };
};

/** The part of Confluent's Schema Registry API that serialisers and deserialisers call. */
export function registryApp(catalog: Catalog): FastifyInstance {
  const app = jsonServer();

  function versionsOf(subject: string): SchemaVersion[] {
    const versions = catalog.versions(subject);
    return versions.length > 0 ? versions : refuse(40401, `Subject '${subject}' not found.`);
  }

  function versionOf({ subject, version }: Route['Params']): SchemaVersion {
    if (!/^(latest|-1|[1-9]\d*)$/.test(version)) refuse(42202, 'A version is a positive number or "latest".');
    const index = version === 'latest' || version === '-1' ? -1 : Number(version) - 1;
    return versionsOf(subject).at(index) ?? refuse(40402, `Version ${version} not found.`);
  }

  const schemaOf = (id: string) => catalog.schema(Number(id)) ?? refuse(40403, `Schema ${id} not found.`);

  function usesOf(id: string) {
    schemaOf(id);
    const uses = catalog.subjects().flatMap(catalog.versions);
    return uses.filter((use) => use.id === Number(id)).map(({ subject, version }) => ({ subject, version }));
  }

  function verdict(subject: string, body: unknown, history: SchemaVersion[]) {
    const messages = incompatibilities(schemaIn(body), history, catalog.level(subject));
    return { is_compatible: messages.length === 0, messages };
  }

  async function setLevel(subject: string, body: unknown) {
    const config =
      configBody.safeParse(body).data ??
      refuse(42203, `"compatibility" must be one of ${compatibilityLevels.join(', ')}.`);
    await catalog.setLevel(subject, config.compatibility);
    return config;
  }

  app.get('/', () => ({}));
  app.get('/schemas/types', () => ['AVRO']);
  app.get<Route>('/schemas/ids/:id', ({ params }) => ({ schema: schemaOf(params.id) }));
  app.get<Route>('/schemas/ids/:id/schema', ({ params }) => schemaOf(params.id));
  app.get<Route>('/schemas/ids/:id/versions', ({ params }) => usesOf(params.id));
  app.get<Route>('/schemas/ids/:id/subjects', ({ params }) => usesOf(params.id).map((use) => use.subject));

  app.get('/subjects', () => catalog.subjects());
  app.get<Route>('/subjects/:subject/versions', ({ params }) =>
    versionsOf(params.subject).map(({ version }) => version),
  );
  app.get<Route>('/subjects/:subject/versions/:version', ({ params }) => versionOf(params));
  app.get<Route>('/subjects/:subject/versions/:version/schema', ({ params }) => versionOf(params).schema);
  app.post<Route>('/subjects/:subject', ({ params, body }) => {
    versionsOf(params.subject);
    return catalog.find(params.subject, schemaIn(body)) ?? refuse(40403, 'Schema not found.');
  });
  app.post<Route>('/subjects/:subject/versions', async ({ params, body }) => {
    const outcome = await catalog.register(params.subject, schemaIn(body));
    return 'problems' in outcome
      ? refuse(409, `Incompatible schema. ${outcome.problems.join('; ')}`)
      : outcome;
  });

  app.post<Route>('/compatibility/subjects/:subject/versions', ({ params, body }) =>
    verdict(params.subject, body, catalog.versions(params.subject)),
  );
  app.post<Route>('/compatibility/subjects/:subject/versions/:version', ({ params, body }) => {
    const isFirst = params.version === 'latest' && catalog.versions(params.subject).length === 0;
    return verdict(params.subject, body, isFirst ? [] : [versionOf(params)]);
  });

  app.get('/config', () => ({ compatibilityLevel: catalog.level(everySubject) }));
  app.put('/config', ({ body }) => setLevel(everySubject, body));
  app.get<Route>('/config/:subject', ({ params: { subject }, query }) => {
    const level = query.defaultToGlobal === 'true' ? catalog.level(subject) : catalog.ownLevel(subject);
    return { compatibilityLevel: level ?? refuse(40408, `Subject '${subject}' has no level of its own.`) };
  });
  app.put<Route>('/config/:subject', ({ params, body }) => setLevel(params.subject, body));

  return app;
}
