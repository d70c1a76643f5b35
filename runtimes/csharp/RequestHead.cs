namespace Runtime;

/// <summary>The headers of a call, and what its credentials and hooks add for each attempt.</summary>
internal sealed class RequestHead
{
    /// <summary>These describe a connection, which the handler manages.</summary>
    private static readonly string[] ConnectionHeaders =
        ["Connection", "Expect", "Keep-Alive", "Proxy-Connection", "TE", "Trailer", "Transfer-Encoding", "Upgrade"];

    private readonly Outgoing _request;
    private readonly Dictionary<string, string> _headers;

    internal RequestHead(Outgoing request)
    {
        (_request, _headers, Length) = (request, request.Headers, request.Length);
        bool takesCredentials = request.Route.Credentials.Length + request.Route.Security.Length > 0;
        foreach ((string name, Shape? shape, object? value) in request.Transport.Protocol.Settings.Where(it =>
            takesCredentials && it.Value is not null))
        {
            Put(_headers, name, () =>
                shape is null ? (string?)value : Json.Print(shape.Write(value, Writing.Everything), isAscii: true));
        }
        foreach ((string name, string value) in request.Transport.Headers)
        {
            Put(_headers, name, () => value);
        }
        Settle(_headers);
    }

    /// <summary>The body's length, or the one that the caller gave for a stream.</summary>
    internal long? Length { get; private set; }

    /// <summary>Runs the hooks, and returns the headers of one attempt.</summary>
    internal Dictionary<string, string> ForAttempt(Hop hop, List<Secret> secrets)
    {
        var all = new Dictionary<string, string>(_headers, _headers.Comparer);
        foreach (Secret secret in secrets.Where(it => it.Place == Place.Header))
        {
            all[secret.Name] = secret.Text;
        }
        if (_request.Transport.Options.BeforeRequest is { } hook)
        {
            var shown = all.Where(it => !_request.Transport.Keyring.IsSecretHeader(it.Key)).ToDictionary(all.Comparer);
            all = all.Where(it => !shown.ContainsKey(it.Key)).ToDictionary(all.Comparer);
            Url url = hop.Redirects == 0
                ? hop.WithKeys(secrets, isMasked: true).Url
                : hop.Url.WithoutPairs(pair => secrets.Any(secret => secret.IsIn(pair)));
            hook(new RequestInfo(_request.Route.Name, hop.Method, url.ToString(), shown));
            foreach ((string name, string value) in shown)
            {
                Put(all, name, () => value);
            }
            Settle(all);
        }
        string[] cookies = [.. _request.Cookies, .. secrets.Where(it => it.Place == Place.Cookie)
            .Select(it => $"{it.Name}={it.Text}")];
        if (cookies.Length > 0)
        {
            all["Cookie"] =
                string.Join("; ", all.GetValueOrDefault("Cookie") is [_, ..] given ? [.. cookies, given] : cookies);
        }
        return all;
    }

    private static void Put(Dictionary<string, string> headers, string name, Func<string?> value)
    {
        try
        {
            headers[name] = HeaderText.Trimmed(value() ?? throw new Fault("must not be null"));
        }
        catch (Fault fault) when (fault.Passes(name))
        {
            throw;
        }
    }

    /// <summary>Removes the headers that the handler writes itself, and rejects a value that it would change.</summary>
    private void Settle(Dictionary<string, string> all)
    {
        if (_request.Multipart is { } form)
        {
            all["Content-Type"] = form.MediaType;
        }
        Array.ForEach(ConnectionHeaders, name => all.Remove(name));
        if (all.Remove("Host", out string? host) && !_request.Url.HasHost(host))
        {
            throw new Fault("must be the base URL's host and port").At("Host");
        }
        if (all.Remove("Content-Length", out string? declared))
        {
            Length = !long.TryParse(declared, NumberStyles.None, CultureInfo.InvariantCulture, out long length)
                ? throw new Fault("must be a number of bytes").At("Content-Length")
                : length == (_request.Length ?? length) ? length
                : throw new Fault($"must be the body's length, {_request.Length}").At("Content-Length");
        }
        if (all.Keys.FirstOrDefault(name => !HeaderText.IsName(name)) is { } invalid)
        {
            throw new Fault("is not a header that can be set").At(invalid);
        }
    }
}
