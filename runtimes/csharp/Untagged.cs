namespace Runtime;

internal enum Kind { Null, Boolean, Number, String, Array, Object }

/// <summary>A key that has only one value. Any other, except null, rules a choice's member out.</summary>
internal sealed class Marker
{
    internal required string Key { get; init; }
    internal required string Json { get; init; }

    private byte[] KeyBytes => field ??= Encoding.UTF8.GetBytes(Key);

    private object? Node => field ??= Narrowing.Parse(Json);

    internal bool Admits(Utf8JsonReader reader) =>
        Narrowing.Lacks(ref reader, KeyBytes) || ConstantShape.IsAt(ref reader, Node);
}

/// <summary>The values for which one member of a choice is worth reading.</summary>
internal sealed class Narrowing
{
    internal Kind[] Kinds { get; init; } = [];

    /// <summary>The JSON text of each value that the member can have, if they are known.</summary>
    internal string[] Values { get; init; } = [];
    internal Marker[] Markers { get; init; } = [];

    private HashSet<object?> Nodes => field ??= [.. Values.Select(Parse)];

    internal static object? Parse(string json) => Json.Parse(Encoding.UTF8.GetBytes(json));

    /// <summary>Moves to the value of a key. Returns true if there is none, or it is null.</summary>
    internal static bool Lacks(ref Utf8JsonReader reader, byte[] key) =>
        reader.TokenType != JsonTokenType.StartObject || !Json.Find(ref reader, key)
            || reader.TokenType == JsonTokenType.Null;

    internal bool Admits(ref Utf8JsonReader reader)
    {
        Kind kind = reader.TokenType switch
        {
            JsonTokenType.True or JsonTokenType.False => Kind.Boolean,
            JsonTokenType.Number => Kind.Number,
            JsonTokenType.String => Kind.String,
            JsonTokenType.StartArray => Kind.Array,
            JsonTokenType.StartObject => Kind.Object,
            _ => Kind.Null,
        };
        if (Array.IndexOf(Kinds, kind) < 0 || (Values.Length > 0 && !Nodes.Contains(Json.Peek(reader))))
        {
            return false;
        }
        foreach (Marker marker in Markers)
        {
            if (!marker.Admits(reader))
            {
                return false;
            }
        }
        return true;
    }
}

/// <summary>The value of a member that fits, and how many keys it loses at the top and at any depth.</summary>
internal sealed record Match(object Value, int UnknownKeys, long DroppedKeys);

/// <summary>A union that is sent without a tag, so decoding looks for the best member.</summary>
internal abstract class UntaggedShape(bool isOpen = false) : SumShape(isOpen)
{
    private int[] All => field ??= [.. Enumerable.Range(0, Members.Length)];

    internal override object Read(ref Utf8JsonReader reader, Reading reading) => ReadBest(All, ref reader, reading);

    /// <summary>Decodes a route's error as one of these members. A void one is the result if no other fits.</summary>
    internal object DecodeError(ReadOnlyMemory<byte> json, int[] candidates)
    {
        try
        {
            return new Subset(this, Array.FindAll(candidates, index => Members[index].Shape is not null)).Decode(json)!;
        }
        catch (Fault) when (candidates.Any(index => Members[index].Shape is null))
        {
            return Wrap(candidates.First(index => Members[index].Shape is null), null);
        }
    }

