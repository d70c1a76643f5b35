// What the generated `server.ts` imports as `$Server`. The package does not export this file.

export type { HttpFile } from "../files.js";
export type { Answer, App, Caller, Context, Download, Items, Settings, Verdict } from "./api.js";
export { createApp } from "./fetch.js";
export { samples, unimplemented } from "./samples.js";
