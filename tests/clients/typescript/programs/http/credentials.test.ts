// What the shared scenarios cannot say about credentials, hooks and statuses.

import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "node:util";
import { authorize, Client, HttpError, isNotFound, isServerError, OAuth, OAuthError } from "api";
import * as access from "api/access";
import * as billing from "api/billing";
import * as awkward from "awkward";
import * as odd from "awkward/odd";
import * as dropbox from "dropbox";
import * as store from "dropbox/store";
import { serve } from "./server.js";

const APP = { clientId: "app", clientSecret: "hush-hush" };
const credentials = { key: "hush-key" };

test("the caller's own fetch may add the credentials", async (t) => {
  const { baseUrl, seen } = await serve(t);
  const own = (url: string, init: RequestInit) =>
    fetch(url, { ...init, headers: { "X-Own": "1" } });
  await access.byKey(new Client({ baseUrl, fetch: own }));
  await assert.rejects(
    access.byKey(new Client({ baseUrl })),
    /credentials\.key \(or set DESK_API_KEY\)/,
  );
  assert.deepEqual(
    seen.map((it) => it.headers["x-own"]),
    ["1"],
  );
});

test("a fetch that puts the URL in its error does not show the key", async (t) => {
  const { baseUrl } = await serve(t);
  const fetch = (url: string) => Promise.reject(new Error(`no route to ${url}`));
  const client = new Client({
    baseUrl,
    fetch,
    maxRetries: 0,
    credentials: { queryKey: "hush&hush" },
  });
  const printed = inspect(await access.byQuery(client, { text: "" }).catch((error) => error));
  assert.match(printed, /key=\*\*\*/);
  assert.doesNotMatch(printed, /hush/);
});

test("the environment is read when a client is created", async (t) => {
  const { baseUrl, seen } = await serve(t);
  process.env.DESK_API_KEY = "first";
  const client = new Client({ baseUrl });
  delete process.env.DESK_API_KEY;
  await access.byKey(client.with({ maxRetries: 0 }));
  assert.equal(seen[0]?.headers["x-api-key"], "first");
});

test("a hook that fails ends the call, even with an error that would be retried", async (t) => {
  const { baseUrl, seen } = await serve(t);
  const error = new HttpError("mine", { response: { status: 429, headers: new Headers() } });
  const fail = () => Promise.reject(error);
  const client = new Client({ baseUrl, credentials, backoffMs: 1 });
  await assert.rejects(access.byKey(client.with({ onRequest: fail })), (it) => it === error);
  assert.equal(seen.length, 0);
  await assert.rejects(access.byKey(client.with({ onResponse: fail })), (it) => it === error);
  assert.equal(seen.length, 1);
});

test("a hook's headers are checked, and it sees no credential among the extra ones", async (t) => {
  const { baseUrl, seen } = await serve(t);
  const client = new Client({ baseUrl, headers: { "X-Api-Key": "hush-key", "X-Team": "blue" } });
  await access.byKey(
    client.with({
      onRequest({ headers }) {
        assert.equal(headers.get("x-api-key"), null);
        headers.delete("x-team");
      },
    }),
  );
  assert.deepEqual(
    [seen[0]?.headers["x-api-key"], seen[0]?.headers["x-team"]],
    ["hush-key", undefined],
  );
  const wrong = client.with({ onRequest: ({ headers }) => headers.set("X-Team", "é") });
  await assert.rejects(access.byKey(wrong), { name: "ValidationError" });
});

test("cancelling the call that began a fetch does not fail the others", async (t) => {
  const controller = new AbortController();
  const { baseUrl, seen } = await serve(t, async ({ url }) => {
    if (url !== "/oauth/token") return undefined;
    controller.abort();
    await assert.rejects(first, { name: "AbortError" });
    return { access_token: "token" };
  });
  const client = new Client({ baseUrl, credentials: { oauth: new OAuth(APP) } });
  const first: Promise<void> = access.byOauth(client, { signal: controller.signal });
  await access.byOauth(client);
  assert.deepEqual(
    seen.map((it) => it.url),
    ["/oauth/token", "/access/by_oauth"],
  );
});

test("another token URL, and a token for each set of scopes", async (t) => {
  const [api, auth] = [await serve(t), await serve(t, () => ({ access_token: "token" }))];
  const oauth = new OAuth({ ...APP, tokenUrl: `${auth.baseUrl}/other?a=b` });
  const client = new Client({ baseUrl: api.baseUrl, credentials: { oauth } });
  await access.byOauth(client);
  await access.store(client, new Blob(["hi"]));
  await access.byOauth(client);
  const asked = auth.seen.map((it) => [it.url, new URLSearchParams(it.body).get("scope")]);
  assert.deepEqual(asked, [
    ["/other?a=b", "read"],
    ["/other?a=b", "read pay"],
  ]);
  assert.doesNotMatch(inspect(oauth, { showHidden: true }) + JSON.stringify(oauth), /hush/);
});

