import { JsonDepthError, parseRounded, stringifyExact } from '@roomcast/shared';
import { Router, type Request, type RequestHandler, type Response } from 'express';
import type { z } from 'zod';
import type { Audit } from '../../operations/audit.ts';
import { HttpError } from '../errors.ts';
import { keyOf, type Guard, type Role } from '../guard.ts';
import { readBody, validate } from './input.ts';

/** The admin token passes everywhere. */
export type Access = 'anyone' | 'viewer' | 'api-key' | 'admin';

/** All that the OpenAPI document says of a route. */
export interface RouteDescription<Params = unknown, Query = unknown, Body = unknown, Answer = unknown> {
  method: 'get' | 'post' | 'delete';
  /** Under /api/v1, with parameters in braces: `/connections/{id}`. The first route that fits is taken. */
  path: string;
  summary: string;
  access: Access;
  params?: z.ZodType<Params>;
  query?: z.ZodType<Query>;
  /** Read as JSON whatever its content type. An empty body counts as `{}`. */
  body?: z.ZodType<Body>;
  answer?: z.ZodType<Answer>;
  /** Of a success; 200 by default. A handler may set another on the response. */
  status?: number;
  /** What a 202 with the same answer means, for a route that may also give that. */
  accepted?: string;
  /** The media types of a body that the handler reads from the request itself. */
  accepts?: string[];
  /** The media types of an answer that the handler writes to the response itself. */
  produces?: string[];
}

interface Call<Params, Query, Body> {
  params: Params;
  query: Query;
  body: Body;
  /** The body as it was sent, with every digit. */
  text: string;
  request: Request;
  response: Response;
  /** Adds what the caller did to the audit list. */
  audit: (action: string, target?: string | null, details?: Record<string, unknown>) => void;
}

interface Route<Params, Query, Body, Answer> extends Omit<
  RouteDescription<Params, Query, Body, Answer>,
  'method' | 'path'
> {
  /** By default, enough for the largest trigger inside a JSON string. */
  maxBodyBytes?: number;
  /** Throws an HttpError to refuse. An ExactNumber in the answer keeps its digits. */
  handle(call: Call<Params, Query, Body>): NoInfer<Answer> | Promise<NoInfer<Answer>>;
}

type AddRoute = <Params, Query, Body, Answer = void>(
  path: string,
  route: Route<Params, Query, Body, Answer>,
) => void;

interface ApiOptions {
  readonly maxTriggerBytes: number;
  readonly maxJsonDepth: number;
}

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

/** The routes under /api/v1. One declaration gives the guard, the validation and the OpenAPI entry. */
export class Api {
  /** Mounted at the root. */
  readonly router: Router = Router();
  readonly described: RouteDescription[] = [];
  readonly get = this.#adder('get');
  readonly post = this.#adder('post');
  readonly delete = this.#adder('delete');

  constructor(
    readonly guard: Guard,
    readonly audit: Audit,
    private readonly options: ApiOptions,
  ) {}

  /** Puts a route that was added to `router` by hand into the OpenAPI document. */
  describe(route: RouteDescription): void {
    this.described.push(route);
  }

  #adder(method: RouteDescription['method']): AddRoute {
    return (path, route) => {
      const pattern = `/api/v1${path.replace(/\{(\w+)\}/g, ':$1')}`;
      const guards = route.access === 'anyone' ? [] : [this.guard.allow(...ROLES[route.access])];
      this.router[method](pattern, ...guards, this.#handler(route));
      this.describe({ method, path, ...route });
    };
  }

  #handler<Params, Query, Body, Answer>(route: Route<Params, Query, Body, Answer>): RequestHandler {
    const { maxTriggerBytes, maxJsonDepth } = this.options;
    const maxBodyBytes = route.maxBodyBytes ?? LEAST_BODY_BYTES + 3 * maxTriggerBytes;
    return async (request, response) => {
      // The routes that send are added by hand, so any here that a key passes is one that reads.
      keyOf(response)?.checkReading();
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
