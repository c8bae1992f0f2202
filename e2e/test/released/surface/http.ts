import { API_KEY, ROOM } from '../rig.ts';
import { note, requiresOnly, type Facts } from './list.ts';

/** The fields of a JSON schema, each with its types or values. */
function noteSchema(facts: Facts, name: string, schema, isRequest: boolean, path = ''): void {
  const descend = (inner, innerPath) => noteSchema(facts, name, inner, isRequest, innerPath);
  for (const choice of schema.anyOf ?? schema.oneOf ?? schema.allOf ?? []) descend(choice, path);
  if (schema.items) descend(schema.items, `${path}[]`);
  for (const [key, inner] of Object.entries(schema.properties ?? {}))
    descend(inner, path ? `${path}.${key}` : key);
  if (isRequest && schema.properties && !path) note(facts, name, requiresOnly(schema.required ?? []));
  if (schema.items || schema.properties || schema.anyOf || schema.oneOf || schema.allOf) return;
  const values = schema.enum ?? ('const' in schema ? [schema.const] : undefined);
  const kinds =
    values?.map((value) => `= ${value}`) ?? [schema.type ?? 'any'].flat().map((type) => `is ${type}`);
  note(facts, name, ...kinds.map((kind) => `${path} ${kind}`.trim()));
}

function noteContent(facts: Facts, name: string, content = {}, isRequest: boolean): void {
  note(facts, name, ...Object.keys(content));
  const schema = content['application/json']?.schema;
  if (schema) noteSchema(facts, name, schema, isRequest);
}

export async function readOpenApi(node): Promise<Facts> {
  const facts: Facts = {};
  const { paths, components } = await (await node.request('GET', '/api/v1/openapi.json')).json();
  for (const [path, operations] of Object.entries(paths)) {
    for (const [method, { parameters, requestBody, responses }] of Object.entries(operations)) {
      const route = `${method.toUpperCase()} ${path}`;
      const query = parameters.filter((parameter) => parameter.in === 'query');
      note(facts, route, requiresOnly(query.filter(({ required }) => required).map(({ name }) => name)));
      for (const { name, schema } of query) noteSchema(facts, route, schema, true, `?${name}`);
      if (requestBody) noteContent(facts, `${route} takes`, requestBody.content, true);
      for (const [status, { content }] of Object.entries(responses)) {
        if (status !== 'default') noteContent(facts, `${route} answers ${status}`, content, false);
      }
    }
  }
  noteContent(facts, 'a failure', components.responses.Failure.content, false);
  return facts;
}

/** Routes that OpenAPI leaves out, who may use a route, and the codes of failures. Each is tried. */
export async function readOtherRoutes(node, viewerToken: string): Promise<Facts> {
  const facts: Facts = {};
  const login = await node.logIn();
  const callers = {
    anyone: {},
    'API key': { authorization: `Bearer ${API_KEY}` },
    'API key as a Basic password': { authorization: `Basic ${btoa(`api:${API_KEY}`)}` },
    viewer: { authorization: `Bearer ${viewerToken}` },
    login,
    'login without its CSRF token': { cookie: login.cookie },
  };
  const trigger = { rooms: [ROOM], data: 1 };
  const attempts = [
    ['anyone', 'GET /healthz'],
    ['anyone', 'GET /readyz'],
    ['anyone', 'GET /admin'],
    ['anyone', 'GET /admin/'],
    ['anyone', 'GET /socket.io/?EIO=4&transport=polling'],
    ['anyone', 'GET /metrics'],
    ['anyone', 'GET /absent'],
    ['viewer', 'GET /metrics'],
    ['viewer', 'GET /api/v1/openapi.json'],
    ['viewer', 'GET /api/v1/nodes'],
    ['viewer', 'GET /api/v1/connections?misspelt=1'],
    ['viewer', 'POST /api/v1/dead-letters/discard', { ids: ['absent'] }],
    ['login', 'GET /admin/socket.io/'],
    ['login', 'POST /api/v1/dead-letters/discard', { ids: ['absent'] }],
    ['login without its CSRF token', 'POST /api/v1/dead-letters/discard', { ids: ['absent'] }],
    ['API key', 'GET /api/v1/users/7'],
    ['API key', 'POST /api/v1/users/7/refresh'],
    ['API key', 'POST /api/v1/users/7/disconnect'],
    ['API key', 'POST /api/v1/triggers', trigger],
    ['API key', 'POST /api/v1/triggers', '{'],
    ['API key', 'POST /api/v1/triggers', {}],
    ['API key', 'POST /api/v1/triggers', { rooms: Array(10_001).fill(ROOM), data: 1 }],
    ['API key', 'POST /trigger/', trigger],
    ['API key as a Basic password', 'POST /trigger/', trigger],
  ] as const;
  for (const [caller, route, body] of attempts) {
    const response = await node.request(...route.split(' '), body, callers[caller]);
    const text = await response.text();
    const code = response.status >= 400 ? ` ${JSON.parse(text).error.code}` : '';
    note(facts, route, `${caller}: ${response.status}${code}`);
  }
  note(facts, 'the login cookie', login.cookie.split('=')[0]);
  return facts;
}
