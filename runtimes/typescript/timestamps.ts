// The shapes of timestamps: `strftime` formats and RFC 3339, whatever the locale.

import { isChecked, once, type Purpose, type Shape, tally, Violation } from "./shape.js";

const DAY_MS = 86_400_000;
const WEEKDAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday";
const MONTHS =
  "January February March April May June July August September October November December";

/** Each numeric directive's pattern, with longer matches first, and its width when printed. */
const NUMBERS: Record<string, [pattern: string, width: number]> = {
  Y: ["(?!0000)\\d{4}", 4],
  G: ["(?!0000)\\d{4}", 4],
  y: ["\\d\\d", 2],
  m: ["1[0-2]|0?[1-9]", 2],
  d: ["3[01]|[12]\\d|[0 ]?[1-9]", 2],
  j: ["36[0-6]|3[0-5]\\d|[12]\\d\\d|0?[1-9]\\d|0{0,2}[1-9]", 3],
  H: ["2[0-3]|[01]?\\d", 2],
  I: ["1[0-2]|0?[1-9]", 2],
  M: ["[0-5]?\\d", 2],
  S: ["[0-5]?\\d", 2],
  f: ["\\d{1,6}", 6],
  U: ["5[0-3]|[0-4]?\\d", 2],
  W: ["5[0-3]|[0-4]?\\d", 2],
  V: ["5[0-3]|[0-4]?\\d", 2],
  w: ["[0-6]", 1],
  u: ["[1-7]", 1],
};

function words(letter: string): string[] {
  if (letter === "p") return ["AM", "PM"];
  if (letter === "Z") return ["UTC", "GMT"];
  if (letter === "z") return ["+0000", "Z", "-0000", "+00:00", "-00:00", "+000000", "+00:00:00"];
  const names = (letter === "a" || letter === "A" ? WEEKDAYS : MONTHS).split(" ");
  return letter === "a" || letter === "b" ? names.map((name) => name.slice(0, 3)) : names;
}

/** What a `Date` cannot hold of the text that it was decoded from. */
interface Detail {
  /** The date's value then. Changing the date drops the detail. */
  time: number;
  /** The digits past the millisecond. */
  digits: string;
  /** In minutes east of UTC. */
  offset: number;
}

const details = /* @__PURE__ */ new WeakMap<Date, Detail>();

function withDetail(time: number, fraction: string, offset = 0): Date {
  const date = new Date(time + Number(fraction.padEnd(3, "0").slice(0, 3)));
  const digits = /[1-9]/.test(fraction.slice(3)) ? fraction.slice(3) : "";
  if (digits || offset) details.set(date, { time: date.getTime(), digits, offset });
  return date;
}

function detailOf(date: Date): Detail | undefined {
  const detail = details.get(date);
  return detail?.time === date.getTime() ? detail : undefined;
}

function fractionOf(date: Date): string {
  return String(date.getUTCMilliseconds()).padStart(3, "0") + (detailOf(date)?.digits ?? "");
}

/** Unlike `Date.UTC`, it takes the years below 100 as they are. */
function midnight(year: number, month: number, day: number): number {
  return new Date(0).setUTCFullYear(year, month - 1, day);
}

function existingDay(year: number, month: number, day: number): number {
  const time = midnight(year, month, day);
  return new Date(time).getUTCMonth() === month - 1 ? time : Number.NaN;
}

/** Monday is 0. */
function weekdayOf(time: number): number {
  return (new Date(time).getUTCDay() + 6) % 7;
}

type Parts = Partial<Record<string, number>>;

function dayOf({ Y, y, G, m, b, B, d, j, U, W, V, a, A, u, w }: Parts): number {
  const year = Y ?? (y === undefined ? 1900 : y + (y < 69 ? 2000 : 1900));
  const fromOne = a ?? A ?? u ?? (w === 0 ? 7 : w);
  const week = U ?? W;
  if (j !== undefined) return midnight(year, 1, j);
  if (fromOne !== undefined && week !== undefined) {
    const shift = U === undefined ? 0 : 1;
    const first = (weekdayOf(midnight(year, 1, 1)) + shift) % 7;
    const start = week === 0 ? -first : ((7 - first) % 7) + 7 * (week - 1);
    return midnight(year, 1, 1 + start + ((fromOne - 1 + shift) % 7));
  }
  if (fromOne !== undefined && G !== undefined && V !== undefined) {
    return midnight(G, 1, 7 * V + fromOne - 4 - weekdayOf(midnight(G, 1, 4)));
  }
  return existingDay(year, m ?? b ?? B ?? 1, d ?? 1);
}

/** The value of each directive for a date. For a word, it is the word's position from 1. */
function partsOf(date: Date): Parts {
  const [Y, m, H] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCHours()];
  const weekday = weekdayOf(date.getTime());
  const daysInto = (year: number, time: number): number =>
    Math.floor((time - midnight(year, 1, 1)) / DAY_MS);
  const days = daysInto(Y, date.getTime());
  const thursday = date.getTime() + (3 - weekday) * DAY_MS;
  const G = new Date(thursday).getUTCFullYear();
  return {
    ...{ Y, G, y: Y % 100, m, b: m, B: m, d: date.getUTCDate(), j: days + 1 },
    ...{ a: weekday + 1, A: weekday + 1, u: weekday + 1, w: date.getUTCDay() },
    ...{ H, I: H % 12 || 12, p: H < 12 ? 1 : 2, M: date.getUTCMinutes(), S: date.getUTCSeconds() },
    f: Number(fractionOf(date).padEnd(6, "0").slice(0, 6)),
    U: Math.floor((days + 7 - date.getUTCDay()) / 7),
    W: Math.floor((days + 7 - weekday) / 7),
    V: Math.floor(daysInto(G, thursday) / 7) + 1,
  };
}

