import { expect, test } from 'vitest';
import { StreamCursor } from '../src/platform/streams/cursor.ts';

/** Judges messages spelt as "offset:body" after a reconnect that followed 10:marker, 11:a and 12:b. */
function resumeWith(...messages) {
  const cursor = new StreamCursor();
  const judge = (message) => {
    const [offset, body] = message.split(':');
    return cursor.judge({ offset: Number(offset), id: '', body: Buffer.from(body) }, body.includes('marker'));
  };
  ['10:marker', '11:a', '12:b'].forEach(judge);
  expect(cursor.resume()).toBe(10);
  return messages.map(judge);
}

test.each([
  ['the same stream', ['10:marker', '11:a', '12:b', '13:c'], ['seen', 'seen', 'seen', 'next']],
  ['a shorter new stream', ['0:new marker'], ['rewound']],
  ['a longer new stream', ['10:x'], ['rewound']],
  ['a stream that lost its end', ['10:marker', '11:a', '12:new marker'], ['seen', 'seen', 'rewound']],
  [
    'a stream that lost its end, and has the same last record again',
    ['10:marker', '11:x', '12:b'],
    ['seen', 'seen', 'rewound'],
  ],
  ['a stream that retention cut', ['500:x'], ['gap']],
])('resuming on %s', (_, messages, verdicts) => {
  expect(resumeWith(...messages)).toEqual(verdicts);
});
