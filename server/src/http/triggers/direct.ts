// Express costs several times what a trigger does, so the usual request for one is answered ahead of it.
import { timingSafeEqual } from 'node:crypto';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Addresses } from '../../access/client-address.ts';
import type { AnswerFailure } from '../errors.ts';
import { presentedSecret, type Guard } from '../guard.ts';
import type { NamedKey } from '../named-key.ts';
import type { RouteLimits } from '../rate-limits.ts';
import { isSecure, securityHeaders } from '../security-headers.ts';
import { JsonAnswers } from './answers.ts';
import { receiptJson, type Entrance, type TriggerIntake } from './intake.ts';

interface DirectParts {
  readonly intake: TriggerIntake;
  readonly guard: Guard;
  readonly limits: RouteLimits;
  readonly addresses: Addresses;
  readonly allowedOrigins: readonly string[];
  readonly answerFailure: AnswerFailure;
}

interface Route {
  readonly entrance: Entrance;
  readonly plain: JsonAnswers;
  readonly secure: JsonAnswers;
}

/** What last passed on a connection, which spares its next requests two digests. A proxy's is one client's alone. */
interface Proof {
  readonly authorization: Uint8Array;
  readonly forwardedFor: string | string[] | undefined;
  readonly key: NamedKey | undefined;
}

const isSame = (one: Uint8Array, other: Uint8Array): boolean =>
  one.length === other.length && timingSafeEqual(one, other);

/**
 * Takes a request only if it is from a program, not a page, and its API key has passed from that address before.
 * `app` gets all others, and its routes end in the same intake.
 */
export function takeTriggersDirectly(parts: DirectParts, app: RequestListener): RequestListener {
  const { intake, guard, limits, addresses, allowedOrigins, answerFailure } = parts;
  const headersOf = (overTls: boolean): [string, string][] => [
    ...securityHeaders(overTls),
    ...(allowedOrigins.length > 0 ? [['Vary', 'Origin'] as [string, string]] : []),
    ['Content-Type', 'application/json; charset=utf-8'],
  ];
  const routes = [intake.entrance, intake.legacyEntrance].map((entrance): Route => ({
    entrance,
    plain: new JsonAnswers(entrance.status, headersOf(false).flat()),
    secure: new JsonAnswers(entrance.status, headersOf(true).flat()),
  }));

  let proofs = new WeakMap<Socket, Proof>();
  guard.secrets.on('loaded', () => (proofs = new WeakMap()));

  function proofOf(request: IncomingMessage): Proof | undefined {
    const { authorization, origin, 'x-forwarded-for': forwardedFor } = request.headers;
    if (authorization === undefined || origin !== undefined) return undefined;
    const given = Buffer.from(authorization, 'latin1');
    const last = proofs.get(request.socket);
    if (last && last.forwardedFor === forwardedFor && isSame(last.authorization, given)) return last;
    const secret = presentedSecret(request) ?? '';
    const holder = limits.hasPassed(request, secret) ? guard.secrets.holderOf(secret) : undefined;
    if (holder?.role !== 'api') return undefined;
    const proof = { authorization: new Uint8Array(given), forwardedFor, key: holder.key };
    proofs.set(request.socket, proof);
    return proof;
  }

  function refuse(error: unknown, request: IncomingMessage, response: ServerResponse): void {
    response.setHeaders(new Map(headersOf(isSecure(request, addresses))));
    answerFailure(error, request, response);
  }

  function take(
    request: IncomingMessage,
    response: ServerResponse,
    { entrance, plain, secure }: Route,
    { key }: Proof,
  ): void {
    const answers = isSecure(request, addresses) ? secure : plain;
    intake.take(request, entrance, key).then(
      (submitted) => answers.send(response, receiptJson(submitted)),
      (error: unknown) => refuse(error, request, response),
    );
  }

  return (request, response) => {
    const route = request.method === 'POST' && routes.find(({ entrance }) => entrance.path === request.url);
    const proof = route && proofOf(request);
    if (!proof) return app(request, response);
    addresses.noticeProxy(request);
    limits.countTrigger(
      request,
      response,
      (error) => (error ? refuse(error, request, response) : take(request, response, route, proof)),
      proof.key,
    );
  };
}