test("a token response is bounded", async (t) => {
  const { baseUrl } = await serve(t, () => `{"access_token": "token"}${" ".repeat(2 << 20)}`);
  const client = new Client({ baseUrl, credentials: { oauth: new OAuth(APP) } });
  await assert.rejects(access.byOauth(client), OAuthError);
});

test("a callback that fails ends the call, but loses no token", async (t) => {
  const { baseUrl, seen } = await serve(t, () => ({ access_token: "token", refresh_token: "new" }));
  const onRefreshToken = () => Promise.reject(new Error("the disk is full"));
  const oauth = new OAuth({ ...APP, refreshToken: "old", onRefreshToken });
  const client = new Client({ baseUrl, credentials: { oauth } });
  await assert.rejects(access.byOauth(client), /the disk is full/);
  await access.byOauth(client);
  assert.equal(seen.length, 2);
});

test("a stream is not repeated after a 401, but the next call has a new token", async (t) => {
  const { baseUrl, seen } = await serve(t, ({ headers }, response) => {
    if (headers.authorization === "Bearer old") response.statusCode = 401;
    return { access_token: "new" };
  });
  const oauth = new OAuth({ ...APP, accessToken: "old" });
  const client = new Client({ baseUrl, credentials: { oauth } });
  await assert.rejects(access.store(client, new Blob(["hi"]).stream()), { status: 401 });
  await access.store(client, new Blob(["hi"]).stream());
  assert.deepEqual(
    seen.map((it) => it.url),
    ["/stored", "/oauth/token", "/stored"],
  );
});

test("the code flow needs a client id", async () => {
  await assert.rejects(authorize(new Client(), "oauth"), /clientId \(or set DESK_CLIENT_ID\)/);
  // @ts-expect-error: this scheme has no code flow
  await assert.rejects(authorize(new Client(), "key"), { name: "ValidationError" });
});

test("a call's own timeout wins over the route's", async (t) => {
  const { baseUrl } = await serve(t, () => new Promise(() => {}));
  const call = billing.wait(new Client({ baseUrl, credentials }), { timeoutMs: 50 });
  await assert.rejects(call, /no progress in 50 ms/);
});

test("a test of the status narrows the error, and rules out no other", async (t) => {
  const { baseUrl } = await serve(t, (_, response) => void response.writeHead(400));
  const error: unknown = await billing
    .audit(new Client({ baseUrl, credentials }))
    .catch((it) => it);
  assert.ok(error instanceof HttpError);
  if (isNotFound(error)) assert.fail(`${error.status satisfies 404}`);
  if (isServerError(error)) assert.fail(`${error.status === 503}`);
  assert.equal(error.status, 400);
});

test("an error of text that was cut short is not the route's own", async (t) => {
  const { baseUrl } = await serve(t, (_, response) => {
    response.statusCode = 500;
    return "x".repeat(2 << 20);
  });
  await assert.rejects(billing.settle(new Client({ baseUrl, credentials })), HttpError);
});

test("schemes with awkward names", async (t) => {
  const { baseUrl, seen } = await serve(t);
  const client = new awkward.Client({
    baseUrl,
    token: "plain",
    credentials: { token: "1", class: "2", constructor_: "3", myKey: "4" },
  });
  await odd.all(client);
  const sent = ["a", "b", "c", "d"].map((name) => seen[0]?.headers[`x-${name}`]);
  assert.deepEqual([...sent, seen[0]?.headers.authorization], ["1", "2", "3", "4", undefined]);
  // @ts-expect-error: the spec has no such scheme
  new awkward.Client({ credentials: { key: "" } });
});

test("the status chooses among an untagged error's ranges", async (t) => {
  for (const [status, tag] of [
    [404, "missing"],
    [418, "refused"],
    [503, "failed"],
  ] as const) {
    const { baseUrl } = await serve(t, (_, response) => {
      response.statusCode = status;
      return '"no"';
    });
    const error = await odd.ranged(new awkward.Client({ baseUrl })).catch((it) => it);
    assert.ok(odd.ranged.isError(error));
    assert.deepEqual(error.error, { tag, value: "no" });
  }
});

test("a typed rejection is an HttpError, and a derived client can drop a setting", async (t) => {
  const { baseUrl, seen } = await serve(t, (_, response) => {
    response.statusCode = 401;
    return { error: { ".tag": "invalid_access_token" } };
  });
  const team = new dropbox.Client({ baseUrl, selectUser: "a", pathRoot: { tag: "home" } });
  const client: dropbox.Client = team.with({ selectUser: null });
  const error: unknown = await store.stat(client).catch((it) => it);
  assert.ok(client instanceof dropbox.Client && error instanceof dropbox.HttpError);
  assert.ok(!dropbox.isAccessError(error) && dropbox.isAuthError(error));
  assert.equal(error.error.tag, "invalid_access_token");
  assert.equal(seen[0]?.headers["dropbox-api-select-user"], undefined);
  assert.equal(seen[0]?.headers["dropbox-api-path-root"], '{".tag":"home"}');
});
