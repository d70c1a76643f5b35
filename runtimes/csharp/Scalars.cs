namespace Runtime;

/// <summary>The shapes of the built-in types that take no arguments.</summary>
internal static class Shapes
{
    internal static readonly Shape Void = new VoidShape();
    internal static readonly Shape Any = new AnyShape();
    internal static readonly Shape Boolean = new BooleanShape();
    internal static readonly Shape Bytes = new BytesShape();
    internal static readonly Shape File = new FileShape();
    internal static readonly Shape String = new StringShape();
    internal static readonly Shape Float = new FloatShape();
    internal static readonly Shape Decimal = new DecimalShape(isKey: false);
    internal static readonly Shape DecimalKey = new DecimalShape(isKey: true);
    internal static readonly Shape DateTime = new DateTimeShape();
    internal static readonly Shape Date = new DateShape();
    internal static readonly IntegerShape Int32 = new(int.MinValue, int.MaxValue);
    internal static readonly IntegerShape UInt32 = new(0, uint.MaxValue);
    internal static readonly IntegerShape Int64 = new(long.MinValue, long.MaxValue);
    internal static readonly IntegerShape UInt64 = new(0, ulong.MaxValue);
}

internal sealed class VoidShape : Shape
{
    internal override object? Read(ref Utf8JsonReader reader, Reading reading)
    {
        reader.Skip();
        return null;
    }

    internal override object? Write(object? value, Writing writing) => null;
}

internal sealed class AnyShape : Shape
{
    internal override object Read(ref Utf8JsonReader reader, Reading reading)
    {
        reading.CountUnknownKeys(0);
        return JsonElement.ParseValue(ref reader);
    }

    internal override object? Write(object? value, Writing writing) =>
        NotNull<JsonElement>(value) is { ValueKind: not JsonValueKind.Undefined } element
            ? Json.Parse(JsonMarshal.GetRawUtf8Value(element).ToArray())
            : throw new Fault("must be JSON, and not a default JsonElement");
}

internal sealed class BooleanShape : Shape
{
    private static readonly object True = true, False = false;

    internal override object Read(ref Utf8JsonReader reader, Reading reading) => reader.TokenType switch
    {
        JsonTokenType.True => True,
        JsonTokenType.False => False,
        _ => throw Fault.Here("must be true or false", reader),
    };

    internal override object Write(object? value, Writing writing) => NotNull<object>(value);
}

internal sealed class StringShape : Shape
{
    internal override object Read(ref Utf8JsonReader reader, Reading reading) => Json.ExpectText(ref reader);

    internal override object Write(object? value, Writing writing) => NotNull<string>(value);
}

internal sealed class BytesShape : Shape
{
    internal override object Read(ref Utf8JsonReader reader, Reading reading)
    {
        if (reading.AttachmentAt(ref reader) is byte[] body)
        {
            return body;
        }
        return FromBase64(Json.ExpectText(ref reader).Replace('-', '+').Replace('_', '/'))
            ?? throw Fault.Here("must be base64", reader);
    }

    /// <summary>Decodes the standard alphabet, with or without padding. Returns null for anything else.</summary>
    internal static byte[]? FromBase64(string text)
    {
        int length = text.Length - text.AsSpan().CountAny(' ', '\t', '\r', '\n');
        try
        {
            return Convert.FromBase64String(text.Contains('=') ? text : text + new string('=', -length & 3));
        }
        catch (FormatException)
        {
            return null;
        }
    }

    internal override object Write(object? value, Writing writing) => NotNull<byte[]>(value);
}

internal sealed class FloatShape : Shape
{
    private const string Rule = "must be a finite number";

    internal override object Read(ref Utf8JsonReader reader, Reading reading) =>
        reader.TokenType == JsonTokenType.Number && reader.TryGetDouble(out double value) && double.IsFinite(value)
            ? value
            : throw Fault.Here(Rule, reader);

    internal override object Write(object? value, Writing writing)
    {
        double number = NotNull<double>(value);
        return double.IsFinite(number) ? Number.Of(number) : throw Fault.Of(Rule, Number.Of(number));
    }
}

/// <summary>An integer type, which its range identifies. With <c>json.AsString</c> it is sent in a string.</summary>
internal sealed class IntegerShape(Int128 min, Int128 max, bool isString = false) : Shape
{
    internal IntegerShape AsString => field ??= new(min, max, true);

    internal static Int128 Widen(object value) => value switch
    {
        int number => number,
        uint number => number,
        long number => number,
        _ => (Int128)(ulong)value,
    };

