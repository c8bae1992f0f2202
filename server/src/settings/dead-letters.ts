import { duration, integer } from './kinds.ts';

export const deadLetterSettings = {
  deadLetterRetention: duration('1s', '3650d')
    .prefault('30d')
    .describe('How long a dead letter is listed before it moves to the archive'),
  deadLetterLimit: integer(1, 1_000_000)
    .prefault(200_000)
    .describe('How many dead letters are listed; past this, the oldest move to the archive'),
};
