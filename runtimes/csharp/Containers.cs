namespace Runtime;

/// <summary>A shape that delegates to another, except where a subclass overrides it.</summary>
internal abstract class WrapperShape(Shape inner) : Shape
{
    protected Shape Inner { get; } = inner;

    internal override bool IsNullable => Inner.IsNullable;

    internal override bool IsRedacted => Inner.IsRedacted;

    internal override Shape Core => Inner.Core;

    internal override object? Read(ref Utf8JsonReader reader, Reading reading) => Inner.Read(ref reader, reading);

    internal override string Show(object? value) => Inner.Show(value);
}

internal sealed class NullableShape(Shape inner) : WrapperShape(inner)
{
    internal override bool IsNullable => true;

    internal override object? Read(ref Utf8JsonReader reader, Reading reading) =>
        reader.TokenType == JsonTokenType.Null ? null : Inner.Read(ref reader, reading);

    internal override object? Write(object? value, Writing writing) =>
        value is null ? null : Inner.Write(value, writing);
}

/// <summary>Adds an alias's doc to the errors about its constraints, because it often explains them.</summary>
internal sealed class HintedShape(Shape inner, string hint) : WrapperShape(inner)
{
    internal override object? Write(object? value, Writing writing)
    {
        try
        {
            return Inner.Write(value, writing);
        }
        catch (Fault fault) when (fault.TakesHint(hint))
        {
            throw;
        }
    }
}

/// <summary>A list or a map.</summary>
internal abstract class CollectionShape(Shape item) : Shape
{
    internal Shape Item { get; } = item;

    internal override bool IsRedacted => Item.IsRedacted;

    internal override string Show(object? value) => value is null ? "" : Show(value, Item.Show);

    internal abstract string Show(object value, Func<object?, string> showItem);
}

internal sealed class ListShape<T>(Shape item) : CollectionShape(item)
{
    internal override object Read(ref Utf8JsonReader reader, Reading reading)
    {
        Json.Expect(ref reader, JsonTokenType.StartArray, "must be an array");
        var items = new List<T>();
        try
        {
            while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            {
                items.Add((T)Item.Read(ref reader, reading)!);
            }
        }
        catch (Fault fault) when (fault.Passes(items.Count))
        {
            throw;
        }
        return items;
    }

    internal override object Write(object? value, Writing writing)
    {
        IEnumerable<T> items = NotNull<IEnumerable<T>>(value);
        var nodes = new List<object?>();
        try
        {
            foreach (T item in items)
            {
                nodes.Add(Item.Write(item, writing));
            }
        }
        catch (Fault fault) when (fault.Passes(nodes.Count))
        {
            throw;
        }
        return nodes;
    }

    internal override string Show(object value, Func<object?, string> showItem) =>
        $"[{string.Join(", ", ((IEnumerable<T>)value).Select(item => showItem(item)))}]";
}

internal abstract class MapShape(Shape keys, Shape values) : CollectionShape(values)
{
    protected Shape Keys { get; } = keys;

    internal abstract IDictionary CreateEmpty();

    /// <summary>Reads the entry whose key the reader is at.</summary>
    internal void ReadEntry(IDictionary entries, ref Utf8JsonReader reader, Reading reading)
    {
        string key = Json.Text(ref reader);
        try
        {
            if (reading.ChecksConstraints || Keys is DecimalShape)
            {
                Keys.Write(key, Writing.Everything);
            }
            reader.Read();
            entries[key] = Item.Read(ref reader, reading);
        }
        catch (Fault fault) when (fault.Passes(key))
        {
            throw;
        }
    }

    internal override object Read(ref Utf8JsonReader reader, Reading reading)
    {
        Json.Expect(ref reader, JsonTokenType.StartObject, "must be an object");
        IDictionary entries = CreateEmpty();
        while (Json.NextKey(ref reader))
        {
            ReadEntry(entries, ref reader, reading);
        }
        reading.CountUnknownKeys(0);
        return entries;
    }
}

internal sealed class MapShape<T>(Shape keys, Shape values) : MapShape(keys, values)
{
    internal override IDictionary CreateEmpty() => new Dictionary<string, T>();

    internal override object Write(object? value, Writing writing)
    {
        var map = new JsonMap();
        foreach ((string key, T item) in NotNull<IReadOnlyDictionary<string, T>>(value))
        {
            try
            {
                Keys.Write(key, writing);
                map[key] = Item.Write(item, writing);
            }
            catch (Fault fault) when (fault.Passes(key))
            {
                throw;
            }
        }
        return map;
    }

    internal override string Show(object value, Func<object?, string> showItem) =>
        $"{{{string.Join(", ", ((IReadOnlyDictionary<string, T>)value).Select(it => $"{it.Key}: {showItem(it.Value)}"))}}}";
}
