namespace Runtime;

/// <summary>When a field's key is written, and what <c>null</c> means for it.</summary>
internal enum Presence
{
    Required,
    Optional,
    Constant,
    WriteNull,
    Clearable,
    NotNull,

    /// <summary>A map of the entries whose keys belong to no other field.</summary>
    Extra,

    /// <summary>The whole JSON that was received for an unknown subtype.</summary>
    Raw,
}

internal sealed class Field(string key, Shape shape, Presence presence)
{
    /// <summary>The value of a clearable field that is null. Plain null means that a field is unset.</summary>
    internal static readonly object Cleared = new();

    internal string Key { get; } = key;
    internal Shape Shape { get; } = shape;
    internal Presence Presence { get; } = presence;

    /// <summary>The default, as JSON text.</summary>
    internal string? Default { get; init; }

    /// <summary>The keys that an extra map takes, if they are constrained.</summary>
    internal Shape? Keys { get; init; }
    internal bool IsReadOnly { get; init; }
    internal bool IsWriteOnly { get; init; }

    internal bool HasKey => Presence is not (Presence.Extra or Presence.Raw);

    internal bool Claims(string name)
    {
        try
        {
            return Keys?.Write(name, Writing.Everything) is not null;
        }
        catch (Fault)
        {
            return false;
        }
    }
}

/// <summary>
/// A struct. Each has a generated subclass, which converts between its record and its fields' values.
/// </summary>
internal abstract class StructShape(bool isClosed = false) : Shape
{
    private Layout? _layout;

    // It is made on first use, so that types can refer to each other.
    private Layout Parts => _layout ??= new Layout(Describe());

    protected abstract Field[] Describe();

    protected abstract object Create(object?[] v);

    protected abstract object?[] Split(object value);

    internal Shape ShapeOf(string key) => Parts.Fields[IndexOf(key)].Shape;

    /// <summary>Returns a new copy of a field's default, or null if it has none.</summary>
    internal object? DefaultOf(string key) => Parts.Fields[IndexOf(key)] is { Default: { } json } found
        ? found.Shape.Decode(Encoding.UTF8.GetBytes(json), isResponse: false)
        : null;

    /// <summary>Returns a field's value, or else its default, or else null.</summary>
    internal object? Get(object value, string key) =>
        Split(value)[IndexOf(key)] is var found && found == Field.Cleared ? null : found ?? DefaultOf(key);

    internal object With(object value, string key, object replacement)
    {
        object?[] values = Split(value);
        values[IndexOf(key)] = replacement;
        return Create(values);
    }

    /// <summary>Prints a value as a record does, but hides its redacted members.</summary>
    internal string Print(object value, string[] names)
    {
        object?[] values = Split(value);
        IEnumerable<string> members = names.Select((name, index) =>
            $"{name} = {(values[index] == Field.Cleared ? "null" : Parts.Fields[index].Shape.Show(values[index]))}");
        return $"{value.GetType().Name} {{ {string.Join(", ", members)} }}";
    }

