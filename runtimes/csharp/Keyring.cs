namespace Runtime;

/// <summary>A client's credentials, and the choice of those that a route gets.</summary>
internal sealed class Keyring
{
    internal static readonly SecurityScheme PlainToken = new()
    {
        Name = "",
        Place = Place.Header,
        Parameter = "Authorization",
        Prefix = "Bearer ",
        Setting = "Authorization",
    };

    private static readonly string[] SecretHeaders = ["Authorization", "Proxy-Authorization", "Cookie"];

    private readonly Transport _transport;
    private readonly Credential? _token;

    /// <summary>For each scheme, what the caller gave and what the environment has.</summary>
    private readonly Dictionary<string, (SecurityScheme Scheme, object? Given, object? Found)> _schemes = [];

    internal Keyring(Transport transport, Keyring? parent)
    {
        _transport = transport;
        bool isTokenInherited = parent is not null && parent._transport.Options.Token == transport.Options.Token;
        _token = isTokenInherited ? parent!._token : transport.Options.Token;
        foreach ((SecurityScheme scheme, object? given) in transport.Protocol.Schemes)
        {
            if (parent is not null && parent._schemes[scheme.Name].Given == given)
            {
                _schemes[scheme.Name] = parent._schemes[scheme.Name];
                continue;
            }
            _schemes[scheme.Name] =
                (scheme, given, scheme.Env is null ? null : ReadEnvironment(scheme, given as OAuthCredential));
            // The first client's plain token would otherwise win over these newer credentials.
            _token = scheme.IsToken && isTokenInherited ? null : _token;
        }
    }

    /// <summary>Returns a scheme with its credentials for the code flow.</summary>
    internal (SecurityScheme Scheme, OAuthCredential? Credential) OAuth(string name) =>
        (_schemes[name].Scheme, (OAuthCredential?)(Own(name) ?? _schemes[name].Found));

    internal bool IsSecretHeader(string name) => SecretHeaders
        .Concat(_schemes.Values.Where(it => it.Scheme.Place == Place.Header).Select(it => it.Scheme.Parameter))
        .Contains(name, StringComparer.OrdinalIgnoreCase);

    /// <summary>What no message may show: the credentials that were sent, and those among the extra headers.</summary>
    internal IEnumerable<string> Hidden(List<Secret> sent) => sent.SelectMany(it => it.Hidden).Concat(_transport.Headers
        .Where(it => IsSecretHeader(it.Key) && it.Value is not null)
        .Select(it => it.Value.Trim())
        .SelectMany(value => new[] { value, value[(value.IndexOf(' ') + 1)..] }));

    /// <summary>Returns the credentials that a call sends, or throws if it needs some that are missing.</summary>
    internal List<SecretSource> Choose(Route route)
    {
        if (route.Security.Length == 0)
        {
            return ForProtocol(route) is { } source ? [source] : [];
        }
        List<SecretSource>? First(bool usesEnvironment) =>
            route.Security.Select(way => Meet(route, way, usesEnvironment)).FirstOrDefault(it => it is not null);
        string Ways() =>
            string.Join(", or ", route.Security.Select(way => string.Join(" and ", way.Schemes.Select(Advice))));
        // An HTTP client of the user's may add the credentials.
        return First(false) ?? First(true) ?? (route.AllowsAnonymous || _transport.Options.HttpClient is not null
            ? []
            : throw new Fault("are missing: give the client's options " + Ways()).At("credentials"));
    }

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is [_, ..] value ? value : null;

    private static object? ReadEnvironment(SecurityScheme scheme, OAuthCredential? options) => scheme.Kind switch
    {
        SchemeKind.Oauth2 => new OAuthCredential
        {
            ClientId = Variable(scheme.Env + "_CLIENT_ID"),
            ClientSecret = Variable(scheme.Env + "_CLIENT_SECRET"),
            RefreshToken = Variable(scheme.Env + "_REFRESH_TOKEN"),
            AccessToken = Variable(scheme.Env + "_ACCESS_TOKEN"),
            Scopes = options?.Scopes,
            TokenUrl = options?.TokenUrl,
            OnRefreshToken = options?.OnRefreshToken,
        },
        SchemeKind.Basic =>
            Variable(scheme.Env + "_USERNAME") is { } name
                ? new BasicCredential(name, Variable(scheme.Env + "_PASSWORD") ?? "")
                : null,
        _ => (Credential?)Variable(scheme.Env!),
    };

