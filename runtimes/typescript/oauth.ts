// OAuth 2 credentials, which fetch access tokens and keep them.

import type { Endpoint } from "./endpoint.js";
import { type Login, plainLogin, provide } from "./login.js";
import type { Provided, Settings } from "./options.js";
import type { Scheme } from "./security.js";
import { onAbort } from "./signals.js";
import { requestTokens, schemeUrl, type TokenClient, type Tokens } from "./tokens.js";

/** What an {@link OAuth} is made from. */
export interface OAuthOptions {
  /** A token to send until the server refuses it. */
  accessToken?: Provided<string> | undefined;
  clientId?: string | undefined;
  /** Without a refresh token, the client fetches tokens by client credentials. */
  clientSecret?: string | undefined;
  refreshToken?: string | undefined;
  /** The scopes to ask for by client credentials, in place of each route's own. */
  scopes?: readonly string[] | undefined;
  /** Replaces the spec's token URL. */
  tokenUrl?: string | undefined;
  /** Gets each new refresh token that the server sends, so that you can store it. It is awaited. */
  onRefreshToken?: ((refreshToken: string) => unknown) | undefined;
}

/** A token is replaced this long before it ends, or else halfway through its life. */
const MARGIN_MS = 60_000;

interface Held {
  token: string;
  /** The time at which it is replaced. */
  until: number;
}

/** The token from one token URL, for one set of scopes. */
interface Slot {
  /** True once the server has refused the caller's own access token. */
  wasRefused?: boolean;
  held?: Held | undefined;
  fetching?: Promise<Held> | undefined;
}

/** Waits for a promise that others wait for too, and so is not cancelled with the signal. */
function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const stopWaiting = onAbort(signal, () => reject(signal?.reason));
    promise.then(resolve, reject).finally(stopWaiting);
  });
}

/** Credentials for an OAuth 2 scheme. All the clients that are given one share its tokens. */
export class OAuth {
  readonly #options: OAuthOptions;
  readonly #slots = new Map<string, Slot>();

  constructor(options: OAuthOptions) {
    this.#options = { ...options };
  }

  /** @internal */
  tokenClient(scheme: Scheme, settings: Settings, endpoint?: Endpoint): TokenClient {
    const { clientId = "", clientSecret, tokenUrl = scheme.tokenUrl } = this.#options;
    const url = schemeUrl(
      "tokenUrl",
      tokenUrl,
      settings.baseUrl ?? scheme.baseUrl ?? endpoint?.baseUrl,
    );
    return { url, clientId, clientSecret, settings };
  }

  /** @internal */
  clientId(): string | undefined {
    return this.#options.clientId;
  }

  #canFetch(scheme: Scheme): boolean {
    const { clientId, clientSecret, refreshToken, tokenUrl = scheme.tokenUrl } = this.#options;
    return !!(tokenUrl && clientId && (clientSecret || refreshToken));
  }

  /** @internal */
  hasTokens(scheme: Scheme): boolean {
    return this.#options.accessToken !== undefined || this.#canFetch(scheme);
  }

  /**
   * An access token. It also tells `login` what to hide, and what to do after a 401.
   * @internal
   */
  async token(
    scheme: Scheme,
    routeScopes: string[],
    endpoint: Endpoint,
    settings: Settings,
    login: Login,
  ): Promise<string> {
    const { accessToken, clientSecret = "", refreshToken = "", scopes } = this.#options;
    login.secrets.push(clientSecret, refreshToken);
    if (!this.#canFetch(scheme)) return provide(accessToken ?? "");
    const client = this.tokenClient(scheme, settings, endpoint);
    const wanted = refreshToken ? [] : [...new Set(scopes ?? routeScopes)];
    const key = [client.url, ...[...wanted].sort()].join(" ");
    const slot = this.#slots.get(key) ?? {};
    this.#slots.set(key, slot);

    const refuseOthers = login.refuse;
    let held: Held | undefined;
    login.refuse = () => {
      refuseOthers?.();
      slot.wasRefused = true;
      // Another call may have replaced the token already.
      if (slot.held === held) slot.held = undefined;
    };
    if (accessToken !== undefined && !slot.wasRefused) return provide(accessToken);
    held = slot.held;
    if (!held || Date.now() >= held.until) {
      settings.signal?.throwIfAborted();
      slot.fetching ??= this.#fetch(slot, client, wanted.join(" "));
      held = await unlessAborted(slot.fetching, settings.signal);
    }
    return held.token;
  }

  async #fetch(slot: Slot, client: TokenClient, scope: string): Promise<Held> {
    const { refreshToken: old, onRefreshToken } = this.#options;
    const form = old
      ? { grant_type: "refresh_token", refresh_token: old }
      : { grant_type: "client_credentials", ...(scope ? { scope } : {}) };
    const started = Date.now();
    let tokens: Tokens;
    try {
      tokens = await requestTokens(client, form);
    } finally {
      slot.fetching = undefined;
    }
    const { accessToken, refreshToken, expiresIn } = tokens;
    const life = (expiresIn ?? Number.POSITIVE_INFINITY) * 1000;
    const held = { token: accessToken, until: started + Math.max(life - MARGIN_MS, life / 2) };
    // The token is kept first, because the callback may fail, or make a call of its own.
    slot.held = held;
    if (old && refreshToken && refreshToken !== old) {
      this.#options.refreshToken = refreshToken;
      await onRefreshToken?.(refreshToken);
    }
    return held;
  }

  /**
   * The login for a route that takes what its protocol does. A plain token or app's key wins.
   * @internal
   */
  async protocolLogin(scheme: Scheme, endpoint: Endpoint, settings: Settings): Promise<Login> {
    const { clientId: key, clientSecret: secret } = this.#options;
    const hasOwn = settings.headers.some(([name]) => /^authorization$/i.test(name));
    const isWanted = endpoint.credentials?.includes("bearer") && settings.token === undefined;
    if (hasOwn || !isWanted || !this.hasTokens(scheme)) {
      const app = settings.app ?? (key && secret ? { key, secret } : undefined);
      return plainLogin(endpoint, { ...settings, app });
    }
    const login: Login = { headers: [], secrets: [] };
    const token = `${await this.token(scheme, [], endpoint, settings, login)}`;
    login.headers.push(["Authorization", `Bearer ${token}`]);
    login.secrets.push(token);
    return login;
  }
}
