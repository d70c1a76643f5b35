namespace Runtime;

/// <summary>Decodes a response that is not a success into an exception.</summary>
internal static class Failures
{
    /// <summary>About how much of a failure's body is read.</summary>
    internal const int MaxBytes = 1 << 20;

    /// <summary>
    /// Returns the route's own error if the response has one, or else an <see cref="HttpStatusException"/>.
    /// </summary>
    internal static ApiException Of(Protocol protocol, Route route, Incoming response)
    {
        ApiResponse head = response.Head;
        ReadOnlyMemory<byte> bytes = response.Bytes;
        bool isDecoded = Succeeds(() => bytes = Inflating.Decode(response, MaxBytes), out _);
        string text = Encoding.UTF8.GetString(bytes.Span);
        // The body is often HTML from a proxy, or plain text from a server.
        var envelope = Json.TryParse(bytes) as JsonMap;
        byte[] wrapped = envelope is not null && envelope.TryGetValue("error", out object? inner)
            ? Json.PrintBytes(inner)
            : [];
        if (isDecoded && route.Failure is { } failure
            && Succeeds(() => Decode(failure, head, failure.Wrapped ? wrapped : bytes), out object? error))
        {
            object? message = failure.Wrapped ? envelope?.Get("user_message") : null;
            return failure.Exception(new(route.Name, head, text, failure.Codec, error,
                ((message as JsonMap)?.Get("text") ?? message) as string));
        }
        return Array.Find(protocol.Rejections, it => it.Status == head.Status) is { } rejection
            && Succeeds(() => rejection.Codec.Decode(wrapped), out object? value)
            ? rejection.Exception(new(route.Name, head, text, rejection.Codec, value))
            : new HttpStatusException(route.Name, head, text);
    }

    private static bool Succeeds(Func<object?> work, out object? value)
    {
        try
        {
            value = Fault.GuardDepth(work);
            return true;
        }
        catch (Fault)
        {
            value = null;
            return false;
        }
    }

    /// <summary>Throws a fault if the response is not the route's own error.</summary>
    private static object? Decode(Failure failure, ApiResponse head, ReadOnlyMemory<byte> bytes)
    {
        var named = Case.Find(failure.Cases, head.Status);
        Message message = named?.Message ?? new Message { Body = failure.Body };
        if ((named is null && !failure.Statuses.Contains(head.Status)) || (message.IsRaw && bytes.Length >= MaxBytes))
        {
            throw new Fault("must have a status of the error, and a body that was read to its end");
        }
        if (named is not null || message.IsRaw)
        {
            return Responses.Decode(failure.Codec, message, named, head, bytes);
        }
        object? error = failure.Codec.Core is UntaggedShape union && failure.Members.Length > 0
            ? union.DecodeError(
                bytes, [.. failure.Members.Where(it => it.Status == head.Status).Select(it => it.Index)])
            : failure.Codec.Decode(bytes);
        return error is not null && failure.KnownOnly.Contains(head.Status) && failure.Codec.Core.IsUnknown(error)
            ? throw new Fault("must have a tag of the error")
            : error;
    }
}
