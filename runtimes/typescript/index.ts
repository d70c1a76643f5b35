// What the generated modules import as `$`. The package does not export this file.

export { fileBody, textBody } from "./bodies.js";
export { choice, type Unknown, type With } from "./choices.js";
export { alias, type Codec } from "./codec.js";
export { constrained } from "./constraints.js";
export { asString, decimal, digits } from "./digits.js";
export { type EnumCodec, enumeration, oneOf } from "./enums.js";
export { atLeast, byStatus, firstFit, randomKey, through, unknownWith } from "./extras.js";
export * from "./fields.js";
export { type FileInput, file, type HttpFile } from "./files.js";
export { type Stream, stream } from "./items.js";
export type { Json } from "./json.js";
export { byLink } from "./links.js";
export { multipartBody } from "./multipart.js";
export { deepEncoding, jsonEncoding } from "./nested.js";
export { byParam } from "./paging.js";
export * from "./primitives.js";
export { blotted, hashed } from "./redaction.js";
export type { Content } from "./request.js";
export type { Download } from "./response.js";
export { type ListRoute, type PagedRoute, paged, type Route, route } from "./routes.js";
export { withRules } from "./rules.js";
export { eventsBody, linesBody } from "./streaming.js";
export { family, type StructCodec, struct } from "./structs.js";
export { date, dateTime, impossibleTimestamp, timestamp } from "./timestamps.js";
export { bare, flat, nested, type Other, union } from "./unions.js";
export { untagged } from "./untagged.js";
export * from "./webhooks.js";
