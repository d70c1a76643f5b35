namespace Runtime;

/// <summary>One request of a call: the first, or one that a redirect asked for.</summary>
internal sealed record Hop(Url Url, string Method, Content? Content, int Redirects = 0, bool HasLostBody =
    false, bool HasLeftOrigin = false)
{
    private const int MaxRedirects = 5;

    /// <summary>The only headers that another origin gets, because any other may be a credential.</summary>
    private static readonly string[] PublicHeaders =
        ["accept", "accept-encoding", "last-event-id", "range", "user-agent"];

    internal bool IsRepeatable => Content is not { IsRepeatable: false };

    /// <summary>Adds the keys that go in the query. A redirect's URL is the server's to choose.</summary>
    internal Hop WithKeys(List<Secret> secrets, bool isMasked = false) => Redirects > 0 ? this : this with
    {
        Url = secrets.Where(it => it.Place == Place.Query)
            .Aggregate(Url, (url, key) =>
                url.WithPair($"{Url.Escape(key.Name)}={(isMasked ? "***" : Url.Escape(key.Text))}")),
    };

    /// <summary>Returns the request without its body, and those of the call's headers that apply to it.</summary>
    internal (HttpRequestMessage Message, IEnumerable<KeyValuePair<string, string>> Headers) NewRequest(
        Dictionary<string, string> headers) => (
        new HttpRequestMessage(new HttpMethod(Method), Url.ToUri()),
        headers.Where(it => HasLeftOrigin
            ? PublicHeaders.Contains(it.Key, StringComparer.OrdinalIgnoreCase)
            : !(HasLostBody && it.Key.StartsWith("Content-", StringComparison.OrdinalIgnoreCase))));

    /// <summary>Returns the next request, or null if the response is not a redirect that is followed.</summary>
    internal Hop? Follow(Route route, ApiResponse response, List<Secret> secrets)
    {
        bool isFollowed = Redirects < MaxRedirects && response.Status switch
        {
            301 or 302 => Method is "GET" or "HEAD" || route.Downloads,
            303 => true,
            307 or 308 => IsRepeatable,
            _ => false,
        };
        if (!isFollowed || response.Lines("Location") is not [string location, ..]
            || Url.Resolve(HeaderText.Bytes(location)) is not { } target || (Url.IsSecure && !target.IsSecure))
        {
            return null;
        }
        bool hasLeft = HasLeftOrigin || target.Origin != Url.Origin;
        target = hasLeft ? target.WithoutPairs(pair => secrets.Any(secret => secret.IsIn(pair))) : target;
        return response.Status <= 303
            ? new(target, Method == "HEAD" ? Method : "GET", null, Redirects + 1, true, hasLeft)
            : hasLeft && Content is not null ? null
            : new Hop(target, Method, Content, Redirects + 1, HasLostBody, hasLeft);
    }
}
