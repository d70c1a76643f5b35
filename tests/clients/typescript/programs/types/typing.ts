// What the compiler says of enums, choices, constants and null. This is compiled, and never run.

import type { Client, Json } from "api";
import * as alike from "api/alike";
import * as desk from "api/desk";
import * as odd from "api/odd";

export function describe(part: desk.Part): Json {
  switch (part.type) {
    case "text":
      return part.text;
    case "image":
      return part.url;
    default:
      return part.$unknown;
  }
}

export function forgetsUnknownMembers(part: desk.Part): void {
  // @ts-expect-error: an unknown member has no URL
  if (part.type !== "text") part.url;
}

export async function constants(client: Client): Promise<void> {
  await alike.create(client, { model: "small", messages: [{ role: "user", content: "hi" }] });
  // @ts-expect-error: without `role`, it could be either message
  await alike.create(client, { model: "small", messages: [{ content: "hi" }] });
  // @ts-expect-error: a system message has no parts
  await alike.create(client, { model: "small", messages: [{ role: "system", content: [] }] });
  await desk.create(client, { body: [{ text: "hi" }, { type: "image", url: "u" }] });
  // @ts-expect-error: that is the constant of another member
  await desk.echoPart(client, { type: "image", text: "hi" });
  await desk.echoPart(client, await desk.echoPart(client, { $unknown: 5 }));
  await desk.list(client);
  (await desk.health(client)).ok satisfies true;
}

export async function enums(client: Client): Promise<void> {
  await desk.list(client, { status: "novel", priority: desk.Priority.members.high });
  // @ts-expect-error: the enum is closed
  await desk.list(client, { priority: 3 });
  await odd.echoHolder(client, { code: 7, effort: "very-low", size: false, tree: [1, { a: [] }] });
  desk.Status.members.on_hold satisfies "on-hold";
  "open" satisfies Extract<desk.Status, "open">;
}

export async function nulls(client: Client): Promise<void> {
  const ticket = await desk.update(client, { id: 7, assignee: null, address: { zip: null } });
  ticket.assignee satisfies string | null;
  ticket.refund satisfies string | undefined;
  // @ts-expect-error: a ticket cannot be without a body
  await desk.update(client, { id: 7, body: null });
}

export async function writeOnly(client: Client): Promise<void> {
  const account = await desk.register(client, { name: "n", password: "p" });
  // @ts-expect-error: a result has no password
  account.password satisfies string;
  // @ts-expect-error: and a request needs one
  await desk.register(client, account);
}
