import { z } from 'zod';
import { VERSION } from '../base/package.js';
import { ANSWERS } from './answers.js';
import { jsonSchemaOf } from './input.js';
import type { Route } from './route.js';

const reference = (name: string): string => `#/components/schemas/${name}`;
const asJson = (schema: object): object => ({ 'application/json': { schema } });

function answerSchema(output: z.ZodType): object {
  if (output instanceof z.ZodArray)
    return { type: 'array', items: answerSchema(output.element as z.ZodType) };
  const named = Object.entries(ANSWERS).find(([, schema]) => schema === output);
  return named ? { $ref: reference(named[0]) } : jsonSchemaOf(output);
}

function namedSchemas(): object {
  const registry = z.registry<{ id: string }>();
  for (const [id, schema] of Object.entries(ANSWERS)) registry.add(schema, { id });
  const { schemas } = z.toJSONSchema(registry, { uri: reference });
  return Object.fromEntries(
    Object.entries(schemas).map(([name, { $schema, $id, ...schema }]) => [name, schema]),
  );
}

function operationOf({
  method,
  path,
  operation,
  summary,
  input,
  output,
  events,
  status,
  conflict,
}: Route): object {
  const schema = jsonSchemaOf(input);
  const inPath = [...path.matchAll(/:(\w+)/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: name === 'id' ? { type: 'integer', minimum: 1 } : { type: 'string' },
  }));
  const inQuery = Object.entries(schema.properties ?? {}).map(([name, field]) => ({
    name,
    in: 'query',
    required: schema.required?.includes(name) ?? false,
    schema: field,
  }));
  const failures = {
    400: 'Bad input.',
    401: 'The token is missing or wrong.',
    403: 'A foreign Host or Origin.',
    404: inPath.length > 0 && 'The path names nothing.',
    409: conflict,
    413: method !== 'GET' && 'The body is past 1 MB.',
    503: 'The rig or the logbook failed, or the server is too busy.',
  };
  const eventSchema = events && {
    oneOf: Object.entries(events).map(([name, data]) => ({
      type: 'object',
      required: ['event', 'data'],
      properties: { event: { const: name }, data: answerSchema(data) },
    })),
  };
  const content = Array.isArray(output)
    ? Object.fromEntries(output.map((type) => [type, eventSchema ? { schema: eventSchema } : {}]))
    : asJson(answerSchema(output));
  return {
    operationId: operation,
    summary,
    parameters: method === 'GET' ? [...inPath, ...inQuery] : inPath,
    ...(method !== 'GET' && {
      requestBody: { required: schema.required !== undefined, content: asJson(schema) },
    }),
    responses: Object.fromEntries([
      [status ?? 200, { description: 'Success.', content }],
      ...Object.entries(failures).flatMap(([code, description]) =>
        description ? [[code, { description, content: asJson(answerSchema(ANSWERS.Error)) }]] : [],
      ),
    ]),
  };
}

export function openApiDocument(routes: Route[]): object {
  const paths: Record<string, object> = {};
  for (const route of routes) {
    const path = route.path.replace(/:(\w+)/g, '{$1}');
    paths[path] = { ...paths[path], [route.method.toLowerCase()]: operationOf(route) };
  }
  return {
    openapi: '3.1.0',
    info: {
      title: 'cabm',
      version: VERSION,
      description: 'Powers are linear, and LEDs are numbered from 1.',
    },
    servers: [{ url: '/', description: 'The server that gave this document.' }],
    security: [{}, { token: [] }],
    paths,
    components: { schemas: namedSchemas(), securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  };
}
