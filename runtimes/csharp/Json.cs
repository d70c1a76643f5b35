namespace Runtime;

/// <summary>An object in a JSON tree.</summary>
internal sealed class JsonMap : OrderedDictionary<string, object?>
{
    internal object? Get(string key) => TryGetValue(key, out object? value) ? value : null;

    /// <summary>Puts a tag before the other entries.</summary>
    internal JsonMap WithTag(string key, string tag)
    {
        Remove(key);
        Insert(0, key, tag);
        return this;
    }
}

/// <summary>Valid JSON text inside a tree, which has not been parsed.</summary>
internal sealed record RawJson(ReadOnlyMemory<byte> Bytes);

/// <summary>
/// Parses and prints JSON trees, which requests are built from. A node is null, a bool, a string, a
/// <see cref="Number"/>, a list, a <see cref="JsonMap"/> or a <see cref="RawJson"/>. It may also be a byte array
/// or an <see cref="HttpFile"/>, so that a raw body is never converted to base64.
/// </summary>
internal static class Json
{
    internal static readonly JsonReaderOptions Options = new() { MaxDepth = 1000 };

    internal static ReadOnlySpan<byte> ByteOrderMark => [0xef, 0xbb, 0xbf];

    /// <summary>Checks that the bytes are text, and removes a byte-order mark.</summary>
    internal static ReadOnlyMemory<byte> Prepare(ReadOnlyMemory<byte> bytes) =>
        bytes.IsEmpty ? throw new Fault("must be JSON, but is empty")
        : !Utf8.IsValid(bytes.Span) ? throw new Fault("must be JSON in UTF-8")
        : bytes.Span.StartsWith(ByteOrderMark) ? bytes[3..]
        : bytes;

    /// <summary>The reader's own message quotes the text, which may be of a redacted member.</summary>
    internal static Fault Malformed(JsonException error) => new(
        $"must be JSON of at most {Options.MaxDepth} levels (see byte {error.BytePositionInLine + 1} "
        + $"of line {error.LineNumber + 1})");

    internal static object? Parse(ReadOnlyMemory<byte> bytes)
    {
        var reader = new Utf8JsonReader(Prepare(bytes).Span, Options);
        try
        {
            reader.Read();
            object? node = ReadNode(ref reader);
            reader.Read();
            return node;
        }
        catch (JsonException error)
        {
            throw Malformed(error);
        }
    }

    /// <summary>Returns null for bytes that are not JSON.</summary>
    internal static object? TryParse(ReadOnlyMemory<byte> bytes)
    {
        try
        {
            return bytes.IsEmpty ? null : Fault.GuardDepth(() => Parse(bytes));
        }
        catch (Fault)
        {
            return null;
        }
    }

    /// <summary>Like <see cref="Parse"/>, but an array, and the values of an object, stay unparsed.</summary>
    internal static object? ParseTop(ReadOnlyMemory<byte> bytes)
    {
        bytes = Prepare(bytes);
        var reader = new Utf8JsonReader(bytes.Span, Options);
        try
        {
            reader.Read();
            object? node;
            if (reader.TokenType == JsonTokenType.StartObject)
            {
                var map = new JsonMap();
                while (NextKey(ref reader))
                {
                    string key = Text(ref reader);
                    reader.Read();
                    map[key] = ReadShallow(ref reader, bytes);
                }
                node = map;
            }
            else
            {
                node = ReadShallow(ref reader, bytes);
            }
            reader.Read();
            return node;
        }
        catch (JsonException error)
        {
            throw Malformed(error);
        }
    }

    private static object? ReadShallow(ref Utf8JsonReader reader, ReadOnlyMemory<byte> bytes)
    {
        if (reader.TokenType is not (JsonTokenType.StartArray or JsonTokenType.StartObject))
        {
            return ReadNode(ref reader);
        }
        int start = (int)reader.TokenStartIndex;
        reader.Skip();
        return new RawJson(bytes[start..(int)reader.BytesConsumed]);
    }

