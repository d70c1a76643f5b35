namespace Runtime;

/// <summary>Converts this package's types to and from the API's JSON.</summary>
public static class ApiJson
{
    /// <summary>Checks a value's constraints, and returns its JSON.</summary>
    /// <exception cref="InvalidValueException">The value breaks a constraint.</exception>
    public static string Serialize<T>(T value) => Encode(ShapeOf<T>.Shape, value);

    /// <summary>Decodes JSON, without checking constraints.</summary>
    /// <exception cref="DecodeException">The JSON does not fit the type.</exception>
    public static T Deserialize<T>(string json) => Deserialize<T>(Encoding.UTF8.GetBytes(json));

    /// <summary>Decodes JSON in UTF-8, without checking constraints.</summary>
    /// <exception cref="DecodeException">The JSON does not fit the type.</exception>
    public static T Deserialize<T>(ReadOnlyMemory<byte> utf8Json) => (T)Decode(ShapeOf<T>.Shape, typeof(T), utf8Json);

    internal static string Encode(Shape shape, object? value) =>
        InvalidValueException.Guard(null, () => Json.Print(shape.Write(value, Writing.Everything)));

    internal static object Decode(Shape shape, Type type, ReadOnlyMemory<byte> json)
    {
        try
        {
            object value = shape.Decode(json, isResponse: false)!;
            return type.IsInstanceOfType(value) ? value : throw new Fault($"must be the member {type.Name}");
        }
        catch (Fault fault)
        {
            throw new DecodeException(null, fault);
        }
    }

    private static class ShapeOf<T>
    {
        internal static Shape Shape => field ??=
            typeof(T).GetCustomAttributes(typeof(JsonShapeAttribute), inherit: false) is [JsonShapeAttribute found]
                ? found.CreateShape()
                : throw new NotSupportedException(
                    $"{typeof(T)} is not one of this package's structs, unions or enums.");
    }
}

/// <summary>Gives <see cref="ApiJson"/> and <see cref="JsonSerializer"/> the shape of a type.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct | AttributeTargets.Enum, Inherited = false)]
internal abstract class JsonShapeAttribute : JsonConverterAttribute
{
    internal abstract Shape CreateShape();

    public override JsonConverter CreateConverter(Type typeToConvert) => new Converter(CreateShape(), typeToConvert);

    private sealed class Converter(Shape shape, Type type) : JsonConverter<object>
    {
        public override bool CanConvert(Type typeToConvert) => true;

        public override object Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            using var document = JsonDocument.ParseValue(ref reader);
            try
            {
                return ApiJson.Decode(shape, type, JsonMarshal.GetRawUtf8Value(document.RootElement).ToArray());
            }
            catch (DecodeException error)
            {
                throw new JsonException(error.Message, error);
            }
        }

        public override void Write(Utf8JsonWriter writer, object value, JsonSerializerOptions options)
        {
            try
            {
                writer.WriteRawValue(ApiJson.Encode(shape, value), skipInputValidation: true);
            }
            catch (InvalidValueException error)
            {
                throw new JsonException(error.Message, error);
            }
        }
    }
}

[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct | AttributeTargets.Enum, Inherited = false)]
internal sealed class JsonShapeAttribute<TShape> : JsonShapeAttribute
    where TShape : Shape, new()
{
    internal override Shape CreateShape() => new TShape();
}
