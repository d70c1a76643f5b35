// http2_front.mjs ORIGIN CERTIFICATE KEY [FAULT]...: a TLS reverse proxy for ORIGIN. It prints its own URL.
// It prefers HTTP/2, and injects one FAULT (see scenarios.yaml) into each of the first HTTP/2 requests.
// HTTP/1.1 is passed through.

import { readFileSync } from "node:fs";
import { request } from "node:http";
import { constants, createServer as createHttp2Server } from "node:http2";
import { connect } from "node:net";
import { pipeline } from "node:stream";
import { createServer as createTlsServer } from "node:tls";

const [origin, certificate, key, ...faults] = process.argv.slice(2);
const tls = createTlsServer({
  cert: readFileSync(certificate),
  key: readFileSync(key),
  ALPNProtocols: ["h2", "http/1.1"],
});
const http2 = createHttp2Server();
const ownOrigin = () => `https://127.0.0.1:${tls.address().port}`;
// A client that has given up may disconnect at any point.
const ignore = () => {};

function respond(stream, reply) {
  const { connection, ...headers } = reply.headers;
  if (headers.location) headers.location = headers.location.replace(origin, ownOrigin());
  stream.respond({ ...headers, ":status": reply.statusCode });
  // Node ends a response without a body by itself.
  if (stream.writableEnded) reply.resume();
  else reply.pipe(stream);
}

function forward(stream, head) {
  const headers = Object.fromEntries(
    Object.entries(head).filter(([name]) => !name.startsWith(":")),
  );
  headers.via = "2 front";
  const onward = request(origin, { method: head[":method"], path: head[":path"], headers });
  const cut = () => stream.destroy(new Error("cut"));
  onward.on("error", cut);
  onward.on("response", (reply) => stream.destroyed || respond(stream, reply.on("error", cut)));
  stream.on("close", () => onward.destroy());
  stream.pipe(onward);
}

http2.on("stream", (stream, head) => {
  stream.on("error", ignore);
  const fault = faults.shift();
  if (fault === "refuse") return stream.close(constants.NGHTTP2_REFUSED_STREAM);
  if (fault === "answer_early") {
    stream.respond({ ":status": 401 });
    return stream.end("too early", () => stream.close(constants.NGHTTP2_NO_ERROR));
  }
  if (fault === "go_away") stream.session.goaway(constants.NGHTTP2_NO_ERROR, stream.id);
  forward(stream, head);
});

tls.on("secureConnection", (socket) => {
  if (socket.alpnProtocol === "h2") http2.emit("connection", socket);
  else pipeline(socket, connect(new URL(origin).port, "127.0.0.1"), socket, ignore);
});
tls.listen(0, "127.0.0.1", () => console.log(ownOrigin()));
