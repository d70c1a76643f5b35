// Makes the calls of the shared scenarios with a generated client, and reports what happened.

import { setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { camelCase, observersFor, optionsFor } from "./clients.js";
import { fileFromJson, fileToJson, loadFiles } from "./files.js";
import { load, Raw, serve } from "./package.js";

const loaded = await load(process.argv.slice(2));
const { root, HttpFile, namespaces, codecs, ir } = loaded;

const CLASSES = [
  "bad_request",
  "unauthorized",
  "forbidden",
  "not_found",
  "conflict",
  "unprocessable",
  "rate_limited",
  "server_error",
];
const REJECTIONS = [
  "auth.AuthError",
  "auth.AccessError",
  "common.PathRootError",
  "auth.RateLimitError",
];

function encoded(type, value) {
  return type && value !== null ? new Raw(codecs.get(type).stringify(value)) : null;
}

/** The JSON of a value whose type has no name, and so no codec. */
function unnamed(value) {
  return typeof value === "bigint" ? new Raw(`${value}`) : value;
}

function routeNamed(label) {
  const [namespace, ...words] = label.replace(":", "_v").split("/");
  const name = words.join("_").replace(/_(.)/g, (_, letter) => letter.toUpperCase());
  return namespaces.get(namespace)[name];
}

async function* letters(size) {
  const chunk = new Uint8Array(1 << 16).fill("x".charCodeAt(0));
  for (let left = size; left > 0; left -= chunk.length) yield chunk.subarray(0, left);
}

async function drain(download) {
  let [size, head] = [0, Buffer.alloc(0)];
  for await (const chunk of download) {
    if (size < 64) head = Buffer.concat([head, chunk]).subarray(0, 64);
    size += chunk.length;
  }
  return { size, head: head.toString() };
}

/** Puts an iterator's items into `kept` as they come, so that an error's reply has them too. */
async function gather(call, iterable, kept) {
  let count = 0;
  if (!call.discard) kept.items = [];
  for await (const item of iterable) {
    kept.items?.push(encoded(call.item_type, item) ?? unnamed(item));
    if (++count === call.take) break;
  }
  return call.discard ? { count } : kept;
}

function streamIn(result) {
  return [result, ...Object.values(result)].find((it) => Symbol.asyncIterator in Object(it));
}

async function perform(call, route, client, args, kept) {
  if (call.pages) return gather(call, route.items(client, ...args), kept);
  const response = call.with_response && (await route.withResponse(client, ...args));
  const head = response && {
    status: response.status,
    headers: Object.fromEntries(response.headers),
  };
  const found = response ? response.result : await route(client, ...args);
  if (call.stream) return { ...(await gather(call, streamIn(found), kept)), ...head };
  if (found instanceof HttpFile) return { result: await fileToJson(found), ...head };
  await loadFiles(HttpFile, found);
  const isDownload = found?.body instanceof ReadableStream;
  const result = call.discard ? null : encoded(call.result_type, isDownload ? found.result : found);
  return isDownload ? { result, download: await drain(found), ...head } : { result, ...head };
}

/** An iterator's error may come from the route that returns later pages. */
function routeErrorJson(error) {
  const [, namespace, name, version = ":1"] = /^(.+?)\/(.+?)(:\d+)?$/.exec(error.route);
  const type = ir().namespaces[namespace].routes[name + version].error.name;
  return routeNamed(error.route).isError(error) ? encoded(type, error.error) : null;
}

function rejectionOf(error) {
  const nameOf = (type) => type.split(".")[1];
  const type = REJECTIONS.find((it) => root[`is${nameOf(it)}`]?.(error));
  return type && { name: nameOf(type), value: encoded(type, error.error) };
}

function describe(error, signal) {
  const kinds = {
    route: root.RouteError,
    http: root.HttpError,
    decode: root.DecodeError,
    timeout: root.TimeoutError,
    transport: root.TransportError,
    invalid: root.ValidationError,
    oauth: root.OAuthError,
    signature: root.SignatureError,
  };
  const kind = Object.keys(kinds).find((name) => kinds[name] && error instanceof kinds[name]);
  return {
    kind: kind ?? (error === signal?.reason ? "cancelled" : "other"),
    message: error.message,
    printed: inspect(error),
    status: error.status,
    body: error.body,
    request_id: error.requestId,
    value: kind === "route" ? routeErrorJson(error) : null,
    class: CLASSES.find((name) => root[camelCase(`is_${name}`)]?.(error)),
    rejection: rejectionOf(error),
    code: kind === "oauth" ? error.code : null,
  };
}

async function codeFlow({ ask, client: given, scheme, redirect_uri: redirectUri, ...rest }) {
  const client = new root.Client(optionsFor(loaded, given, {}));
  const options = { redirectUri, ...rest };
  try {
    if (ask === "authorize") return await root.authorize(client, camelCase(scheme), options);
    const tokens = await root.exchangeCode(client, camelCase(scheme), options);
    return { access_token: tokens.accessToken, refresh_token: tokens.refreshToken };
  } catch (error) {
    return { error: describe(error) };
  }
}

async function webhook({ ask, secret, headers, body: text, name, arg_type: type, id, timestamp }) {
  const body = Buffer.from(text, "base64");
  try {
    if (ask === "sign") {
      const time = timestamp === undefined ? undefined : new Date(timestamp * 1000);
      const signed = await root.signWebhook(body, secret, { name, id, time });
      return { headers: Object.fromEntries(new Headers(signed)) };
    }
    const found = await root.verifyWebhook(body, headers, secret, { name });
    if (found.tag !== "unknown") return { webhook: found.tag, value: encoded(type, found.value) };
    return { webhook: null, body: Buffer.from(found.body).toString("base64") };
  } catch (error) {
    return { error: describe(error) };
  }
}

async function callOnce(call, texts, client) {
  const signal = call.cancel_after_ms && AbortSignal.timeout(call.cancel_after_ms);
  const args = [];
  if (codecs.has(call.arg_type)) args.push(codecs.get(call.arg_type).parse(texts.arg));
  else if (call.arg?.content !== undefined) args.push(fileFromJson(HttpFile, call.arg));
  if (call.upload) args.push(call.upload.text ?? letters(call.upload.stream));
  const kept = {};
  try {
    return await perform(call, routeNamed(call.route), client, [...args, { signal }], kept);
  } catch (error) {
    return { error: describe(error, signal), ...kept };
  }
}

/** `last` is the client for the last call. */
async function callAll(call, texts, client, last) {
  const count = call.repeat ?? call.concurrent;
  if (count === undefined) return callOnce(call, texts, last);
  const pending = [];
  for (let index = 1; index <= count; index++) {
    pending.push(callOnce(call, texts, index === count ? last : client));
    if (!call.repeat) continue;
    await pending.at(-1);
    if (index < count) await sleep(call.pause_ms ?? 0);
  }
  const replies = await Promise.all(pending);
  const failures = replies.filter((it) => it.error);
  return { ...((call.concurrent && failures[0]) || replies.at(-1)), failures: failures.length };
}

await serve(async (call, texts) => {
  if (call.ask === "can_cancel") return { yes: true };
  if (call.ask === "peak_memory") return { bytes: process.resourceUsage().maxRSS * 1024 };
  if (call.ask === "webhook" || call.ask === "sign") return webhook(call);
  if (call.ask) return codeFlow(call);
  const report = {};
  const client = new root.Client({
    ...optionsFor(loaded, call.client, report),
    ...observersFor(call, report),
  });
  const last = call.derive ? client.with(optionsFor(loaded, call.derive, report)) : client;
  const reply = await callAll(call, texts, client, last);
  const printed = inspect(last, { showHidden: true, depth: null }) + JSON.stringify(last);
  return { client: printed, ...reply, ...report };
});
