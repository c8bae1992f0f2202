import { answerOf, clusterAnswerOf, idParams, pageOf } from '@roomcast/shared/api';
import * as schemas from '@roomcast/shared/api';
import { z } from 'zod';
import { ConnectionsView, type ViewParts } from '../../operations/views/connections.ts';
import { ConsoleView } from '../../operations/views/console.ts';
import { presenceInRoom } from '../../operations/views/presence.ts';
import { readRoom, RoomsView } from '../../operations/views/rooms.ts';
import type { Api } from '../api/api.ts';
import { HttpError } from '../errors.ts';

function noSuchConnection(): never {
  throw new HttpError(404, 'not-found', 'there is no such connection; it may have closed');
}

export function addViewRoutes(api: Api, parts: ViewParts): void {
  const connections = new ConnectionsView(parts);
  const rooms = new RoomsView(parts.rooms, parts.cluster);
  const preview = new ConsoleView(parts);

  api.get('/connections', {
    summary: 'List connections, newest first',
    access: 'viewer',
    query: schemas.connectionsQuery,
    answer: pageOf(schemas.connectionSummary),
    handle: ({ query }) => connections.list(query),
  });
  api.get('/connections/{id}', {
    summary: 'Show a connection with its grants, subscriptions and refused subscribes',
    access: 'viewer',
    params: idParams,
    answer: answerOf(schemas.connectionDetail),
    handle: async ({ params }) => ({ data: (await connections.detail(params.id)) ?? noSuchConnection() }),
  });
  api.delete('/connections/{id}', {
    summary: 'Close a connection; its client may connect again',
    access: 'admin',
    params: idParams,
    answer: answerOf(z.object({ id: z.string() })),
    async handle({ params, audit }) {
      const { id, user_id } = (await connections.disconnect(params.id)) ?? noSuchConnection();
      audit('connection.disconnect', id, { user_id });
      return { data: { id } };
    },
  });
  api.get('/rooms', {
    summary: 'List the rooms that have subscriptions',
    access: 'viewer',
    query: schemas.roomsQuery,
    answer: pageOf(schemas.roomSummary),
    handle: ({ query }) => rooms.list(query),
  });
  api.get('/rooms/members', {
    summary: 'List the connections that are subscribed to a room',
    access: 'api-key',
    query: schemas.membersQuery,
    answer: pageOf(schemas.member),
    handle: ({ query }) => connections.members(query),
  });
  api.get('/rooms/presence', {
    summary: 'List the users who are present in a room, as its clients see them',
    access: 'api-key',
    query: schemas.presenceQuery,
    answer: answerOf(schemas.roomPresence),
    handle: ({ query }) => ({
      data: presenceInRoom(parts.presence, readRoom(query.room, parts.limits.maxJsonDepth).key),
    }),
  });
  api.get('/users/{id}', {
    summary: 'Tell whether a user is online, and where',
    access: 'api-key',
    params: idParams,
    answer: clusterAnswerOf(schemas.userPresence),
    handle: ({ params }) => connections.presence(params.id),
  });
  api.post('/console/reach', {
    summary: 'Count the subscriptions that a trigger would reach, without sending it',
    access: 'viewer',
    body: schemas.reachRequest,
    answer: clusterAnswerOf(schemas.reach),
    handle: ({ body }) => preview.reach(body.trigger),
  });
  api.post('/console/explain', {
    summary: 'Tell whether a user would get a trigger to a room, and if not, why',
    access: 'viewer',
    body: schemas.explainRequest,
    answer: clusterAnswerOf(schemas.explanation),
    handle: ({ body }) => preview.explain(body),
  });
}
