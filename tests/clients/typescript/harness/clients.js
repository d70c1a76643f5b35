// Turns the kit's settings of a client into the options of a generated `Client`.

import { dispatcherFor } from "./dispatcher.js";

export function camelCase(name) {
  return name.replace(/[_.-]+(.)/g, (_, letter) => letter.toUpperCase());
}

/** Gives the next secret each time, and then repeats the last. */
function provider(secrets) {
  return async () => (secrets.length > 1 ? secrets.shift() : secrets[0]);
}

function credentialFor(root, given, report) {
  if (typeof given === "string" || "username" in given) return given;
  if (given.provider) return provider(given.provider);
  report.rotated ??= [];
  return new root.OAuth({
    accessToken: given.access_token,
    clientId: given.client_id,
    clientSecret: given.client_secret,
    refreshToken: given.refresh_token,
    scopes: given.scopes,
    onRefreshToken: (token) => report.rotated.push(token),
  });
}

/** `report` collects the keys that callbacks add to the reply. */
export function optionsFor({ root, codecs }, given, report) {
  const { token_provider: tokens, basic, credentials = {}, settings = {} } = given;
  const pairs = Object.entries(credentials).map(([name, value]) => [
    camelCase(name),
    credentialFor(root, value, report),
  ]);
  return {
    baseUrl: given.base_url,
    token: tokens ? provider(tokens) : given.token,
    app: basic && { key: basic[0], secret: basic[1] },
    credentials: Object.fromEntries(pairs),
    selectUser: settings.select_user,
    selectAdmin: settings.select_admin,
    pathRoot: settings.path_root && codecs.get("common.PathRoot").fromJson(settings.path_root),
    dispatcher: dispatcherFor(given),
    headers: given.headers,
    timeoutMs: given.timeout_ms,
    maxEventBytes: given.max_event_bytes,
    maxRetries: given.max_retries,
    backoffMs: given.backoff_ms,
  };
}

/** The hooks and the logger that a call asks for. */
export function observersFor({ hooks, log }, report) {
  const options = {};
  if (log) {
    report.log = [];
    options.logger = { debug: (line) => report.log.push(line) };
  }
  if (hooks) {
    Object.assign(report, { hooks: [], hooks_saw: "" });
    const note = (line, event) => {
      report.hooks.push(line);
      report.hooks_saw += JSON.stringify({ ...event, headers: [...event.headers] });
    };
    options.onRequest = (request) => {
      note(`before ${request.route} ${request.method}`, request);
      request.headers.set("X-Hook", request.route);
    };
    options.onResponse = (response) => note(`after ${response.route} ${response.status}`, response);
  }
  return options;
}
