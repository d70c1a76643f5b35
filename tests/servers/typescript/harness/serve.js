// serve.js SPEC_DIR [ARGUMENT]...: runs the generated server, as ../../README.md describes.

import { createServer } from "node:http";
import { build } from "./package.js";
import { scripted } from "./scripts.js";

const options = JSON.parse(process.env.SERVE_OPTIONS ?? "{}");
const load = build(process.argv.slice(2));
const server = await load("server.js");
const { $Description } = await load("contract.js");

const { routes = [] } = JSON.parse($Description.contract);
const scopes = routes.flatMap((route) => route.security ?? []).flatMap((it) => it.scopes ?? []);

function verify(...parts) {
  if (parts.includes("bad")) return undefined;
  const permissions = parts.filter((it) => it === "staff");
  return { identity: parts[0], scopes: parts.includes("weak") ? [] : scopes, permissions };
}

async function tellRoute(context, next) {
  context.addHeader("X-Route", context.route.id);
  context.addHeader("X-Template", context.route.template);
  context.addHeader("X-Attributes", stringify(context.route.attributes));
  await next();
}

function onFailure({ status, rule = null, path = null }, context) {
  return Response.json({ oops: rule, path, route: context?.route.id ?? null }, { status });
}

const { stringify } = await load("runtime/json.js");
const { body_bytes, file_bytes, depth, form_parts, idle_seconds } = options.limits ?? {};
const handlers = options.scripts ? await scripted(load, options.scripts) : server.samples;
const app = server.createApp({
  handlers: options.unimplemented ? server.unimplemented : handlers,
  verifiers: Object.fromEntries($Description.verifiers.map((name) => [name, verify])),
  limits: {
    bodyBytes: body_bytes,
    fileBytes: file_bytes,
    depth,
    formParts: form_parts,
    idleMs: idle_seconds && idle_seconds * 1000,
  },
  middleware: options.scripts ? [tellRoute] : [],
  onFailure: options.hook ? onFailure : undefined,
});

async function listener() {
  if (!options.mounted) return (await load("runtime/server/node.js")).toNodeListener(app);
  const [{ Hono }, { getRequestListener }] = await Promise.all([
    import("hono"),
    import("@hono/node-server"),
  ]);
  return getRequestListener(new Hono().mount("/mounted", app).fetch);
}

// Tests keep a connection for longer than Node would.
const http = createServer({ keepAliveTimeout: 120_000 }, await listener());
http.listen(0, "127.0.0.1", () => {
  console.log(`http://127.0.0.1:${http.address().port}${options.mounted ? "/mounted" : ""}`);
});
