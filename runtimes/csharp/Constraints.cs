namespace Runtime;

/// <summary>The constraints that one declaration puts on a value. Each applies only to its own kind of JSON.</summary>
internal sealed class Constraints
{
    private Regex? _compiled;

    internal Int128? MinValue { get; init; }
    internal Int128? MaxValue { get; init; }
    internal double MinFloat { get; init; } = double.NegativeInfinity;
    internal double MaxFloat { get; init; } = double.PositiveInfinity;
    internal ulong MinLength { get; init; }
    internal ulong MaxLength { get; init; } = ulong.MaxValue;
    internal ulong MinItems { get; init; }
    internal ulong MaxItems { get; init; } = ulong.MaxValue;
    internal ulong MinEntries { get; init; }
    internal ulong MaxEntries { get; init; } = ulong.MaxValue;
    internal string? Above { get; init; }
    internal string? Below { get; init; }
    internal string[] MultipleOf { get; init; } = [];
    internal bool Unique { get; init; }

    /// <summary>The pattern as the spec writes it, for error messages.</summary>
    internal string? Pattern { get; init; }

    /// <summary>The pattern in .NET's syntax. Without it, only the server checks the pattern.</summary>
    internal string? Regex { get; init; }

    internal void Check(object? node, bool isInteger)
    {
        switch (node)
        {
            case Number number:
                CheckNumber(number);
                break;
            case string digits when isInteger:
                CheckNumber(new Number(digits));
                break;
            case string text:
                CheckSize(text.EnumerateRunes().Count(), MinLength, MaxLength, "characters", node);
                if (Regex is not null && !(_compiled ??= new Regex(Regex)).IsMatch(text))
                {
                    throw Fault.Of($"must match the pattern `{Pattern}`", node);
                }
                break;
            case List<object?> items:
                CheckSize(items.Count, MinItems, MaxItems, "items", node);
                CheckUnique(Unique ? items : []);
                break;
            case JsonMap map:
                CheckSize(map.Count, MinEntries, MaxEntries, "entries", node);
                break;
        }
    }

    private void CheckNumber(Number number)
    {
        int Compare(string bound) => number.ScaledWith(bound) is var (own, other) ? own.CompareTo(other) : 0;
        bool Divides(string step) => number.ScaledWith(step) is var (own, other) && (own % other).IsZero;
        string? rule =
            MinValue is { } min && Compare(Number.Of(min).Text) < 0 ? "at least " + Number.Of(min).Text
            : MaxValue is { } max && Compare(Number.Of(max).Text) > 0 ? "at most " + Number.Of(max).Text
            : number.Value < MinFloat ? "at least " + Number.Of(MinFloat).Text
            : number.Value > MaxFloat ? "at most " + Number.Of(MaxFloat).Text
            : Above is not null && Compare(Above) <= 0 ? "above " + Above
            : Below is not null && Compare(Below) >= 0 ? "below " + Below
            : MultipleOf.FirstOrDefault(it => !Divides(it)) is { } missed ? "a multiple of " + missed
            : null;
        if (rule is not null)
        {
            throw Fault.Of("must be " + rule, number);
        }
    }

    private static void CheckSize(int size, ulong min, ulong max, string unit, object node)
    {
        if ((ulong)size < min || (ulong)size > max)
        {
            throw Fault.Of($"must have {((ulong)size < min ? $"at least {min}" : $"at most {max}")} {unit}", node);
        }
    }

    private static void CheckUnique(List<object?> items)
    {
        var seen = new Dictionary<string, int>();
        for (int index = 0; index < items.Count; index++)
        {
            string text = Json.Print(Canonical(items[index]));
            if (!seen.TryAdd(text, index))
            {
                throw new Fault($"must not repeat an item, but [{seen[text]}] equals [{index}]");
            }
        }
    }

    /// <summary>As JSON, <c>1</c> equals <c>1.0</c> and keys have no order.</summary>
    private static object? Canonical(object? node)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        if (node is JsonMap map)
        {
            var sorted = new JsonMap();
            foreach (string key in map.Keys.Order(StringComparer.Ordinal))
            {
                sorted[key] = Canonical(map[key]);
            }
            return sorted;
        }
        return node switch
        {
            List<object?> items => items.ConvertAll(Canonical),
            Number number => new Number(number.Plain),
            // A file is not read for this check, so it equals no other.
            HttpFile => Guid.NewGuid().ToString(),
            _ => node,
        };
    }
}

internal sealed class ConstrainedShape(Shape inner, Constraints rules) : WrapperShape(inner)
{
    internal override object? Read(ref Utf8JsonReader reader, Reading reading) =>
        reading.ChecksConstraints ? ReadChecked(ref reader, reading) : Inner.Read(ref reader, reading);

    internal override object? Write(object? value, Writing writing)
    {
        object? node = Inner.Write(value, writing);
        rules.Check(node, Core is IntegerShape);
        return node;
    }

    private object? ReadChecked(ref Utf8JsonReader reader, Reading reading)
    {
        Utf8JsonReader start = reader;
        object? value = Inner.Read(ref reader, reading);
        rules.Check(Json.ReadNode(ref start), Core is IntegerShape);
        return value;
    }
}
