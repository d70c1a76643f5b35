import { Client } from "twilio-api";
import * as calls from "twilio-api/calls";
import * as messages from "twilio-api/messages";

const accountSid = `AC${"a".repeat(32)}`;
const messageSid = `SM${"1".repeat(32)}`;
const callSid = `CA${"1".repeat(32)}`;

export function connect(baseUrl: string) {
  const accountSidAuthToken = { username: accountSid, password: "made-up" };
  return new Client({ baseUrl, credentials: { accountSidAuthToken }, maxRetries: 0 });
}

export async function sendMessage(client: Client) {
  const message = await messages.create(client, {
    accountSid,
    to: "+15555550100",
    from: "+15555550199",
    body: "Prêt à 5 h & 10 % off",
    mediaUrl: ["https://example.com/1.png", "https://example.com/2.png"],
  });
  return [message.sid, message.status, message.body];
}

export async function getMessage(client: Client) {
  const message = await messages.fetch(client, { accountSid, sid: messageSid });
  return [message.status, message.errorCode, message.price];
}

export async function listMessages(client: Client) {
  const found = messages.list.items(client, { accountSid, to: "+15555550100", pageSize: 2 });
  const sids = [];
  for await (const message of found) sids.push(message.sid);
  return sids;
}

export async function makeCall(client: Client) {
  const call = await calls.create(client, {
    accountSid,
    to: "+15555550100",
    from: "+15555550199",
    twiml: "<Response><Say>Hello</Say></Response>",
    record: true,
    statusCallbackEvent: ["ringing", "answered"],
  });
  return [call.sid, call.status];
}

export async function hangUp(client: Client) {
  const call = await calls.update(client, {
    accountSid,
    sid: callSid,
    status: "completed",
  });
  return [call.status, call.duration];
}
