import { integer, kind } from './kinds.ts';

const redisUrl = kind((value: string) => {
  if (/^rediss?:\/\/[^/]/.test(value) && URL.canParse(value)) return value;
  throw new Error(
    'must look like redis://:password@host:6379/0 or rediss://…, with the password URL-escaped',
  );
});

export const rateSettings = {
  connectLimit: integer(0).prefault(600).describe('New connections from one address in a minute; 0 is off'),
  maxConnections: integer(1).prefault(100_000).describe('Connections of one node'),
  maxUserConnections: integer(0).prefault(0).describe('Connections of one user; 0 is off'),
  loginLimit: integer(0).prefault(5).describe('Failed logins from one address in 15 minutes; 0 is off'),
  wrongKeyLimit: integer(0)
    .prefault(10)
    .describe('Requests with a wrong key or token from one address in 15 minutes; 0 is off'),
  dashboardLimit: integer(0)
    .prefault(6000)
    .describe("Requests to the dashboard's and operators' routes from one address in a minute; 0 is off"),
  triggerLimit: integer(0).prefault(0).describe('Trigger requests with one key in a minute; 0 is off'),
  redisUrl: redisUrl.optional().meta({
    description: 'A Redis in which all nodes share these counts; unset, each node counts by itself',
    secret: true,
  }),
};
