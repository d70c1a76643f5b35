// Handlers that do what the file named by the header `Test-Script` says.

import { once } from "node:events";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const SECRET = "a secret of the handler";
const CHUNK_BYTES = 1 << 16;

function* filler(size) {
  for (let at = 0; at < size; at += CHUNK_BYTES)
    yield Buffer.alloc(Math.min(CHUNK_BYTES, size - at), "x");
}

async function finish(how, signal) {
  if (how === "raise") throw new Error(SECRET);
  if (how !== "hang") return;
  if (!signal.aborted) await once(signal, "abort");
  throw signal.reason;
}

/** The handlers of every namespace, for the scripts in `folder`. */
export async function scripted(load, folder) {
  const { Failure, StreamEvent, samples, streamed } = await load("server.js");
  const { HttpFile } = await load("runtime/files.js");
  const { isObject, parse, printJson } = await load("runtime/json.js");
  const { typed, typedError, typedResult } = await load("runtime/server/samples.js");

  /** Reads the files in some JSON, and puts their JSON form in their place. */
  async function withFilesRead(json, seen, discard) {
    if (json instanceof HttpFile) {
      const chunks = [];
      for await (const chunk of json) {
        seen.size += chunk.length;
        if (!discard) chunks.push(chunk);
      }
      const entries = {
        content: Buffer.concat(chunks),
        name: json.name,
        media_type: json.mediaType,
      };
      return Object.fromEntries(Object.entries(entries).filter(([, it]) => it !== undefined));
    }
    if (!Array.isArray(json) && !isObject(json)) return json;
    const entries = [];
    for (const [key, it] of Object.entries(json))
      entries.push([key, await withFilesRead(it, seen, discard)]);
    return Array.isArray(json) ? entries.map(([, it]) => it) : Object.fromEntries(entries);
  }

  async function record(call, args, { discard }, path) {
    const seen = { route: call.route.id, identity: call.caller?.identity ?? null, size: 0 };
    const { shapes, route } = call.binding;
    const arg = await withFilesRead(shapes.arg.encode(args[0], "serve"), seen, discard);
    if (route.request.body === "stream") await withFilesRead(args.at(-1), seen, true);
    seen.peak_memory = process.resourceUsage().maxRSS * 1024;
    writeFileSync(`${path}.new`, printJson(discard ? seen : { ...seen, arg }));
    renameSync(`${path}.new`, `${path}.seen`);
  }

  async function* itemsOf(call, items, then, onCancel) {
    const values = items.map((it) => typed(call.binding.shapes.item, it));
    try {
      for (const [at, value] of values.entries()) yield new StreamEvent(value, String(at + 1));
      while (then === "repeat") yield values.at(-1);
      await finish(then, call.signal);
    } finally {
      onCancel();
    }
  }

  async function act(call, script, onCancel) {
    call.status = script.status;
    for (const [name, value] of Object.entries(script.add ?? {})) call.addHeader(name, value);
    if ("fail" in script) throw new Failure(script.fail, "as the script says");
    if ("error" in script) throw call.error(typedError(call, script.error, script.tag));
    if (!("result" in script)) await finish(script.then, call.signal).finally(onCancel);
    const [{ stream, key }] = call.binding.route.results;
    if (!stream) {
      const content = async function* () {
        yield* filler(script.download ?? 0);
      };
      return typedResult(call, script.result, content());
    }
    const items = itemsOf(
      call,
      key === undefined ? script.result : script.result[key],
      script.then,
      onCancel,
    );
    if (key === undefined) return items;
    return typed(call.binding.shapes.result, { ...script.result, [key]: streamed(items) });
  }

  async function handle(sample, call, ...args) {
    const name = call.header("Test-Script");
    if (name === undefined) return sample(call, ...args);
    const script = parse(readFileSync(join(folder, name), "utf8"));
    const path = join(folder, name.replace(/\.json$/, ""));
    await record(call, args, script, path);
    const onCancel = () => call.signal.aborted && writeFileSync(`${path}.cancelled`, "");
    return script.echo ? args[0] : act(call, script, onCancel);
  }

  const mapValues = (object, change) =>
    Object.fromEntries(Object.entries(object).map(([key, it]) => [key, change(it)]));
  return mapValues(samples, (own) => mapValues(own, (sample) => handle.bind(null, sample)));
}
