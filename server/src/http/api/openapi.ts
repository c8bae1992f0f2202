import { apiError, CSRF_HEADER } from '@roomcast/shared/api';
import { z } from 'zod';
import manifest from '../../../../package.json' with { type: 'json' };
import { prefixOf } from '../path-prefix.ts';
import { COOKIE_NAME } from '../sessions.ts';
import type { Access, Api, RouteDescription } from './api.ts';

type Json = Record<string, unknown>;

const WHO: Record<Access, string> = {
  anyone: 'Anyone.',
  viewer: 'The viewer or admin token.',
  admin: 'The admin token.',
  'api-key': 'An API key, a named key within its limits, or the admin token.',
};

function jsonSchema(schema: z.ZodType, io: 'input' | 'output'): z.core.JSONSchema.JSONSchema {
  const converted = z.toJSONSchema(schema, { io });
  delete converted.$schema;
  return converted;
}

function parameters(location: 'path' | 'query', schema: z.ZodType | undefined): Json[] {
  if (!schema) return [];
  const { properties = {}, required = [] } = jsonSchema(schema, 'input');
  return Object.entries(properties).map(([name, property]) => ({
    name,
    in: location,
    required: required.includes(name),
    schema: property,
  }));
}

function content(schema: z.ZodType | undefined, io: 'input' | 'output', textTypes: string[] = []): Json {
  return {
    ...(schema && { 'application/json': { schema: jsonSchema(schema, io) } }),
    ...Object.fromEntries(textTypes.map((type) => [type, { schema: { type: 'string' } }])),
  };
}

function operation(route: RouteDescription): Json {
  const { method, path, access, body, accepts } = route;
  const answer = content(route.answer, 'output', route.produces);
  return {
    operationId: method + path.replace(/[^a-z]+([a-z]?)/g, (_, letter: string) => letter.toUpperCase()),
    summary: route.summary,
    description: `Who may: ${WHO[access]}`,
    tags: [path.split('/')[1]],
    security: access === 'anyone' ? [] : [{ bearer: [] }, { cookie: [] }],
    parameters: [...parameters('path', route.params), ...parameters('query', route.query)],
    ...((body ?? accepts) && {
      requestBody: { required: !body?.safeParse({}).success, content: content(body, 'input', accepts) },
    }),
    responses: {
      [route.status ?? 200]: { description: 'Success', content: answer },
      ...(route.accepted && { 202: { description: route.accepted, content: answer } }),
      default: { $ref: '#/components/responses/Failure' },
    },
  };
}

function openApiDocument(routes: RouteDescription[]): Json {
  const paths: Record<string, Json> = {};
  for (const route of routes) (paths[`/api/v1${route.path}`] ??= {})[route.method] = operation(route);
  return {
    openapi: '3.1.0',
    info: { title: 'Roomcast', version: manifest.version },
    paths,
    components: {
      responses: { Failure: { description: 'Failure', content: content(apiError, 'output') } },
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer', description: 'An API key, or the admin or viewer token' },
        cookie: {
          type: 'apiKey',
          in: 'cookie',
          name: COOKIE_NAME,
          description: `Set by login. Any method but GET also needs the ${CSRF_HEADER} header.`,
        },
      },
    },
  };
}

export function addOpenApiRoute(api: Api): void {
  // Made at the first request, when every route has been declared.
  let document: Record<string, unknown> | undefined;
  api.get('/openapi.json', {
    summary: 'Give this document',
    access: 'anyone',
    answer: z.record(z.string(), z.unknown()),
    handle: ({ request }) => ({
      ...(document ??= openApiDocument(api.described)),
      servers: [{ url: prefixOf(request) || '/' }],
    }),
  });
}