    internal override object? Write(object? value, Writing writing)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        int index = IndexOf(value);
        if (index < 0)
        {
            return NotNull<object>(Shapes.Any.Write(ValueOf(index, value!), writing));
        }
        Member member = Members[index];
        return member.Constant is null
            ? member.Shape!.Write(ValueOf(index, value!), writing)
            : (member.Shape?.Core as ConstantShape)?.Node;
    }

    protected Fault Mismatch(IEnumerable<int> candidates, Utf8JsonReader reader)
    {
        var fault =
            Fault.Here("must fit one of " + string.Join(", ", candidates.Select(index => Members[index].Tag)), reader);
        fault.HidesValue(candidates.Any(index => Members[index].Shape?.IsRedacted == true));
        return fault;
    }

    protected object ReadBest(IReadOnlyList<int> candidates, ref Utf8JsonReader reader, Reading reading)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        // A member whose constraints are met is preferred. Without one they are ignored, so that one value
        // that is out of range does not fail the whole response.
        Match match = FindMatch(candidates, ref reader, reading, true)
            ?? (reading.ChecksConstraints ? null : FindMatch(candidates, ref reader, reading, false))
            ?? throw Mismatch(candidates, reader);
        reading.UnknownKeys = match.UnknownKeys;
        reading.DroppedKeys += match.DroppedKeys;
        reader.Skip();
        return match.Value;
    }

    private Match? FindMatch(IReadOnlyList<int> candidates, ref Utf8JsonReader reader, Reading reading, bool checks)
    {
        (Shape, bool, long) key = (this, checks, reader.TokenStartIndex);
        // There is no match while the search runs, so that a union that is its own member does not recurse forever.
        if (!reading.Matches.TryAdd(key, null))
        {
            return reading.Matches[key];
        }
        (bool checkedBefore, long droppedBefore) = (reading.ChecksConstraints, reading.DroppedKeys);
        Match? best = null;
        for (int at = 0; at < candidates.Count && best is not { DroppedKeys: 0 }; at++)
        {
            (reading.ChecksConstraints, reading.DroppedKeys) = (checks, 0);
            if (Try(candidates[at], reader, reading) is { } match
                && (best is null
                    || (match.UnknownKeys, match.DroppedKeys).CompareTo((best.UnknownKeys, best.DroppedKeys)) < 0))
            {
                best = match;
            }
        }
        (reading.ChecksConstraints, reading.DroppedKeys) = (checkedBefore, droppedBefore);
        return reading.Matches[key] = best;
    }

    private Match? Try(int index, Utf8JsonReader reader, Reading reading)
    {
        if (reader.TokenType == JsonTokenType.Null && Members[index].MayOmitValue)
        {
            return new Match(Wrap(index, null), 0, 0);
        }
        bool isObject = reader.TokenType == JsonTokenType.StartObject;
        try
        {
            return Members[index].Shape is { } shape
                ? new Match(Wrap(index, shape.Read(ref reader, reading)), isObject
                    ? reading.UnknownKeys
                    : 0, reading.DroppedKeys)
                : null;
        }
        catch (Fault)
        {
            return null;
        }
    }

    private sealed class Subset(UntaggedShape whole, int[] candidates) : WrapperShape(whole)
    {
        internal override object Read(ref Utf8JsonReader reader, Reading reading) =>
            whole.ReadBest(candidates, ref reader, reading);

        internal override object? Write(object? value, Writing writing) => Inner.Write(value, writing);
    }
}

/// <summary>A choice. The kind of the JSON and its constants narrow the members, before any is tried.</summary>
internal abstract class ChoiceShape(string? discriminator, bool isOpen) : UntaggedShape(isOpen)
{
    private readonly byte[]? _discriminator = discriminator is null ? null : Encoding.UTF8.GetBytes(discriminator);

    /// <summary>The members that are objects, by their constant under the discriminator.</summary>
    private Dictionary<object, int> Named => field ??= Members.Index()
        .SelectMany(it => it.Item.Narrowing!.Markers.Where(marker => marker.Key == discriminator), (it, marker) =>
            (marker, it.Index))
        .ToDictionary(it => Narrowing.Parse(it.marker.Json)!, it => it.Index);

    internal override object Read(ref Utf8JsonReader reader, Reading reading)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        Utf8JsonReader marker = reader;
        (int first, int end) = (0, Members.Length);
        if (_discriminator is not null && !Narrowing.Lacks(ref marker, _discriminator))
        {
            (first, end) = Named.TryGetValue(Json.Peek(marker)!, out int named) ? (named, named + 1) : (0, 0);
        }
        var left = new List<int>();
        for (int index = first; index < end; index++)
        {
            if (Members[index].Narrowing!.Admits(ref reader))
            {
                left.Add(index);
            }
        }
        return left is [int only] ? Wrap(only, Members[only].Shape!.Read(ref reader, reading))
            : left.Count > 0 ? ReadBest(left, ref reader, reading)
            : IsOpen && reader.TokenType != JsonTokenType.Null ? ReadUnknown(ref reader, reading)
            : end == 0 && _discriminator is not null
                ? throw Fault.Here(Fault.OneOf(Named.Keys.Select(it => Json.Print(it))), marker).At(discriminator)
            : throw Mismatch(Enumerable.Range(0, Members.Length), reader);
    }
}
