import { JsonDepthError, parseRounded, stringifyExact } from '@roomcast/shared';
import { Router, type Request, type RequestHandler } from 'express';
import type { Audit } from '../../operations/audit.ts';
import { HttpError } from '../errors.ts';
import type { Guard, Role } from '../guard.ts';
import { readBody, validate } from './input.ts';
import type { Access, Route, RouteDescription } from './route.ts';

const ROLES: Record<Exclude<Access, 'anyone'>, Role[]> = {
  viewer: ['viewer', 'admin'],
  'api-key': ['api', 'admin'],
  admin: ['admin'],
};

/** Room for a thousand ids, however small triggers must be. */
const LEAST_BODY_BYTES = 2 ** 20;
/** A request wraps a trigger in this many levels at most. */
const WRAPPING_DEPTH = 2;

async function readText(request: Request, limit: number): Promise<string> {
  const bytes = await readBody(request, limit);
  if (bytes.length > limit) throw new HttpError(413, 'too-large', `the body is larger than ${limit} bytes`);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw new HttpError(400, 'bad-encoding', 'the body is not UTF-8');
  }
}

function parseBody(text: string, maxDepth: number): unknown {
  try {
    return text.trim() === '' ? {} : parseRounded(text, maxDepth);
  } catch (error) {
    if (error instanceof JsonDepthError) throw new HttpError(413, 'too-large', error.message);
    throw new HttpError(400, 'invalid-json', `the body is not JSON: ${(error as Error).message}`);
  }
}

interface ApiOptions {
  readonly maxTriggerBytes: number;
  readonly maxJsonDepth: number;
}

/** The routes under /api/v1. One declaration gives the guard, the validation and the OpenAPI entry. */
export class Api {
  /** Mounted at the root. */
  readonly router: Router = Router();
  readonly described: RouteDescription[] = [];

  constructor(
    readonly guard: Guard,
    readonly audit: Audit,
    private readonly options: ApiOptions,
  ) {}

  route<Params, Query, Body, Answer = void>(route: Route<Params, Query, Body, Answer>): void {
    const { router, guard } = this;
    const path = `/api/v1${route.path.replace(/\{(\w+)\}/g, ':$1')}`;
    const guards = route.access === 'anyone' ? [] : [guard.allow(...ROLES[route.access])];
    router[route.method](path, ...guards, this.#handler(route));
    this.describe(route);
  }

  /** Puts a route that was added to `router` by hand into the OpenAPI document. */
  describe(route: RouteDescription): void {
    this.described.push(route);
  }

  #handler<Params, Query, Body, Answer>(route: Route<Params, Query, Body, Answer>): RequestHandler {
    const { maxTriggerBytes, maxJsonDepth } = this.options;
    const maxBodyBytes = route.maxBodyBytes ?? LEAST_BODY_BYTES + 3 * maxTriggerBytes;
    return async (request, response) => {
      const params = (route.params && validate(route.params, request.params, 'path')) as Params;
      const query = (route.query && validate(route.query, request.query, 'query')) as Query;
      const text = route.body ? await readText(request, maxBodyBytes) : '';
      const json = parseBody(text, maxJsonDepth + WRAPPING_DEPTH);
      const body = (route.body && validate(route.body, json, 'body')) as Body;
      response.status(route.status ?? 200).set('Cache-Control', 'no-store');
      const answer = await route.handle({
        params,
        query,
        body,
        text,
        request,
        response,
        audit: (action, target = null, details = {}) =>
          this.audit.record(request, { role: response.locals.role as Role, action, target, details }),
      });
      if (!route.produces) response.type('json').send(stringifyExact(answer));
    };
  }
}
