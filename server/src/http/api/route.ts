import type { Request, Response } from 'express';
import type { z } from 'zod';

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

export interface Route<Params, Query, Body, Answer> extends RouteDescription<Params, Query, Body, Answer> {
  /** By default, enough for the largest trigger inside a JSON string. */
  maxBodyBytes?: number;
  /** Throws an HttpError to refuse. An ExactNumber in the answer keeps its digits. */
  handle(call: Call<Params, Query, Body>): NoInfer<Answer> | Promise<NoInfer<Answer>>;
}
