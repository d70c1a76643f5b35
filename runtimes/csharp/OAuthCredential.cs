namespace Runtime;

/// <summary>The credentials of an OAuth 2 scheme. All clients that are given one instance share its tokens.</summary>
/// <remarks>Without an id, a secret or a token, those come from the scheme's environment variables.</remarks>
public sealed class OAuthCredential
{
    private readonly ConcurrentDictionary<(Url, string), TokenCache> _caches = new();
    private volatile string? _rotated;

    /// <summary>The app's id.</summary>
    public string? ClientId { get; init; }

    /// <summary>The app's secret. Without a refresh token, it fetches tokens for the app itself.</summary>
    public string? ClientSecret { get; init; }

    /// <summary>A user's refresh token. It needs a <see cref="ClientId"/>.</summary>
    public string? RefreshToken { get; init; }

    /// <summary>An access token or a provider of one, which is used until the server refuses it.</summary>
    public Credential? AccessToken { get; init; }

    /// <summary>The scopes that client credentials ask for, in place of each route's.</summary>
    public IReadOnlyList<string>? Scopes { get; init; }

    /// <summary>Replaces the spec's token URL. One that starts with a slash is on the base URL's origin.</summary>
    public string? TokenUrl { get; init; }

    /// <summary>
    /// Gets each new refresh token, so that you can store it. If it throws, so do the calls that waited.
    /// </summary>
    public Func<string, ValueTask>? OnRefreshToken { get; init; }

    internal bool HasUser => AccessToken is not null || RefreshToken is not null;

    internal bool IsEmpty => ClientId is null && ClientSecret is null && !HasUser;

    /// <summary>The texts that no message may show, other than access tokens.</summary>
    internal IEnumerable<string> Secrets => new[] { ClientSecret, RefreshToken, _rotated }.OfType<string>();

    /// <summary>Returns what gives a route's calls their tokens, or null if these credentials cannot.</summary>
    internal SecretSource? Source(Transport transport, Route route, SecurityScheme scheme, string[] needed)
    {
        if (ClientId is null || (ClientSecret ?? RefreshToken) is null || (TokenUrl ?? scheme.TokenUrl) is null)
        {
            return AccessToken is null ? null : async cancellation =>
                Secret.Of(scheme, await AccessToken.Provider(cancellation).ConfigureAwait(false));
        }
        // The protocol's token is good for all its hosts, so it comes from the default one.
        var endpoint = new TokenEndpoint(transport, this, scheme, scheme.IsToken
            ? scheme.BaseUrl : route.BaseUrl ?? scheme.BaseUrl);
        IReadOnlyList<string> asked = RefreshToken is null ? Scopes ?? needed : [];
        TokenCache cache = _caches.GetOrAdd(
            (endpoint.Url, string.Join(' ', asked.Distinct().Order(StringComparer.Ordinal))), _ =>
                new TokenCache(this));
        return async cancellation =>
        {
            string token = await cache.GetAsync(() => FetchAsync(endpoint, asked), cancellation).ConfigureAwait(false);
            return Secret.Of(scheme, token) with { Hidden = [token, .. Secrets], OnRefused = () =>
                cache.Refuse(token) };
        };
    }

    private Task<OAuthTokens> FetchAsync(TokenEndpoint endpoint, IReadOnlyList<string> asked) => endpoint.PostAsync(
        RefreshToken is null
            ? [("grant_type", "client_credentials"), ("scope", asked.Count == 0 ? null : string.Join(' ', asked))]
            : [("grant_type", "refresh_token"), ("refresh_token", _rotated ?? RefreshToken)],
        CancellationToken.None);

    private ValueTask RotateAsync(string? next)
    {
        if (RefreshToken is null || next is null || next == (_rotated ?? RefreshToken))
        {
            return default;
        }
        _rotated = next;
        return OnRefreshToken?.Invoke(next) ?? default;
    }

    /// <summary>Keeps one access token, and lets concurrent calls share the fetch of the next.</summary>
    private sealed class TokenCache(OAuthCredential owner)
    {
        private static readonly TimeSpan Margin = TimeSpan.FromMinutes(1);
        private readonly Lock _lock = new();
        private bool _usesGiven = owner.AccessToken is not null;
        private string? _token;

        /// <summary>By the wall clock, which also runs while the machine sleeps.</summary>
        private DateTime _staleAt;
        private Task<string>? _pending;

        internal ValueTask<string> GetAsync(Func<Task<OAuthTokens>> fetch, CancellationToken cancellation)
        {
            lock (_lock)
            {
                if (_token is not null && DateTime.UtcNow < _staleAt)
                {
                    return new(_token);
                }
                if (!_usesGiven)
                {
                    // The fetch has no token of its own, so cancelling one call does not fail the others.
                    _pending = _pending is { IsCompleted: false }
                        ? _pending
                        : Task.Run(() => KeepAsync(fetch), CancellationToken.None);
                    return new(_pending.WaitAsync(cancellation));
                }
            }
            return owner.AccessToken!.Provider(cancellation);
        }

        /// <summary>Forgets a token that got a 401, unless another call has replaced it already.</summary>
        internal void Refuse(string refused)
        {
            lock (_lock)
            {
                (_usesGiven, _token) = (false, _token == refused ? null : _token);
            }
        }

        private async Task<string> KeepAsync(Func<Task<OAuthTokens>> fetch)
        {
            OAuthTokens tokens = await fetch().ConfigureAwait(false);
            lock (_lock)
            {
                _token = tokens.AccessToken;
                _staleAt = tokens.ExpiresIn is { } life
                    ? DateTime.UtcNow + (life < 2 * Margin ? life / 2 : life - Margin)
                    : DateTime.MaxValue;
            }
            await owner.RotateAsync(tokens.RefreshToken).ConfigureAwait(false);
            return tokens.AccessToken;
        }
    }
}