    /// <summary>What the caller gave for a scheme. Options for OAuth alone count as nothing.</summary>
    private object? Own(string name) =>
        _schemes[name].Given is OAuthCredential { IsEmpty: true } ? null : _schemes[name].Given;

    private string Advice(string name)
    {
        SecurityScheme scheme = _schemes[name].Scheme;
        string variables = scheme.Kind switch
        {
            SchemeKind.Basic => "$_USERNAME and $_PASSWORD",
            SchemeKind.Oauth2 => "$_ACCESS_TOKEN, or $_CLIENT_ID with $_CLIENT_SECRET or $_REFRESH_TOKEN",
            _ => "$",
        };
        return scheme.Env is null ? scheme.Setting : $"{scheme.Setting} (or set {variables.Replace("$", scheme.Env)})";
    }

    /// <summary>Returns null if some scheme of the requirement has no credentials.</summary>
    private List<SecretSource>? Meet(Route route, Requirement requirement, bool usesEnvironment)
    {
        var sources = new List<SecretSource>();
        foreach (string name in requirement.Schemes)
        {
            (SecurityScheme scheme, _, object? found) = _schemes[name];
            object? given = Own(name) ?? scheme.Kind switch
            {
                SchemeKind.ApiKey => null,
                SchemeKind.Basic => _transport.Options.App,
                _ => (object?)_token,
            };
            if (scheme.Place == Place.Header
                ? _transport.Headers.ContainsKey(scheme.Parameter)
                : given is null && scheme.Place == Place.Cookie && _transport.Headers.ContainsKey("Cookie"))
            {
                continue;
            }
            given ??= usesEnvironment ? found : null;
            if (SourceOf(route, scheme, given, requirement.Scopes) is not { } source)
            {
                return null;
            }
            sources.Add(source);
        }
        return sources;
    }

    private SecretSource? SourceOf(Route route, SecurityScheme scheme, object? credential, string[] scopes) =>
        credential switch
        {
            OAuthCredential oauth => oauth.Source(_transport, route, scheme, scopes),
            Credential key => async cancellation =>
                Secret.Of(scheme, await key.Provider(cancellation).ConfigureAwait(false)),
            BasicCredential login => async cancellation =>
                await login.Provider(cancellation).ConfigureAwait(false) is var (name, password) && !name.Contains(':')
                    ? Secret.Basic(name, password)
                    : throw new Fault("must not have a colon in its name").At(scheme.Setting),
            _ => null,
        };

    /// <summary>Returns the first that the client has of the protocol's own credentials.</summary>
    private SecretSource? ForProtocol(Route route)
    {
        if (_transport.Headers.ContainsKey("Authorization"))
        {
            return null;
        }
        SecurityScheme? scheme = _schemes.Values.Select(it => it.Scheme).FirstOrDefault(it => it.IsToken);
        OAuthCredential? oauth = scheme is null ? null : OAuth(scheme.Name).Credential;
        BasicCredential? login = !route.Credentials.Contains(Scheme.Basic) ? null
            : _transport.Options.App
                ?? (oauth is { ClientId: { } id, ClientSecret: { } secret } ? new(id, secret) : null);
        // A token by client credentials would say no more than the app's key does.
        SecretSource? bearer = !route.Credentials.Contains(Scheme.Bearer) ? null
            : SourceOf(route, PlainToken, _token, [])
                ?? (oauth is not null && (oauth.HasUser || login is null) ? SourceOf(route, scheme!, oauth, []) : null);
        return bearer ?? SourceOf(route, PlainToken, login, []);
    }
}