    internal override object Read(ref Utf8JsonReader reader, Reading reading)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        byte[]? tagKey = reading.TagKey;
        reading.TagKey = null;
        Json.Expect(ref reader, JsonTokenType.StartObject, "must be an object");
        Layout layout = Parts;
        object?[] values = new object?[layout.Fields.Length];
        int unknown = 0, tags = 0, previous = -1;
        if (layout.HasRaw)
        {
            Utf8JsonReader copy = reader;
            values[^1] = JsonElement.ParseValue(ref copy);
            // The tag of an unknown subtype counts as an unknown key.
            unknown++;
        }
        Field? current = null;
        try
        {
            while (Json.NextKey(ref reader))
            {
                current = null;
                ReadOnlySpan<byte> key = Json.Bytes(ref reader);
                if (tagKey is not null && key.SequenceEqual(tagKey))
                {
                    TaggedShape.SkipTag(ref reader, ref tags);
                    continue;
                }
                int index = layout.Keys.Find(key, previous);
                if (index < 0)
                {
                    unknown += ReadUnknown(ref reader, values, reading) ? 0 : 1;
                    continue;
                }
                current = layout.Fields[previous = index];
                reader.Read();
                values[index] = ReadField(current, ref reader, reading);
            }
        }
        catch (Fault fault) when (fault.Passes(current?.Key))
        {
            throw;
        }
        foreach (int index in layout.NeverNull)
        {
            if (values[index] is null)
            {
                values[index] = Absent(layout.Fields[index], reading);
            }
        }
        reading.CountUnknownKeys(unknown);
        return Create(values);
    }

    private static object? ReadField(Field field, ref Utf8JsonReader reader, Reading reading)
    {
        if (field.IsWriteOnly && reading.IsResponse)
        {
            reader.Skip();
            return null;
        }
        if (reader.TokenType == JsonTokenType.Null && field.Presence is Presence.Clearable or Presence.NotNull)
        {
            return field.Presence == Presence.Clearable ? Field.Cleared : throw new Fault("must not be null");
        }
        return field.Shape.Read(ref reader, reading);
    }

    private static IDictionary? Absent(Field field, Reading reading) =>
        field.Presence == Presence.Extra ? ((MapShape)field.Shape.Core).CreateEmpty()
        : field.IsWriteOnly && reading.IsResponse ? null
        : throw new Fault("is missing").At(field.Key);

    /// <summary>Gives an entry to the extra maps that take its key. Returns false if none does.</summary>
    private bool ReadUnknown(ref Utf8JsonReader reader, object?[] values, Reading reading)
    {
        int[] targets = Parts.Extras.Length == 0 ? [] : Parts.ExtrasFor(Json.Text(ref reader));
        if (targets.Length == 0 && isClosed && reading.ChecksConstraints)
        {
            throw new Fault("is not a field").At(Json.Text(ref reader));
        }
        foreach (int index in targets)
        {
            Field field = Parts.Fields[index];
            var map = (MapShape)field.Shape.Core;
            Utf8JsonReader copy = reader;
            try
            {
                if (!(field.IsWriteOnly && reading.IsResponse))
                {
                    map.ReadEntry((IDictionary)(values[index] ??= map.CreateEmpty()), ref copy, reading);
                }
            }
            catch (Fault fault) when (fault.HidesValue(field.Shape.IsRedacted))
            {
                throw;
            }
        }
        reader.Skip();
        return targets.Length > 0;
    }

    internal override object Write(object? value, Writing writing)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        object owner = NotNull<object>(value);
        object?[] values = Split(owner);
        var map = new JsonMap();
        foreach ((int index, Field field) in Parts.Fields.Index())
        {
            try
            {
                if (!field.IsReadOnly || writing.KeepsReadOnly(owner, field.Key))
                {
                    WriteField(field, values[index], map, writing);
                }
            }
            catch (Fault fault) when (fault.Passes(field.Key))
            {
                throw;
            }
        }
        return map;
    }

    private void WriteField(Field field, object? value, JsonMap map, Writing writing)
    {
        if (value is null || value == Field.Cleared)
        {
            if (field.Presence == Presence.Required && (writing.IsRequest || !field.IsWriteOnly))
            {
                throw new Fault("is missing");
            }
            if (value is not null || field.Presence == Presence.WriteNull)
            {
                map[field.Key] = null;
            }
            return;
        }
        object? node = field.Shape.Write(value, writing);
        if (field.HasKey)
        {
            map[field.Key] = node is null && field.Presence == Presence.NotNull
                ? throw new Fault("must not be null")
                : node;
            return;
        }
        foreach ((string key, object? item) in Json.ExpectObject(node))
        {
            if (field.Presence == Presence.Extra)
            {
                map[key] = Parts.Keys.Contains(key) ? throw new Fault("is the key of a field").At(key) : item;
            }
            else if (!Parts.Keys.Contains(key))
            {
                map.TryAdd(key, item);
            }
        }
    }

    private int IndexOf(string key) => Parts.Keys.Find(Encoding.UTF8.GetBytes(key));

    private sealed class Layout(Field[] fields)
    {
        internal Field[] Fields { get; } = fields;
        internal KeyTable Keys { get; } = new(fields.Select(it => it.HasKey ? it.Key : null));
        internal bool HasRaw { get; } = fields is [.., { Presence: Presence.Raw }];
        internal int[] Extras { get; } = Where(fields, it => it.Presence == Presence.Extra);
        internal int[] NeverNull { get; } =
            Where(fields, it => it.Presence is Presence.Required or Presence.Extra && !it.Shape.IsNullable);

        internal int[] ExtrasFor(string key) =>
            Array.FindAll(Extras, index => Fields[index].Claims(key)) is [_, ..] claimed
            ? claimed
            : [.. Extras.Where(index => Fields[index].Keys is null).Take(1)];

        private static int[] Where(Field[] all, Func<Field, bool> test) =>
            [.. Enumerable.Range(0, all.Length).Where(index => test(all[index]))];
    }
}
