// What the generated modules import as `$`. The package does not export this file.

export { choice, type Unknown, type With } from "./choices.js";
export { alias, type Codec } from "./codec.js";
export { constrained } from "./constraints.js";
export { asString, decimal, digits } from "./digits.js";
export { type EnumCodec, enumeration, oneOf } from "./enums.js";
export * from "./fields.js";
export type { Json } from "./json.js";
export * from "./primitives.js";
export { blotted, hashed } from "./redaction.js";
export type { Content } from "./request.js";
export type { Download } from "./response.js";
export { type ListRoute, type PagedRoute, paged, type Route, route } from "./routes.js";
export { withRules } from "./rules.js";
export { family, type StructCodec, struct } from "./structs.js";
export { date, dateTime, impossibleTimestamp, timestamp } from "./timestamps.js";
export { bare, flat, nested, type Other, union } from "./unions.js";
export { untagged } from "./untagged.js";
