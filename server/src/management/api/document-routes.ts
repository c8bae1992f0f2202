import { answerOf, idParams, triggerReceipts, triggerRequest, userReceipt } from '@roomcast/shared/api';
import { z } from 'zod';
import type { Api } from './api.ts';
import { openApiDocument } from './openapi.ts';

/** Serves the OpenAPI document, and puts the core's own routes into it. */
export function addDocumentRoutes(api: Api, version: string, cookieName: string): void {
  api.describe({
    method: 'post',
    path: '/triggers',
    summary: 'Send a trigger, or a list of them of which all are taken or none',
    access: 'api-key',
    body: triggerRequest,
    status: 202,
    answer: answerOf(triggerReceipts),
  });
  const commands = {
    refresh: "Ask the API again for a user's grants, before any later trigger",
    disconnect: "Close a user's connections, before any later trigger",
  };
  for (const [command, summary] of Object.entries(commands)) {
    api.describe({
      method: 'post',
      path: `/users/{id}/${command}`,
      summary,
      access: 'api-key',
      params: idParams,
      status: 202,
      answer: answerOf(userReceipt),
    });
  }

  // Made at the first request, when every feature has declared its routes.
  let document: Record<string, unknown> | undefined;
  api.route({
    method: 'get',
    path: '/openapi.json',
    summary: 'Give this document',
    access: 'anyone',
    answer: z.record(z.string(), z.unknown()),
    handle: () => (document ??= openApiDocument(api.described, version, cookieName)),
  });
}
