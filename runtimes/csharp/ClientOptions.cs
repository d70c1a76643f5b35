namespace Runtime;

/// <summary>The settings that the clients of all APIs have.</summary>
public abstract record ClientOptions
{
    private protected ClientOptions()
    {
    }

    /// <summary>The base URL of every route. It is required unless the package was generated with one.</summary>
    public string? BaseUrl { get; init; }

    /// <summary>A bearer token, or a provider of one.</summary>
    public Credential? Token { get; init; }

    /// <summary>An app's key and secret, for routes that use HTTP Basic authentication.</summary>
    public BasicCredential? App { get; init; }

    /// <summary>Headers that are added to every request.</summary>
    public IReadOnlyDictionary<string, string> Headers { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>How long an attempt may go without progress. The default is 100 seconds.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(100);

    /// <summary>The maximum number of retries after the first attempt. The default is 3.</summary>
    public int MaxRetries { get; init; } = 3;

    /// <summary>The delay before the first retry, which doubles for each later one. The default is 500 ms.</summary>
    public TimeSpan Backoff { get; init; } = TimeSpan.FromMilliseconds(500);

    /// <summary>The size limit for one event or line of a stream. The default is 16,777,216 bytes.</summary>
    public int MaxEventBytes { get; init; } = 1 << 24;

    /// <summary>Runs before each attempt. What it throws, the call throws.</summary>
    public Action<RequestInfo>? BeforeRequest { get; init; }

    /// <summary>
    /// Gets the route's id and the response of each attempt that had one. What it throws, the call throws.
    /// </summary>
    public Action<string, ApiResponse>? AfterResponse { get; init; }

    /// <summary>Gets one line for each attempt, without any value of the call.</summary>
    public Action<string>? Log { get; init; }

    /// <summary>
    /// Sends the requests, and is never disposed. Build it on <see cref="CreateHandler"/>: a handler that follows
    /// redirects by itself may send credentials to other hosts.
    /// </summary>
    public HttpClient? HttpClient { get; init; }

    /// <summary>
    /// Creates a handler like that of the default HTTP client. It leaves redirects, cookies and compression to
    /// this package.
    /// </summary>
    public static SocketsHttpHandler CreateHandler() => new()
    {
        AllowAutoRedirect = false,
        UseCookies = false,
        // Connections are renewed so that changes in DNS take effect.
        PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        // A stream that is left must end at once, so that the server stops its work.
        MaxResponseDrainSize = 0,
        ResponseHeaderEncodingSelector = (_, _) => Encoding.Latin1,
        PlaintextStreamFilter = (context, _) => ValueTask.FromResult(
            context.NegotiatedHttpVersion.Major == 1
                ? new DuplexConnection(context.PlaintextStream)
                : context.PlaintextStream),
    };

    /// <summary>Shows no setting, because several may hold credentials.</summary>
    public sealed override string ToString() => GetType().Name;
}

/// <summary>What a hook gets before each attempt.</summary>
public sealed class RequestInfo
{
    internal RequestInfo(string route, string method, string url, IDictionary<string, string> headers) =>
        (Route, Method, Url, Headers) = (route, method, url, headers);

    /// <summary>The route's id, such as <c>files/copy:2</c>.</summary>
    public string Route { get; }

    /// <summary>The HTTP method.</summary>
    public string Method { get; }

    /// <summary>The URL, with asterisks for a key.</summary>
    public string Url { get; }

    /// <summary>The headers without the credentials, which the hook may change.</summary>
    public IDictionary<string, string> Headers { get; }
}
