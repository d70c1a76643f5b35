namespace Runtime;

/// <summary>OAuth 2's code flow with PKCE, by which a user lets an app act for them.</summary>
public sealed class OAuthCodeFlow
{
    private readonly Transport _transport;
    private readonly SecurityScheme _scheme;
    private readonly OAuthCredential _credential;

    internal OAuthCodeFlow(Transport transport, string name)
    {
        (SecurityScheme scheme, OAuthCredential? found) = transport.Keyring.OAuth(name);
        string advice = scheme.Env is null ? "" : $", or set {scheme.Env}_CLIENT_ID";
        (_transport, _scheme) = (transport, scheme);
        _credential = found?.ClientId is not null
            ? found
            : throw new InvalidValueException(null, new Fault("must be given a client id" + advice).At(scheme.Setting));
    }

    /// <summary>Returns the URL at which a user authorises the app, with a new state and verifier.</summary>
    public OAuthAuthorization Authorize(string? redirectUri, params IEnumerable<string> scopes) =>
        InvalidValueException.Guard(null, () =>
    {
        static string RandomText() => Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(32));
        (string state, string verifier) = (RandomText(), RandomText());
        Url page = Url.Endpoint(_scheme.AuthorizeUrl!, _transport.Options.BaseUrl ?? _scheme.BaseUrl)
            ?? throw new Fault("must be an http or https URL").At("authorize_url");
        string query = Url.Form(
            ("response_type", "code"),
            ("client_id", _credential.ClientId),
            ("redirect_uri", redirectUri),
            ("scope", string.Join(' ', scopes) is [_, ..] scope ? scope : null),
            ("state", state),
            ("code_challenge", Base64Url.EncodeToString(SHA256.HashData(Encoding.UTF8.GetBytes(verifier)))),
            ("code_challenge_method", "S256"));
        return new OAuthAuthorization(page.WithPair(query).ToString(), state, verifier);
    });

    /// <summary>
    /// Exchanges the code for tokens. The redirect URI is the one that <see cref="Authorize"/> was given.
    /// </summary>
    /// <exception cref="OAuthTokenException">The server refused the code, or could not be reached.</exception>
    public async Task<OAuthTokens> ExchangeAsync(
        string? redirectUri, string code, string verifier, CancellationToken cancellationToken = default)
    {
        try
        {
            return await new TokenEndpoint(_transport, _credential, _scheme, _scheme.BaseUrl).PostAsync(
                [("grant_type", "authorization_code"), ("code", code), ("redirect_uri", redirectUri),
                    ("code_verifier", verifier)],
                cancellationToken).ConfigureAwait(false);
        }
        catch (Fault fault)
        {
            throw new InvalidValueException(null, fault);
        }
    }
}

/// <summary>The start of one user's authorisation.</summary>
public sealed class OAuthAuthorization
{
    internal OAuthAuthorization(string url, string state, string verifier) =>
        (Url, State, Verifier) = (url, state, verifier);

    /// <summary>Where to send the user.</summary>
    public string Url { get; }

    /// <summary>What the redirect back to your app must have as its <c>state</c>.</summary>
    public string State { get; }

    /// <summary>The secret to keep for <see cref="OAuthCodeFlow.ExchangeAsync"/>.</summary>
    public string Verifier { get; }
}

/// <summary>What a token endpoint gave.</summary>
public sealed class OAuthTokens
{
    internal OAuthTokens(string accessToken, string? refreshToken, TimeSpan? expiresIn) =>
        (AccessToken, RefreshToken, ExpiresIn) = (accessToken, refreshToken, expiresIn);

    /// <summary>The token for calls.</summary>
    public string AccessToken { get; }

    /// <summary>The token to store, with which a client fetches further access tokens.</summary>
    public string? RefreshToken { get; }

    /// <summary>The life of the access token.</summary>
    public TimeSpan? ExpiresIn { get; }
}

/// <summary>Requests tokens (RFC 6749). A request is never retried, and follows no redirect.</summary>
internal sealed class TokenEndpoint(
    Transport transport, OAuthCredential credential, SecurityScheme scheme, string? defaultBase)
{
    /// <summary>About 30 years. A much longer life would overflow a clock.</summary>
    private const double MaxLifeSeconds = 1e9;

    internal Url Url { get; } = Url.Endpoint(
        credential.TokenUrl ?? scheme.TokenUrl
            ?? throw new Fault("must be given, because the spec has none").At("TokenUrl"),
        transport.Options.BaseUrl ?? defaultBase)
        ?? throw new Fault("must be a path, or an http or https URL without credentials").At("TokenUrl");

    internal async Task<OAuthTokens> PostAsync(
        List<(string Name, string? Value)> fields, CancellationToken cancellation)
    {
        List<string> hidden = [.. credential.Secrets, .. fields.Where(it => it.Name is "code" or "code_verifier")
            .Select(it => it.Value ?? "")];
        hidden.AddRange(hidden.ConvertAll(Url.Escape));
        var headers = new Dictionary<string, string> { ["Accept"] = Route.JsonType, ["Content-Type"] = Route.FormType };
        if (credential.ClientSecret is null)
        {
            fields.Add(("client_id", credential.ClientId));
        }
        else
        {
            var login = Secret.Basic(Url.Escape(credential.ClientId!), Url.Escape(credential.ClientSecret));
            headers[login.Name] = login.Text;
            hidden.AddRange(login.Hidden);
        }
        var form = Content.Of(Encoding.UTF8.GetBytes(Url.Form(fields)));
        try
        {
            Incoming response = await Incoming.SendAsync(
                transport.Http, new Hop(Url, "POST", form)
                    .NewRequest(headers), form, form.Length, null, transport.Silence, cancellation)
                .ConfigureAwait(false);
            await response.BufferAsync(Failures.MaxBytes).ConfigureAwait(false);
            return Read(response.Head.Status, JsonOf(response) ?? [], hidden);
        }
        catch (TransportException failure)
        {
            // The handler's own message is not kept, as it may quote the response.
            throw new OAuthTokenException(failure is CallTimeoutException ? failure.Message : "the connection failed");
        }
    }

    private static JsonMap? JsonOf(Incoming response)
    {
        try
        {
            return Inflating.Decode(response, Failures.MaxBytes) is { Length: < Failures.MaxBytes } body
                ? Json.TryParse(body) as JsonMap
                : null;
        }
        catch (Exception error) when (error is Fault or TransportException)
        {
            return null;
        }
    }

    private static OAuthTokens Read(int status, JsonMap json, List<string> hidden)
    {
        bool isBearer = json.Get("token_type") is not { } type
            || "bearer".Equals(type as string, StringComparison.OrdinalIgnoreCase);
        if (status / 100 == 2 && isBearer && json.Get("access_token") is string token && HeaderText.IsExact(token))
        {
            // Some servers send the number as a string.
            bool hasLife = double.TryParse(
                Parameters.TextOf(json.Get("expires_in")), CultureInfo.InvariantCulture, out double seconds);
            return new(
                token,
                json.Get("refresh_token") is string { Length: > 0 } refresh ? refresh : null,
                hasLife && !double.IsNaN(seconds)
                    ? TimeSpan.FromSeconds(Math.Clamp(seconds, 0, MaxLifeSeconds))
                    : null);
        }
        string? code = json.Get("error") is string { Length: <= 100 } text && HeaderText.IsExact(text)
            ? Secret.Mask(text, hidden)
            : null;
        throw new OAuthTokenException($"HTTP {status}, {code ?? "the response has no bearer token"}", status, code);
    }
}
