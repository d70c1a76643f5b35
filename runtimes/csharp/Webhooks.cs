namespace Runtime;

/// <summary>A request to a webhook has a signature that is missing, wrong or too old.</summary>
public sealed class WebhookSignatureException : ApiException
{
    internal WebhookSignatureException(string message) : base(null, message)
    {
    }
}

internal sealed class Webhook
{
    internal required string Name { get; init; }

    /// <summary>Null if the webhook is not signed.</summary>
    internal Signature? Signature { get; init; }
    internal Selector[] Selectors { get; init; } = [];
    internal Message Message { get; init; } = new();
}

/// <summary>
/// A constant that tells a webhook from the others: a header's text, or the JSON under a key of the body.
/// </summary>
internal sealed class Selector
{
    internal bool IsHeader { get; init; }
    internal required string Name { get; init; }
    internal required string Text { get; init; }

    internal object? Node => field ??= Narrowing.Parse(Text);
}

/// <summary>Verifies and signs the requests to the API's webhooks. A generated subclass describes them.</summary>
internal abstract class WebhookReceiver<T>
{
    private Webhook[] All => field ??= Describe();

    protected abstract Webhook[] Describe();

    /// <summary>
    /// Makes the record of a webhook from its argument. For the index -1, that is an unknown one's body.
    /// </summary>
    protected abstract T Create(int index, object? v);

    internal T Verify(
        ReadOnlyMemory<byte> body, IEnumerable<KeyValuePair<string, string>> headers, string secret, string? name)
    {
        ILookup<string, string> lines =
            headers.ToLookup(it => it.Key, it => it.Value, StringComparer.OrdinalIgnoreCase);
        return Verify(body, header => lines.Contains(header) ? string.Join(", ", lines[header]) : null, secret, name);
    }

    internal T Verify(ReadOnlyMemory<byte> body, Func<string, string?> headers, string secret, string? name)
    {
        string? Header(string header) => headers(header) is { } text ? HeaderText.Decode(text.Trim()) : null;

        Webhook[] candidates = Candidates(name);
        // Why each kind of signature is wrong, or null for one that is right.
        var problems = candidates.Select(it => it.Signature).OfType<Signature>().Distinct()
            .ToDictionary(it => it, it => it.ProblemWith(body.Span, Header, secret));
        bool isVerified = problems.Count == 0 || problems.ContainsValue(null);
        WebhookSignatureException Refusal() => new(string.Join("; ", problems
            .Where(it => Header(it.Key.Header) is not null || problems.Keys.All(other => Header(other.Header) is null))
            .Select(it => it.Value)
            .Distinct()));

        if (!isVerified && candidates.All(it => it.Signature is not null))
        {
            throw Refusal();
        }
        Webhook? found = null;
        try
        {
            found = Select(candidates, body.IsEmpty ? null : Json.ParseTop(body) as JsonMap, Header);
            if (found is null)
            {
                return name is not null ? throw new Fault("does not have the constants of this webhook")
                    : !isVerified ? throw Refusal()
                    : Create(-1, body.IsEmpty ? throw new Fault("must be JSON, but is empty") : body.ToArray());
            }
            return found.Signature is not null && problems[found.Signature] is { } problem
                ? throw new WebhookSignatureException(problem)
                : Create(Array.IndexOf(All, found),
                    found.Message.Codec.DecodeTree(Responses.AssembleJson(found.Message, Header, body)));
        }
        catch (Fault fault)
        {
            throw new DecodeException(found?.Name ?? name, fault);
        }
    }

    internal Dictionary<string,
        string> Sign(ReadOnlyMemory<byte> body, string secret, string? name, string? id, DateTimeOffset? time)
    {
        if (Candidates(name).Select(it => it.Signature).Distinct().ToArray() is not [var signature])
        {
            throw new ArgumentException(
                "The webhooks differ in their signatures, so give the name of one.", nameof(name));
        }
        if (id is not null && !HeaderText.IsExact(id))
        {
            throw new ArgumentException(
                "The id must be printable ASCII, not empty, and without spaces around it.", nameof(id));
        }
        long seconds = (time ?? DateTimeOffset.UtcNow).ToUnixTimeSeconds();
        ArgumentOutOfRangeException.ThrowIfNegative(seconds, nameof(time));
        return signature?.Sign(body.Span, secret, id ?? $"msg_{Guid.NewGuid()}", Number.Of(seconds).Text) ?? [];
    }

    /// <summary>Returns the webhook with most constants, of those that fit.</summary>
    private static Webhook? Select(Webhook[] candidates, JsonMap? json, Func<string, string?> headers)
    {
        Webhook[] best = [.. candidates
            .Where(it =>
                it.Selectors.All(one =>
                    one.IsHeader ? headers(one.Name) == one.Text : Equals(json?.Get(one.Name), one.Node)))
            .GroupBy(it => it.Selectors.Length)
            .MaxBy(it => it.Key) ?? Enumerable.Empty<Webhook>()];
        return best.Length > 1
            ? throw new Fault("fits several webhooks, so give the name of the one to expect: " + Fault.Truncate(
                string.Join(", ", best.Select(it => it.Name))))
            : best.FirstOrDefault();
    }

    private Webhook[] Candidates(string? name) =>
        Array.FindAll(All, it => name is null || it.Name == name) is [_, ..] found
        ? found
        : throw new ArgumentException($"The webhook's name {Fault.OneOf(All.Select(it => it.Name))}.", nameof(name));
}
