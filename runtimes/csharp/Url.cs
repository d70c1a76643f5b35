namespace Runtime;

/// <summary>
/// An HTTP URL whose path and query stay exactly as they are written, which <see cref="Uri"/> does not promise.
/// </summary>
/// <param name="Origin">The scheme, the host and any port other than the default, in lower case.</param>
/// <param name="Path">The percent-encoded path, which starts with a slash.</param>
/// <param name="Query">The percent-encoded query without its question mark, or null.</param>
internal sealed record Url(string Origin, string Path, string? Query)
{
    /// <summary>The characters, other than letters and digits, that never need an escape.</summary>
    private const string Unreserved = "-._~";
    private const string Legal = Unreserved + ":/?[]@!$&'()*+,;=%";

    internal bool IsSecure => Origin.StartsWith("https:", StringComparison.Ordinal);

    internal static string Escape(string text) => Escape(HeaderText.Utf8Of(text), Unreserved);

    /// <summary>Returns the bytes that percent-encoded text stands for. A stray <c>%</c> stays.</summary>
    internal static byte[] Unescape(string text)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text.Replace("+", "%2B"));
        return WebUtility.UrlDecodeToBytes(bytes, 0, bytes.Length);
    }

    /// <summary>Encodes a query or a form. A null value is left out.</summary>
    internal static string Form(params IEnumerable<(string Name, string? Value)> fields) =>
        string.Join('&', fields.Where(it => it.Value is not null)
            .Select(it => $"{Escape(it.Name)}={Escape(it.Value!)}"));

    internal static bool HasDotSegment(string path) => path.Split('/').Any(segment => segment is "." or "..");

    /// <summary>
    /// Appends a path and a query to a base URL. An error omits the URL, which may contain a password.
    /// </summary>
    internal static Url Join(string? baseUrl, string target) =>
        baseUrl is null ? throw new Fault("must be given in the client's options").At("BaseUrl")
        : !baseUrl.AsSpan().ContainsAny('?', '#') && Parse(baseUrl.TrimEnd('/') + target) is { } url ? url
        : throw new Fault("must be an http or https URL without a query or credentials").At("BaseUrl");

    /// <summary>Returns an OAuth endpoint. One that starts with a slash is on the base URL's origin.</summary>
    internal static Url? Endpoint(string text, string? baseUrl) =>
        Parse(text.StartsWith('/') ? Join(baseUrl, "").Origin + text : text);

    /// <summary>
    /// Resolves a reference by RFC 3986. Returns null if it has a user, or no request can be sent there.
    /// </summary>
    internal Url? Resolve(byte[] reference)
    {
        int fragment = Array.IndexOf(reference, (byte)'#');
        string text = Escape(fragment < 0 ? reference : reference[..fragment], Legal);
        int mark = text.AsSpan().IndexOfAny(":/?");
        Url? url = text switch
        {
            "" => this,
            _ when mark > 0 && text[mark] == ':' => Parse(text),
            ['/', '/', ..] => Parse((IsSecure ? "https:" : "http:") + text),
            ['/', ..] => Parse(Origin + text),
            ['?', ..] => Parse(Origin + Path + text),
            _ => Parse(Origin + Path[..(Path.LastIndexOf('/') + 1)] + text),
        };
        return url is null ? null : url with { Path = WithoutDotSegments(url.Path) };
    }

    internal Url WithPair(string pair) => this with { Query = string.IsNullOrEmpty(Query) ? pair : $"{Query}&{pair}" };

    /// <summary>Removes the pairs of the query, such as <c>a=1</c>, that pass a test.</summary>
    internal Url WithoutPairs(Func<string, bool> isDropped) =>
        this with { Query = Query?.Split('&').Where(pair => !isDropped(pair)).ToArray() is [_, ..] kept
            ? string.Join('&', kept)
            : null };

    /// <summary>True if the text is a correct <c>Host</c> header for this URL.</summary>
    internal bool HasHost(string text) =>
        Parse($"{(IsSecure ? "https" : "http")}://{text}/") == new Url(Origin, "/", null);

    internal Uri ToUri() =>
        new(ToString(), new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true });

    public override string ToString() => Query is null ? Origin + Path : $"{Origin}{Path}?{Query}";

    private static Url? Parse(string text)
    {
        text = text.Split('#')[0];
        int start = text.IndexOf("://", StringComparison.Ordinal) + 3;
        int end = start < 3 ? 0 : text.IndexOfAny(['/', '?'], start) is >= 0 and int found ? found : text.Length;
        if (text[..end].Any(c => c is <= ' ' or '@' or '\\')
            || !Uri.TryCreate(text[..end], UriKind.Absolute, out Uri? origin)
            || origin.Scheme is not ("http" or "https"))
        {
            return null;
        }
        string[] rest = Escape(HeaderText.Utf8Of(text[end..]), Legal).Split('?', 2);
        string path = rest[0].Length == 0 ? "/" : rest[0].Replace("[", "%5B").Replace("]", "%5D");
        return new(origin.GetLeftPart(UriPartial.Authority), path, rest.ElementAtOrDefault(1));
    }

    private static string Escape(byte[] bytes, string kept)
    {
        var text = new StringBuilder(bytes.Length);
        for (int at = 0; at < bytes.Length; at++)
        {
            char c = (char)bytes[at];
            bool isStray = c == '%'
                && !(at + 2 < bytes.Length && char.IsAsciiHexDigit((char)bytes[at + 1])
                && char.IsAsciiHexDigit((char)bytes[at + 2]));
            _ = char.IsAsciiLetterOrDigit(c) || (kept.Contains(c) && !isStray)
                ? text.Append(c)
                : text.Append(CultureInfo.InvariantCulture, $"%{bytes[at]:X2}");
        }
        return text.ToString();
    }

    private static string WithoutDotSegments(string path)
    {
        var kept = new List<string>();
        string[] segments = path.Split('/')[1..];
        foreach (string segment in segments)
        {
            if (segment is not ("." or ".."))
            {
                kept.Add(segment);
            }
            else if (segment == ".." && kept.Count > 0)
            {
                kept.RemoveAt(kept.Count - 1);
            }
        }
        return "/" + string.Join('/', segments[^1] is "." or ".." ? [.. kept, ""] : kept);
    }
}