    /// <summary>Returns the value with this shape's C# type.</summary>
    internal object Narrow(Int128 value) =>
        value < min ? throw Fault.Of($"must be at least {Number.Of(min).Text}", Number.Of(value))
        : value > max ? throw Fault.Of($"must be at most {Number.Of(max).Text}", Number.Of(value))
        : max == int.MaxValue ? (int)value
        : max == uint.MaxValue ? (uint)value
        : max == long.MaxValue ? (long)value
        : (object)(ulong)value;

    internal override object Read(ref Utf8JsonReader reader, Reading reading)
    {
        if (isString)
        {
            string text = reader.TokenType == JsonTokenType.String ? Json.Text(ref reader) : "";
            return Int128.TryParse(text, CultureInfo.InvariantCulture, out Int128 parsed)
                && Number.Of(parsed).Text == text
                ? Narrow(parsed)
                : throw Fault.Here("must be the digits of a 64-bit integer in a string", reader);
        }
        Json.Expect(ref reader, JsonTokenType.Number, "must be an integer");
        return reader.TryGetInt64(out long small) ? Narrow(small)
            : Int128.TryParse(reader.ValueSpan, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture,
                out Int128 large) ? Narrow(large)
            : throw Fault.Here("must be an integer of at most 64 bits", reader);
    }

    internal override object Write(object? value, Writing writing)
    {
        var number = Number.Of(NotNull<IFormattable>(value));
        return isString ? number.Text : number;
    }
}

/// <summary><c>schema.Decimal</c>. As a map's key it stays a string.</summary>
internal sealed class DecimalShape(bool isKey) : Shape
{
    private const string Rule = "must be a decimal in a string, such as \"-12.50\"";

    internal override object Read(ref Utf8JsonReader reader, Reading reading) =>
        reader.TokenType == JsonTokenType.String && ExactDecimal.TryParse(Json.Text(ref reader), out ExactDecimal value)
            ? value
            : throw Fault.Here(Rule, reader);

    internal override object Write(object? value, Writing writing) =>
        !isKey ? NotNull<ExactDecimal>(value).ToString()
        : ExactDecimal.TryParse(NotNull<string>(value), out _) ? NotNull<string>(value)
        : throw Fault.Of(Rule, value);
}

/// <summary><c>json.Const</c>: a string, a long or a bool with only one value.</summary>
internal sealed class ConstantShape(object constant) : Shape
{
    internal object Node { get; } = constant is long number ? Number.Of(number) : constant;

    private string Rule => "must be " + Fault.Truncate(Json.Print(Node));

    /// <summary>True if the reader is at the string, the integer or the bool in <paramref name="node"/>.</summary>
    internal static bool IsAt(ref Utf8JsonReader reader, object? node) =>
        reader.TokenType is not (JsonTokenType.StartArray or JsonTokenType.StartObject)
        && Equals(node, Json.ReadNode(ref reader));

    internal override object Read(ref Utf8JsonReader reader, Reading reading) =>
        IsAt(ref reader, Node) ? constant : throw Fault.Here(Rule, reader);

    internal override object Write(object? value, Writing writing) =>
        constant.Equals(value) ? Node : throw new Fault(Rule);
}

/// <summary>An open enum, whose struct holds any string or integer.</summary>
internal abstract class OpenEnumShape(Shape values) : Shape
{
    protected abstract object Create(object value);

    protected abstract object ValueOf(object value);

    internal override object Read(ref Utf8JsonReader reader, Reading reading) =>
        Create(values.Read(ref reader, reading)!);

    internal override object? Write(object? value, Writing writing) =>
        values.Write(ValueOf(NotNull<object>(value)), writing);
}

/// <summary><c>http.File</c>. Calls pass the file itself, so only <see cref="ApiJson"/> uses its JSON form.</summary>
internal sealed class FileShape : StructShape
{
    protected override Field[] Describe() =>
    [
        new("content", Shapes.Bytes, Presence.Required),
        new("name", new NullableShape(Shapes.String), Presence.Optional),
        new("media_type", new NullableShape(Shapes.String), Presence.Optional),
    ];

    protected override object Create(object?[] v) =>
        new HttpFile((byte[])v[0]!) { Name = (string?)v[1], MediaType = (string?)v[2] };

    protected override object?[] Split(object value)
    {
        var file = (HttpFile)value;
        return [file.ReadAllBytesAsync().GetAwaiter().GetResult(), file.Name, file.MediaType];
    }

    internal override object Read(ref Utf8JsonReader reader, Reading reading) =>
        reading.AttachmentAt(ref reader) as HttpFile ?? base.Read(ref reader, reading);

    internal override object Write(object? value, Writing writing) =>
        writing.IsRequest ? NotNull<HttpFile>(value) : base.Write(value, writing);
}
