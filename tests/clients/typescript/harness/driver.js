// Makes the calls of the shared scenarios with a generated client, and reports what happened.

import { inspect } from "node:util";
import { dispatcherFor } from "./dispatcher.js";
import { load, Raw, serve } from "./package.js";

const { root, namespaces, codecs, ir } = await load(process.argv.slice(2));

function encoded(type, value) {
  return type && value !== null ? new Raw(codecs.get(type).stringify(value)) : null;
}

function routeNamed(label) {
  const [namespace, ...words] = label.replace(":", "_v").split("/");
  const name = words.join("_").replace(/_(.)/g, (_, letter) => letter.toUpperCase());
  return namespaces.get(namespace)[name];
}

function clientFor({ token_provider: tokens, basic, ...given }) {
  return new root.Client({
    baseUrl: given.base_url,
    token: tokens ? async () => (tokens.length > 1 ? tokens.shift() : tokens[0]) : given.token,
    app: basic && { key: basic[0], secret: basic[1] },
    dispatcher: dispatcherFor(given),
    headers: given.headers,
    timeoutMs: given.timeout_ms,
    maxRetries: given.max_retries,
    backoffMs: given.backoff_ms,
  });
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

async function perform(call, route, client, args) {
  if (call.pages) {
    const items = [];
    for await (const item of route.items(client, ...args)) {
      if (items.push(encoded(call.item_type, item)) === call.take) break;
    }
    return { items };
  }
  const found = await route(client, ...args);
  const isDownload = found?.body instanceof ReadableStream;
  const result = call.discard ? null : encoded(call.result_type, isDownload ? found.result : found);
  return isDownload ? { result, download: await drain(found) } : { result };
}

/** An iterator's error may come from the route that returns later pages. */
function routeErrorJson(error) {
  const [, namespace, name, version = ":1"] = /^(.+?)\/(.+?)(:\d+)?$/.exec(error.route);
  const type = ir().namespaces[namespace].routes[name + version].error.name;
  return routeNamed(error.route).isError(error) ? encoded(type, error.error) : null;
}

function describe(error, signal) {
  const kinds = {
    route: root.RouteError,
    http: root.HttpError,
    decode: root.DecodeError,
    timeout: root.TimeoutError,
    transport: root.TransportError,
    invalid: root.ValidationError,
  };
  const kind = Object.keys(kinds).find((name) => error instanceof kinds[name]);
  return {
    kind: kind ?? (error === signal?.reason ? "cancelled" : "other"),
    message: error.message,
    printed: inspect(error),
    status: error.status,
    body: error.body,
    request_id: error.requestId,
    value: kind === "route" ? routeErrorJson(error) : null,
  };
}

await serve(async (call, texts) => {
  if (call.ask === "can_cancel") return { yes: true };
  if (call.ask === "peak_memory") return { bytes: process.resourceUsage().maxRSS * 1024 };
  const client = clientFor(call.client);
  const signal = call.cancel_after_ms && AbortSignal.timeout(call.cancel_after_ms);
  const args = call.arg_type ? [codecs.get(call.arg_type).parse(texts.arg)] : [];
  if (call.upload) args.push(call.upload.text ?? letters(call.upload.stream));
  const printed = inspect(client, { showHidden: true, depth: null }) + JSON.stringify(client);
  try {
    return {
      client: printed,
      ...(await perform(call, routeNamed(call.route), client, [...args, { signal }])),
    };
  } catch (error) {
    return { client: printed, error: describe(error, signal) };
  }
});
