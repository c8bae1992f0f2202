// The page is in English, so its figures are too, whatever the browser's language.
const LOCALE = 'en-GB';
const whole = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 0 });
const rounded = new Intl.NumberFormat(LOCALE, { maximumSignificantDigits: 2 });
const short = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 });
const clock = new Intl.DateTimeFormat(LOCALE, { timeStyle: 'medium' });
const calendar = new Intl.DateTimeFormat(LOCALE, { dateStyle: 'medium', timeStyle: 'medium' });

export const formatCount = (count: number): string => whole.format(count);
export const formatShort = (value: number): string => short.format(value);
export const formatClock = (time: number | string): string => clock.format(new Date(time));
export const formatDate = (time: number | string): string => calendar.format(new Date(time));

/** The gateway's sentences give times in UTC. One that is in quotes is part of a room, and stays. */
export function withLocalTimes(sentence: string): string {
  return sentence.replace(/"(?:[^"\\]|\\.)*"|\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}Z/g, (part) =>
    Number.isNaN(Date.parse(part)) || part.startsWith('"') ? part : formatClock(part),
  );
}

/** A small value keeps its fraction, so that a trickle never reads as nothing. */
export function formatAmount(value: number): string {
  return value < 10 ? rounded.format(value) : whole.format(value);
}

export function countOf(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'KiB', 'MiB', 'GiB'];
  const step = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
  return `${formatAmount(bytes / 1024 ** step)} ${units[step]}`;
}

export function formatDuration(ms: number): string {
  if (ms < 1000) return `${formatAmount(ms)} ms`;
  if (ms < 60_000) return `${formatAmount(ms / 1000)} s`;
  if (ms < 3_600_000) return `${Math.floor(ms / 60_000)} min`;
  if (ms < 172_800_000) return `${Math.floor(ms / 3_600_000)} h`;
  return `${Math.floor(ms / 86_400_000)} days`;
}

export function formatAge(ms: number): string {
  return ms < 10_000 ? 'just now' : `${formatDuration(ms)} ago`;
}

/** Turns a code such as `invalid-json` into words. */
export function humanize(code: string): string {
  const words = code
    .replace(/[-_.]/g, ' ')
    .replace(/\b(json|api|amqp|http|smtp)\b/g, (word) => word.toUpperCase());
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}