/** Midnight UTC of the day that a `Date` means: itself if it is one, or else its local day. */
function calendarDay(date: Date): Date {
  if (date.getTime() % DAY_MS === 0) return date;
  return new Date(midnight(date.getFullYear(), date.getMonth() + 1, date.getDate()));
}

/** `written` gives the date whose UTC fields are to be written. */
function time(
  form: string,
  decode: (text: string) => Date | undefined,
  written: (date: Date, purpose: Purpose) => Date,
  encode: (fields: Date, date: Date) => string,
): Shape {
  return {
    decode(json) {
      const date = typeof json === "string" ? decode(json) : undefined;
      if (date && !Number.isNaN(date.getTime())) return date;
      throw new Violation(`must be a real date or time in ${form}`, json);
    },
    encode(value, purpose) {
      const fields = value instanceof Date ? written(value, purpose) : undefined;
      if (!fields || Number.isNaN(fields.getTime())) {
        throw new Violation("must be a valid Date", value);
      }
      const year = fields.getUTCFullYear();
      if (isChecked(purpose) && (year < 1 || year > 9999)) {
        throw new Violation("must be in the years 1 to 9999", fields.toISOString());
      }
      const text = encode(fields, value as Date);
      if (tally.isOn && decode(text)?.getTime() !== (value as Date).getTime()) tally.dropped++;
      return text;
    },
  };
}

/** A timestamp in a `strftime` format, which has no `%c`, `%x` or `%X`, and no directive twice. */
export function timestamp(format: string): Shape {
  const literally = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const regex = once(() => {
    const source = format.replace(
      /%(\w)|%%|([\t-\r ]+)|./gs,
      (piece, letter?: string, space?: string) => {
        if (letter === undefined) return space ? "[\\t-\\r ]+" : literally(piece.slice(-1));
        return `(?<${letter}>${NUMBERS[letter]?.[0] ?? words(letter).map(literally).join("|")})`;
      },
    );
    return new RegExp(`^${source}$`, "i");
  });
  const decode = (text: string): Date | undefined => {
    const match = regex().exec(text);
    if (!match) return undefined;
    const parts: Parts = {};
    for (const [letter, found] of Object.entries(match.groups ?? {})) {
      const isFound = (word: string): boolean => word.toLowerCase() === found.toLowerCase();
      parts[letter] = letter in NUMBERS ? Number(found) : words(letter).findIndex(isFound) + 1;
    }
    const { H, I = 0, p, M = 0, S = 0 } = parts;
    const hour = H ?? (I % 12) + (p === 2 ? 12 : 0);
    const { f = "" } = match.groups ?? {};
    return withDetail(dayOf(parts) + ((hour * 60 + M) * 60 + S) * 1000, f);
  };
  const encode = (date: Date): string => {
    const parts = partsOf(date);
    return format.replace(/%(.)/g, (_, letter: string) => {
      const [number, part = 1] = [NUMBERS[letter], parts[letter]];
      if (number) return String(part).padStart(number[1], "0");
      return letter === "%" ? "%" : (words(letter)[part - 1] ?? "");
    });
  };
  const hasTime = /%[HIMSfp]/.test(format.replaceAll("%%", ""));
  return time(`the format \`${format}\``, decode, hasTime ? (date) => date : calendarDay, encode);
}

/** A timestamp whose format no value can fit. */
export function impossibleTimestamp(reason: string): Shape {
  const reject = (): never => {
    throw new Violation(`has a format that cannot be used: ${reason}`);
  };
  return { decode: reject, encode: reject };
}

const RFC_3339 =
  /^(\d{4})-(\d\d)-(\d\d)T([01]\d|2[0-3]):([0-5]\d):([0-5]\d|60)(?:\.(\d+))?(?:Z|([+-])([01]\d|2[0-3]):([0-5]\d))$/i;

function readDateTime(text: string): Date | undefined {
  const match = RFC_3339.exec(text);
  if (!match) return undefined;
  const part = (index: number): number => Number(match[index] ?? 0);
  const offset = (match[8] === "-" ? -1 : 1) * (part(9) * 60 + part(10));
  const seconds = (part(4) * 60 + part(5) - offset) * 60 + part(6);
  const time = existingDay(part(1), part(2), part(3)) + seconds * 1000;
  return withDetail(time, match[7] ?? "", offset);
}

/** Moves a date by the offset that it was decoded with. Instants are compared without that. */
function atOwnOffset(date: Date, purpose: Purpose): Date {
  const offset = purpose === "compare" ? undefined : detailOf(date)?.offset;
  return offset ? new Date(date.getTime() + offset * 60_000) : date;
}

function writeDateTime(fields: Date, date: Date): string {
  const digits = fractionOf(date).replace(/0+$/, "");
  const fraction = digits && `.${digits.padEnd(Math.ceil(digits.length / 3) * 3, "0")}`;
  const offsetMs = fields.getTime() - date.getTime();
  const clock = (): string => new Date(Math.abs(offsetMs)).toISOString().slice(11, 16);
  const zone = offsetMs === 0 ? "Z" : `${offsetMs < 0 ? "-" : "+"}${clock()}`;
  return `${fields.toISOString().slice(0, -5)}${fraction}${zone}`;
}

export const dateTime: Shape = /* @__PURE__ */ time(
  "RFC 3339 form",
  readDateTime,
  atOwnOffset,
  writeDateTime,
);

export const date: Shape = /* @__PURE__ */ time(
  "the form 2024-05-31",
  (text) => readDateTime(`${text}T00:00:00Z`),
  calendarDay,
  (fields) => fields.toISOString().slice(0, -14),
);
