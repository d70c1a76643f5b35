namespace Runtime;

internal enum SignatureKind { Standard, Stripe, Hmac }

/// <summary>Makes and checks one kind of a webhook's signature. No message has a secret or a signature.</summary>
internal sealed record Signature
{
    internal SignatureKind Kind { get; init; }
    internal required string Header { get; init; }
    internal string Prefix { get; init; } = "";
    internal string IdHeader { get; init; } = "";
    internal string TimestampHeader { get; init; } = "";

    /// <summary>How many seconds the timestamp may be from now.</summary>
    internal int Tolerance { get; init; }

    internal Dictionary<string, string> Sign(ReadOnlySpan<byte> body, string secret, string id, string time)
    {
        string digest = Digest(KeyOf(secret), id, time, body);
        return Kind switch
        {
            SignatureKind.Standard => new() { [IdHeader] = id, [TimestampHeader] = time, [Header] = "v1," + digest },
            SignatureKind.Stripe => new() { [Header] = $"t={time},v1={digest}" },
            _ => new() { [Header] = Prefix + digest },
        };
    }

    /// <summary>Returns why a request's signature is not right, or null if it is.</summary>
    internal string? ProblemWith(ReadOnlySpan<byte> body, Func<string, string?> headers, string secret)
    {
        static IEnumerable<string> After(string start, string[] entries) =>
            entries.Select(it => it.Trim()).Where(it => it.StartsWith(start, StringComparison.Ordinal))
                .Select(it => it[start.Length..]);

        if (headers(Header) is not { } text)
        {
            return $"the header {Header} is missing";
        }
        byte[] key = KeyOf(secret);
        (string? id, string? time, IEnumerable<string> entries) = Kind switch
        {
            // Several lines of one header are joined with a comma, with or without a space.
            SignatureKind.Standard =>
                (headers(IdHeader), headers(TimestampHeader),
                    After("v1,", text.Replace(",v1,", " v1,").Replace(", ", " ").Split(' '))),
            SignatureKind.Stripe =>
                (null, After("t=", text.Split(',')).FirstOrDefault(), After("v1=", text.Split(','))),
            _ => ((string?)null, (string?)null, After(Prefix, [text]).Select(hex => hex.ToLowerInvariant())),
        };
        if (Kind == SignatureKind.Standard && (string.IsNullOrEmpty(id) || string.IsNullOrEmpty(time)))
        {
            return $"the header {(string.IsNullOrEmpty(id) ? IdHeader : TimestampHeader)} is missing";
        }
        long now = DateTimeOffset.UtcNow.ToUnixTimeSeconds(), seconds = now;
        if (Kind != SignatureKind.Hmac
            && !long.TryParse(time, NumberStyles.None, CultureInfo.InvariantCulture, out seconds))
        {
            return $"the timestamp for {Header} is not a number of seconds";
        }
        byte[] right = Encoding.UTF8.GetBytes(Digest(key, id, time, body));
        return !entries.Any(entry => CryptographicOperations.FixedTimeEquals(right, Encoding.UTF8.GetBytes(entry)))
            ? $"the header {Header} has no signature of this body with this secret"
            : Math.Abs(now - seconds) > Tolerance ? $"the timestamp for {Header} is over {Tolerance} seconds from now"
            : null;
    }

    private byte[] KeyOf(string? secret)
    {
        string text = secret ?? "";
        byte[]? key = Kind == SignatureKind.Standard
            ? BytesShape.FromBase64(text.StartsWith("whsec_", StringComparison.Ordinal) ? text[6..] : text)
            : Encoding.UTF8.GetBytes(text);
        return key is [_, ..]
            ? key
            : throw new ArgumentException(key is null
                ? "The secret must be base64, after any whsec_."
                : "The secret must not be empty.", nameof(secret));
    }

    private string Digest(byte[] key, string? id, string? time, ReadOnlySpan<byte> body)
    {
        using var hash = IncrementalHash.CreateHMAC(HashAlgorithmName.SHA256, key);
        hash.AppendData(Encoding.UTF8.GetBytes(Kind == SignatureKind.Standard
            ? $"{id}.{time}." : Kind == SignatureKind.Stripe ? $"{time}." : ""));
        hash.AppendData(body);
        return Kind == SignatureKind.Standard
            ? Convert.ToBase64String(hash.GetHashAndReset())
            : Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
