using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using Api.Runtime;

/// <summary>A JSON object to print.</summary>
internal sealed class Reply : Dictionary<string, object?>;

/// <summary>JSON text that is printed as it is.</summary>
[JsonConverter(typeof(Converter))]
internal sealed record Raw(string Text)
{
    private sealed class Converter : JsonConverter<Raw>
    {
        public override Raw Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options) =>
            throw new NotSupportedException();

        public override void Write(Utf8JsonWriter writer, Raw value, JsonSerializerOptions options) =>
            writer.WriteRawValue(value.Text, true);
    }
}

/// <summary>The public API of the generated client, by reflection, so that one harness serves all specs.</summary>
internal static class Package
{
    private static Assembly s_assembly = null!;
    private static Dictionary<string, string> s_names = null!;

    internal static void Load(string assembly, string names) =>
        (s_assembly, s_names) = (Assembly.LoadFrom(assembly), JsonSerializer.Deserialize<Dictionary<string,
            string>>(File.ReadAllText(names))!);

    internal static Type Class(string name) => s_assembly.GetType(name, throwOnError: true)!;

    internal static Type Named(string specName) => Class(s_names[specName]);

    internal static string Pascal(string name) =>
        string.Concat(name.Split(['_', '/', '.', '-'], StringSplitOptions.RemoveEmptyEntries)
            .Select(it => char.ToUpperInvariant(it[0]) + it[1..]));

    /// <summary>Finds a property, whose name has a final underscore if it is reserved.</summary>
    internal static PropertyInfo Property(this object owner, string name) => new[] { name + "_", name }
        .Select(it =>
            owner.GetType().GetProperty(it, BindingFlags.Public | BindingFlags.Instance | BindingFlags.IgnoreCase))
        .First(it => it is not null)!;

    internal static object? Get(this object owner, string name) => owner.Property(name).GetValue(owner);

    internal static object? Call(this MethodInfo method, object? owner, params object?[] arguments) =>
        method.Invoke(owner, BindingFlags.DoNotWrapExceptions, null, arguments, null);

    internal static object? Decode(Type type, JsonElement json) => IsOwn(type)
        ? typeof(ApiJson).GetMethod("Deserialize", [typeof(string)])!.MakeGenericMethod(type)
            .Call(null, json.GetRawText())
        : json.Deserialize(type);

    internal static Raw? Encode(Type type, object? value) => value is null ? null : new(IsOwn(type)
        ? (string)typeof(ApiJson).GetMethod("Serialize")!.MakeGenericMethod(type).Call(null, value)!
        : JsonSerializer.Serialize(value, type));

    internal static JsonElement? At(this JsonElement json, string key) =>
        json.ValueKind == JsonValueKind.Object && json.TryGetProperty(key, out JsonElement found)
            && found.ValueKind != JsonValueKind.Null ? found : null;

    internal static bool Has(this JsonElement json, string key) =>
        json.At(key) is { ValueKind: not JsonValueKind.False };

    internal static string? Text(this JsonElement json, string key) => json.At(key)?.GetString();

    internal static string[]? Texts(this JsonElement json, string key) => json.At(key)?.Deserialize<string[]>();

    internal static long? Number(this JsonElement json, string key) => json.At(key)?.GetInt64();

    private static bool IsOwn(Type type) => type.IsDefined(typeof(JsonConverterAttribute), inherit: false);
}