    internal static object? ReadNode(ref Utf8JsonReader reader)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        switch (reader.TokenType)
        {
            case JsonTokenType.StartObject:
                var map = new JsonMap();
                while (NextKey(ref reader))
                {
                    string key = Text(ref reader);
                    reader.Read();
                    map[key] = ReadNode(ref reader);
                }
                return map;
            case JsonTokenType.StartArray:
                var items = new List<object?>();
                while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
                {
                    items.Add(ReadNode(ref reader));
                }
                return items;
            case JsonTokenType.String:
                return Text(ref reader);
            case JsonTokenType.Number:
                return new Number(Encoding.UTF8.GetString(reader.ValueSpan));
            default:
                return reader.TokenType == JsonTokenType.Null ? null : reader.TokenType == JsonTokenType.True;
        }
    }

    /// <summary>Returns the value at the reader's token, without moving the caller's reader.</summary>
    internal static object? Peek(Utf8JsonReader reader) => ReadNode(ref reader);

    internal static bool NextKey(ref Utf8JsonReader reader) =>
        reader.Read() && reader.TokenType == JsonTokenType.PropertyName;

    /// <summary>Moves from the start of an object to the value of a key. Returns false if there is none.</summary>
    internal static bool Find(ref Utf8JsonReader reader, scoped ReadOnlySpan<byte> key)
    {
        while (NextKey(ref reader))
        {
            if (Bytes(ref reader).SequenceEqual(key))
            {
                return reader.Read();
            }
            reader.Skip();
        }
        return false;
    }

    internal static int CountKeys(Utf8JsonReader reader)
    {
        int count = 0;
        for (bool isObject = reader.TokenType == JsonTokenType.StartObject; isObject && NextKey(ref reader); count++)
        {
            reader.Skip();
        }
        return count;
    }

    internal static void Expect(ref Utf8JsonReader reader, JsonTokenType token, string rule)
    {
        if (reader.TokenType != token)
        {
            throw Fault.Here(rule, reader);
        }
    }

    internal static JsonMap ExpectObject(object? node) => node as JsonMap ?? throw new Fault("must be an object");

    internal static string ExpectText(ref Utf8JsonReader reader)
    {
        Expect(ref reader, JsonTokenType.String, "must be a string");
        return Text(ref reader);
    }

    /// <summary>The UTF-8 of a string or a key.</summary>
    internal static ReadOnlySpan<byte> Bytes(scoped ref Utf8JsonReader reader) =>
        reader.ValueIsEscaped ? Encoding.UTF8.GetBytes(Text(ref reader)) : reader.ValueSpan;

    /// <summary>The text of a string or a key. <c>GetString</c> would throw for half a surrogate pair.</summary>
    internal static string Text(ref Utf8JsonReader reader)
    {
        string text = Encoding.UTF8.GetString(reader.ValueSpan);
        return reader.ValueIsEscaped ? Unescape(text) : text;
    }

    private static string Unescape(ReadOnlySpan<char> rest)
    {
        var text = new StringBuilder(rest.Length);
        for (int at; (at = rest.IndexOf('\\')) >= 0; rest = rest[(at + (rest[at + 1] == 'u' ? 6 : 2))..])
        {
            text.Append(rest[..at]).Append(rest[at + 1] switch
            {
                'u' => (char)ushort.Parse(rest.Slice(at + 2, 4), NumberStyles.HexNumber, CultureInfo.InvariantCulture),
                'b' => '\b',
                'f' => '\f',
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                char other => other,
            });
        }
        return text.Append(rest).ToString();
    }

    /// <summary>Prints a tree. With <paramref name="isAscii"/>, a header can hold the text.</summary>
    internal static string Print(object? node, bool isAscii = false)
    {
        var text = new StringBuilder();
        Append(text, node, isAscii);
        return text.ToString();
    }

    internal static byte[] PrintBytes(object? node) => Encoding.UTF8.GetBytes(Print(node));

    private static void Append(StringBuilder text, object? node, bool isAscii)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        string comma = "";
        switch (node)
        {
            case string value:
                AppendString(text, value, isAscii);
                break;
            case JsonMap map:
                text.Append('{');
                foreach ((string key, object? value) in map)
                {
                    AppendString(text.Append(comma), key, isAscii);
                    Append(text.Append(':'), value, isAscii);
                    comma = ",";
                }
                text.Append('}');
                break;
            case List<object?> items:
                text.Append('[');
                foreach (object? item in items)
                {
                    Append(text.Append(comma), item, isAscii);
                    comma = ",";
                }
                text.Append(']');
                break;
            default:
                text.Append(node switch
                {
                    null => "null",
                    bool flag => flag ? "true" : "false",
                    Number number => number.Text,
                    byte[] bytes => $"\"{Convert.ToBase64String(bytes)}\"",
                    RawJson raw => Encoding.UTF8.GetString(raw.Bytes.Span),
                    _ => throw new Fault("must not have a file inside JSON"),
                });
                break;
        }
    }

    /// <summary>Half a surrogate pair is escaped. <c>Utf8JsonWriter</c> would silently replace it.</summary>
    private static void AppendString(StringBuilder text, string value, bool isAscii)
    {
        text.Append('"');
        for (int at = 0; at < value.Length; at++)
        {
            char c = value[at];
            int named = c is < ' ' or '"' or '\\' ? "\"\\\b\f\n\r\t".IndexOf(c) : -1;
            _ = named >= 0 ? text.Append('\\').Append("\"\\bfnrt"[named])
                : c >= ' ' && (c < 0x7f || !(isAscii || char.IsSurrogate(c))) ? text.Append(c)
                : !isAscii && char.IsSurrogatePair(value, at) ? text.Append(c).Append(value[++at])
                : text.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:x4}");
        }
        text.Append('"');
    }
}
