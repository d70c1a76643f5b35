namespace Runtime;

/// <summary>
/// The internal error for an invalid value. Users see it as a <see cref="DecodeException"/> or an
/// <see cref="InvalidValueException"/>.
/// </summary>
/// <remarks>
/// Throwing is slow, so enclosing shapes add to a fault in exception filters, and never catch it. The methods
/// for that return false.
/// </remarks>
internal sealed class Fault(string rule, string? found = null) : Exception(rule)
{
    private const int MaxCharacters = 200;
    private string? _found = found;
    private string _path = "";
    private string _hint = "";

    internal string Path => _path.StartsWith('.') ? _path[1..] : _path;

    internal static Fault Of(string rule, object? node) => new(rule, node switch
    {
        // These are not printed, because they may contain redacted members.
        List<object?> items => $"an array of {items.Count}",
        JsonMap or HttpFile => "an object",
        _ => Truncate(Json.Print(node)),
    });

    /// <summary>A fault in the value that starts at the reader's token.</summary>
    internal static Fault Here(string rule, Utf8JsonReader reader) => reader.TokenType switch
    {
        JsonTokenType.StartArray => new(rule, "an array"),
        JsonTokenType.StartObject => new(rule, "an object"),
        _ => Of(rule, Json.ReadNode(ref reader)),
    };

    internal static string OneOf(IEnumerable<string> known) =>
        "must be one of " + string.Join(", ", known.Take(13).Select((it, index) => index < 12 ? it : "..."));

    internal static string Truncate(string text) => text.Length > MaxCharacters ? text[..MaxCharacters] + "..." : text;

    /// <summary>
    /// Runs work that recurses into a value. Use it only around the whole value: an untagged union would take
    /// the fault as a mismatch.
    /// </summary>
    internal static T GuardDepth<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InsufficientExecutionStackException)
        {
            throw new Fault("is nested too deeply");
        }
    }

    internal Fault At(string? key)
    {
        _path = key is null ? _path : "." + key + _path;
        return this;
    }

    internal bool Passes(string? key) => At(key) is null;

    internal bool Passes(long index)
    {
        _path = $"[{index}]{_path}";
        return false;
    }

    /// <summary>Adds the doc of the innermost alias of the invalid value itself.</summary>
    internal bool TakesHint(string doc)
    {
        _hint = _hint.Length == 0 && _path.Length == 0 ? $" ({doc})" : _hint;
        return false;
    }

    internal bool HidesValue(bool isRedacted = true)
    {
        _found = isRedacted ? null : _found;
        return false;
    }

    internal string Describe() =>
        $"{(_path.Length == 0 ? "the value" : Path)} {Message}{_hint}{(_found is null ? "" : "; found " + _found)}";
}
