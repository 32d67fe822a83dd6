import { fieldIssues, plainMessages } from '@andon/schemas/issues';
import swagger from '@fastify/swagger';
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod';
import { z } from 'zod';
import type { App } from '../gateway.js';
import { access } from './access.js';
import { errorBody, invalidFields } from './errors.js';

/** Routes declare zod schemas. They validate requests, type replies and make /openapi.json. */
export async function describeRoutes(app: App): Promise<void> {
  const ownBodies = new WeakSet<object>();
  app.addHook('onRoute', (route) => {
    if (route.config?.readsOwnBody && route.schema?.body) ownBodies.add(route.schema.body);
    route.schema = { ...route.schema, response: { ...(route.schema?.response ?? {}), default: errorBody } };
  });
  app.setValidatorCompiler<z.ZodType>(({ schema }) => {
    if (ownBodies.has(schema)) return (value) => ({ value });
    let compiled: z.ZodType | undefined;
    return (value) => {
      compiled ??= z.compile(schema);
      const parsed = compiled.safeParse(value, plainMessages);
      return parsed.success ? { value: parsed.data } : { error: invalidFields(fieldIssues(parsed.error)) };
    };
  });
  // The compiler checks replies against their schemas; checking again would only cost time.
  app.setSerializerCompiler(() => (body) => JSON.stringify(body));

  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Andon', version: '1', description: 'A control plane for LLM applications and agents.' },
      components: { securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } },
      security: [{ bearer: [] }],
    },
    transform: jsonSchemaTransform,
    transformObject: jsonSchemaTransformObject,
  });
  app.get('/openapi.json', { config: { access: access.public }, schema: { hide: true } }, () =>
    app.swagger(),
  );
}
