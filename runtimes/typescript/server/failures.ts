// Answers with a failure: as the user's hook says, or else in the protocol's form.

import { DeclaredError, type Failure } from "./api.js";
import type { Call } from "./call.js";
import { errorReply, has, type Reply } from "./replies.js";

const TITLES: Record<number, string> = {
  400: "Bad Request",
  401: "Unauthorized",
  402: "Payment Required",
  403: "Forbidden",
  404: "Not Found",
  405: "Method Not Allowed",
  406: "Not Acceptable",
  408: "Request Timeout",
  409: "Conflict",
  410: "Gone",
  411: "Length Required",
  412: "Precondition Failed",
  413: "Content Too Large",
  414: "URI Too Long",
  415: "Unsupported Media Type",
  416: "Range Not Satisfiable",
  422: "Unprocessable Content",
  423: "Locked",
  428: "Precondition Required",
  429: "Too Many Requests",
  451: "Unavailable For Legal Reasons",
  500: "Internal Server Error",
  501: "Not Implemented",
  502: "Bad Gateway",
  503: "Service Unavailable",
  504: "Gateway Timeout",
  507: "Insufficient Storage",
};

export function usualReply(failure: Failure, call: Call | undefined, isText: boolean): Reply {
  const { status, detail, rule, path } = failure;
  const title = TITLES[status] ?? "Failure";
  const reply = (mediaType: string, text: string): Reply => {
    const body = new TextEncoder().encode(text);
    return withHeaders({ status, lines: ["content-type", mediaType], body }, failure);
  };
  const challenge = call?.binding.route.challenge;
  if (status === 401 && challenge) return reply("application/json", challenge);
  if (isText) {
    return reply(
      "text/plain; charset=utf-8",
      `${call ? `${call.route.id}: ` : ""}${detail || title}\n`,
    );
  }
  const problem = { title, status, detail: detail || undefined, rule, path };
  return reply("application/problem+json", JSON.stringify(problem));
}

/** The reply for what the hook has returned, or `undefined` if the usual one must do. */
export async function hookReply(
  answer: unknown,
  failure: Failure,
  call: Call | undefined,
): Promise<Reply | undefined> {
  if (answer === undefined || answer === null) return undefined;
  if (answer instanceof DeclaredError) {
    if (!call?.binding.route.error) return undefined;
    return withHeaders(errorReply(call, answer.error, failure.status), failure);
  }
  // Frameworks replace the class `Response`, so `instanceof` cannot tell.
  const response = answer as Response;
  const body = new Uint8Array(await response.arrayBuffer());
  const lines: string[] = [];
  response.headers.forEach((value, name) => {
    if (name !== "content-length" && name !== "transfer-encoding") lines.push(name, value);
  });
  if (response.status < 200) throw new TypeError("the hook's response has no status");
  return withHeaders({ status: response.status, lines, body }, failure);
}

function withHeaders(reply: Reply, { headers }: Failure): Reply {
  for (const [name, value] of Object.entries(headers)) {
    if (!has(reply, name)) reply.lines.push(name, value);
  }
  return reply;
}
