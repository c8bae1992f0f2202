// A payload starts with a mark of fixed width, so that a subscriber can check it without parsing JSON.

/** The mark's first byte, which nothing else in any frame contains. */
export const MARK = '~'.charCodeAt(0);

const ROOM_DIGITS = 7;
const SERIAL_DIGITS = 7;
const TIME_DIGITS = 11;
const TEXT = 'The parcel has left the depot and is due before noon. ';

export const USUAL_PAYLOAD_BYTES = 200;

export const microsNow = (): number => Math.round(performance.now() * 1000);

const pad = (value: number, width: number): string => String(value).padStart(width, '0');

/** JSON of exactly `bytes` bytes. `serial` counts the triggers of one room from 0. */
export function makePayload(room: number, serial: number, sentAt: number, bytes: number): string {
  const mark = `~${pad(room, ROOM_DIGITS)}${pad(serial, SERIAL_DIGITS)}${pad(sentAt, TIME_DIGITS)}`;
  const head = `{"mark":"${mark}","type":"message.created","author":{"id":4711,"name":"Ada"},"text":"`;
  return `${head.padEnd(bytes - 2, TEXT)}"}`;
}

function digits(buffer: Buffer, start: number, count: number): number {
  let value = 0;
  for (let index = start; index < start + count; index++) value = value * 10 + buffer[index]! - 48;
  return value;
}

export const readRoom = (buffer: Buffer, mark: number): number => digits(buffer, mark + 1, ROOM_DIGITS);

export const readSerial = (buffer: Buffer, mark: number): number =>
  digits(buffer, mark + 1 + ROOM_DIGITS, SERIAL_DIGITS);

export const readSentAt = (buffer: Buffer, mark: number): number =>
  digits(buffer, mark + 1 + ROOM_DIGITS + SERIAL_DIGITS, TIME_DIGITS);
