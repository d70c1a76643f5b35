namespace Runtime;

/// <summary>A route's argument, encoded and checked as an HTTP request.</summary>
internal sealed class Outgoing
{
    private readonly List<string> _query = [], _form = [];
    private string _path;

    internal Outgoing(Transport transport, Route route, object? arg, Stream? upload)
    {
        (Transport, Route, _path) = (transport, route, route.Path);
        Message message = route.Request;
        Multipart = message.Body == Body.Multipart ? new Multipart() : null;
        Headers["Accept"] = route.Accept;
        Headers["Accept-Encoding"] = route.Downloads || route.Response.Stream is not null ? "identity" : "gzip";
        if (route.IdempotencyKey is not null)
        {
            Headers[route.IdempotencyKey] = Guid.NewGuid().ToString();
        }
        string[] pathKeys = [.. message.Parameters.Where(it => it.Place == Place.Path).Select(it => it.Key)];
        object? json = message.Codec.Write(arg, new Writing(true, arg, pathKeys));
        Timeout = TimeoutOf(route.Timeout, json as JsonMap, transport.Silence);
        if (json is JsonMap fields)
        {
            TakeParameters(fields);
        }
        if (message.Header is not null)
        {
            Headers[message.Header] = Json.Print(json, isAscii: true);
        }
        Content? content;
        try
        {
            content = message.Key is null ? ContentOf(json, upload)
                : json is JsonMap map && map.TryGetValue(message.Key, out object? body) ? ContentOf(body, upload)
                : null;
            Length = content is null ? 0 : content.Length;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new Fault($"must be a file that can be read ({error.Message})").At(message.Key ?? "content");
        }
        catch (Fault fault) when (fault.Passes(message.Key))
        {
            throw;
        }
        Url = Url.Join(transport.Options.BaseUrl ?? route.BaseUrl, _query.Count == 0
            ? _path
            : $"{_path}?{string.Join('&', _query)}");
        Start = new Hop(Url, route.Method, content);
        Head = new RequestHead(this);
    }

    internal Transport Transport { get; }
    internal Route Route { get; }
    internal Url Url { get; }

    /// <summary>The default headers, and those of the argument's fields.</summary>
    internal Dictionary<string, string> Headers { get; } = new(StringComparer.OrdinalIgnoreCase);
    internal List<string> Cookies { get; } = [];
    internal Multipart? Multipart { get; }

    /// <summary>The body's length, if it is known.</summary>
    internal long? Length { get; }
    internal TimeSpan Timeout { get; }
    internal RequestHead Head { get; }

    /// <summary>Where each attempt starts. A 303 or a link to the next page changes it.</summary>
    internal Hop Start { get; set; }

    private static TimeSpan TimeoutOf(RouteTimeout? own, JsonMap? arg, TimeSpan clients)
    {
        double added = own?.Key is null ? 0 : Math.Max(0, (arg?.Get(own.Key) as Number)?.Value ?? own.Unset);
        double seconds = Math.Min((own?.Seconds ?? 0) + added, Transport.MaxTimeout.TotalSeconds);
        return seconds > clients.TotalSeconds ? TimeSpan.FromSeconds(seconds) : clients;
    }

    /// <summary>Moves the parameters from the argument's JSON to their places in the request.</summary>
    private void TakeParameters(JsonMap fields)
    {
        foreach (Parameter parameter in Route.Request.Parameters)
        {
            // Only a cleared field sends its null. A `json.WriteNull` one is left out.
            if (!fields.TryGetValue(parameter.Key, out object? value) || (value is null && !parameter.IsClearable))
            {
                continue;
            }
            try
            {
                if (parameter.Encoding == ParameterEncoding.Deep)
                {
                    Parameters.Flatten(parameter.Name, value, (name, single) => Add(parameter, name, single));
                }
                else
                {
                    Add(parameter, parameter.Name, parameter.Encoding == ParameterEncoding.Json
                        ? Json.Print(value)
                        : value);
                }
            }
            catch (Fault fault) when (fault.Passes(parameter.Key))
            {
                throw;
            }
        }
        // Two parameters may share a key, so none is removed before all are added.
        Array.ForEach(Route.Request.Parameters, parameter => fields.Remove(parameter.Key));
    }

    private void Add(Parameter parameter, string name, object? value)
    {
        switch (parameter.Place)
        {
            case Place.Header:
                Headers[name] = Parameters.ToHeader(value);
                break;
            case Place.Cookie:
                Cookies.AddRange(Parameters.Escaped(parameter, value).Select(text => $"{name}={text}"));
                break;
            case Place.Path:
                string segment = string.Join(',', Parameters.Escaped(parameter, value));
                _path = _path.Replace($"{{{name}}}", segment);
                if (segment.Length == 0 || Url.HasDotSegment(_path))
                {
                    throw new Fault("must not be \"\", \".\" or \"..\", which would change the path");
                }
                break;
            case not Place.Query when Multipart is not null:
                Parameters.MapItems(value, item => Multipart.Add(parameter, name, item));
                break;
            default:
                (parameter.Place == Place.Query ? _query : _form)
                    .AddRange(Parameters.Escaped(parameter, value).Select(text => $"{Url.Escape(name)}={text}"));
                break;
        }
    }

    private Content? ContentOf(object? json, Stream? upload) => Route.Request.Body switch
    {
        _ when json is null && Route.Request.IsRaw => null,
        Body.Json or Body.Field => WithType(Route.JsonType, Content.Of(Json.PrintBytes(json))),
        Body.Text => WithType("text/plain", Content.Of(HeaderText.Utf8Of(Parameters.TextOf(json)))),
        Body.Bytes => WithType(Route.BytesType, Content.Of((byte[])json!)),
        Body.File => ContentOf((HttpFile)json!),
        Body.Stream =>
            WithType(Route.BytesType, Content.Of(upload ?? throw new Fault("must not be null").At("content"))),
        Body.Form => WithType(Route.FormType, Content.Of(Encoding.UTF8.GetBytes(string.Join('&', _form)))),
        Body.Multipart => Multipart!.Finish(),
        _ => null,
    };

    private Content ContentOf(HttpFile file)
    {
        if (file.MediaType is not null)
        {
            Headers.TryAdd("Content-Type", HeaderText.Trimmed(file.MediaType));
        }
        if (!string.IsNullOrEmpty(file.Name))
        {
            Headers.TryAdd("Content-Disposition", HeaderText.Disposition(file.Name));
        }
        return WithType(Route.BytesType, file.Unread());
    }

    private Content WithType(string usual, Content body)
    {
        Headers.TryAdd("Content-Type", Route.Request.MediaType ?? usual);
        return body;
    }
}
