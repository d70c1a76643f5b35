namespace Runtime;

/// <summary>Decodes a successful response into the route's result.</summary>
internal static class Responses
{
    internal static T Result<T>(Received received)
    {
        (Route route, Incoming response, int status) = (received.Route, received.Incoming, received.Head.Status);
        ReadOnlyMemory<byte> bytes = response.Bytes;
        try
        {
            Message message = route.ResultWith(status) ?? throw new Fault($"has the status {status}, which no tag has");
            object? attachment = null;
            if (message.Stream is not null)
            {
                attachment = new ItemReader(message.Stream, received);
            }
            else if (message.Body == Body.File && IsEmpty(received))
            {
                // An empty file needs no connection, and may be decoded as null and never disposed of.
                response.Dispose();
            }
            else if (message.Body == Body.File)
            {
                Stream content = Inflating.Decode(response, response);
                bool hasLength = long.TryParse(
                    response.Head.Header("Content-Length"), CultureInfo.InvariantCulture, out long length);
                attachment = FileOf(response.Head,
                    Content.Of(content, hasLength && content == response ? length : null, isOwned: true));
            }
            else if (message.Body is not (Body.None or Body.Stream))
            {
                bytes = Inflating.Decode(response, Array.MaxLength);
            }
            return (T)Decode(
                route.Response.Codec, message, Case.Find(route.Results, status), response.Head, bytes, attachment)!;
        }
        catch (Fault fault)
        {
            throw Mismatch(received, fault, bytes);
        }
    }

    internal static Download<T> Download<T>(Received received)
    {
        try
        {
            Stream content = IsEmpty(received)
                ? received.Incoming
                : Inflating.Decode(received.Incoming, received.Incoming);
            return new(Result<T>(received), received.Head, content);
        }
        catch (Fault fault)
        {
            throw Mismatch(received, fault, default);
        }
    }

    /// <summary>
    /// Decodes a value from a response's headers and its body, which is the attachment if there is one.
    /// </summary>
    internal static object? Decode(Shape shape, Message message, Case? named, ApiResponse head,
        ReadOnlyMemory<byte> bytes, object? attachment = null)
    {
        if (message.Header is not null)
        {
            return shape.Decode(Encoding.UTF8.GetBytes(head.Header(message.Header)
                ?? throw new Fault("must be sent in the header " + message.Header)));
        }
        if (message.IsJson && message.IsWholeValue && named is null && !bytes.IsEmpty)
        {
            return shape.Decode(bytes);
        }
        object? node;
        if (attachment is not null)
        {
            node = Assemble(message, head.Header, Reading.Placeholder);
        }
        else if (!message.IsRaw)
        {
            node = AssembleJson(message, head.Header, bytes);
        }
        else if (bytes.IsEmpty && message.IsWholeValue && message.Codec.IsNullable)
        {
            node = null;
        }
        else if (message.Body == Body.Text)
        {
            bool isLatin = "iso-8859-1".Equals(
                HeaderText.Parameter(head, "Content-Type", "charset"), StringComparison.OrdinalIgnoreCase);
            node = Assemble(message, head.Header, isLatin
                ? Encoding.Latin1.GetString(bytes.Span)
                : HeaderText.TextOf(bytes.Span));
        }
        else
        {
            attachment = message.Body == Body.File ? FileOf(head, Content.Of(bytes)) : bytes.ToArray();
            node = Assemble(message, head.Header, Reading.Placeholder);
        }
        return shape.DecodeTree(named is null ? node : named.WithTag(node), attachment);
    }

    /// <summary>Assembles a value's tree from the headers, and from a body that is JSON or is ignored.</summary>
    internal static object? AssembleJson(Message message, Func<string, string?> headers, ReadOnlyMemory<byte> bytes) =>
        message.IsJson && !bytes.IsEmpty ? Assemble(message, headers, Json.ParseTop(bytes))
        : message.IsJson && message.Codec.IsNullable ? null
        : message.IsJson && message.IsWholeValue ? throw new Fault("must be JSON, but is empty")
        : WithHeaders(message, headers, []);

    /// <summary>How long the server asked the client to wait, if it did.</summary>
    internal static TimeSpan? RetryAfter(ApiResponse response, string? body)
    {
        string text = response.Lines("Retry-After") is [string line, ..]
            ? line
            : Parameters.TextOf(((Json.TryParse(Encoding.UTF8.GetBytes(body ?? "")) as JsonMap)?.Get(
                "error") as JsonMap)?.Get("retry_after"));
        if (text is [>= '0' and <= '9', ..]
            && double.TryParse(text, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double seconds))
        {
            return TimeSpan.FromSeconds(Math.Min(seconds, 1e11));
        }
        return RetryConditionHeaderValue.TryParse(text, out RetryConditionHeaderValue? parsed)
            && parsed.Date - DateTimeOffset.UtcNow is { } wait
            ? TimeSpan.FromTicks(Math.Max(0, wait.Ticks))
            : null;
    }

    private static object? Assemble(Message message, Func<string, string?> headers, object? body) =>
        message.IsWholeValue
        ? body
        : WithHeaders(message, headers, message.Key is null
            ? Json.ExpectObject(body)
            : new JsonMap { [message.Key] = body });

    private static JsonMap WithHeaders(Message message, Func<string, string?> headers, JsonMap fields)
    {
        foreach (Parameter parameter in message.Parameters)
        {
            fields.Remove(parameter.Key);
            if (headers(parameter.Name) is { } text)
            {
                fields[parameter.Key] = Parameters.FromHeader(parameter, message.Codec, text);
            }
        }
        return fields;
    }

    private static bool IsEmpty(Received received) =>
        received.HasNoContent || received.Head.Header("Content-Length") == "0";

    private static HttpFile FileOf(ApiResponse head, Content content) =>
        new(content) { Name = HeaderText.FileName(head), MediaType = head.Header("Content-Type") };

    private static DecodeException Mismatch(Received received, Fault fault, ReadOnlyMemory<byte> body)
    {
        received.Incoming.Dispose();
        return new(received.Route.Name, fault, received.Head, Encoding.UTF8.GetString(body.Span));
    }
}
