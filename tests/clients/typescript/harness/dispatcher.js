// A dispatcher that uses a proxy or trusts a certificate, like one that a user makes with undici.

import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { connect as connectTls } from "node:tls";

async function tunnel(proxy, path) {
  const [{ statusCode }, socket] = await once(
    request(proxy, { method: "CONNECT", path }).end(),
    "connect",
  );
  if (statusCode === 200) return socket;
  socket.destroy();
  throw new Error(`the proxy responded with ${statusCode}`);
}

async function connectThrough(proxy, ca, { protocol, hostname: host, port }) {
  const socket = await tunnel(proxy, `${host}:${port}`);
  if (protocol === "http:") return socket;
  const secure = connectTls({ socket, host, ca });
  await once(secure, "secureConnect");
  return secure;
}

/** undici's `Agent`, which Node does not export. The first `Response` creates a global one. */
function agentClass() {
  new Response();
  return globalThis[Symbol.for("undici.globalDispatcher.1")].constructor;
}

export function dispatcherFor({ proxy, trust }) {
  if (!proxy && !trust) return undefined;
  const ca = trust && readFileSync(trust);
  const connect = (target, done) =>
    connectThrough(proxy, ca, target).then((socket) => done(null, socket), done);
  return new (agentClass())({ connect: proxy ? connect : { ca } });
}
