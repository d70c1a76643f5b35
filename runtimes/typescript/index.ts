// What the generated modules import as `$`. The package does not export this file.

export { alias, type Codec } from "./codec.js";
export { constrained } from "./constraints.js";
export type { Json } from "./json.js";
export * from "./primitives.js";
export { blotted, hashed } from "./redaction.js";
export type { Content } from "./request.js";
export type { Download } from "./response.js";
export { type ListRoute, type PagedRoute, paged, type Route, route } from "./routes.js";
export {
  defaulted,
  extra,
  family,
  optional,
  readOnly,
  required,
  type StructCodec,
  struct,
} from "./structs.js";
export { date, dateTime, impossibleTimestamp, timestamp } from "./timestamps.js";
export { bare, flat, nested, type Other, union } from "./unions.js";
export { untagged } from "./untagged.js";
