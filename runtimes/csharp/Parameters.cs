namespace Runtime;

/// <summary>Converts between a field's JSON and its text in a path, a query, a header or a form.</summary>
internal static class Parameters
{
    /// <summary>The text of one value, or of one item of a list.</summary>
    internal static string TextOf(object? node) => node switch
    {
        string text => text,
        bool flag => flag ? "true" : "false",
        Number number => number.Plain,
        byte[] bytes => Convert.ToBase64String(bytes),
        // An object can only be a void tag, whose name is its first value.
        JsonMap { Count: > 0 } map => TextOf(map.GetAt(0).Value),
        _ => "",
    };

    /// <summary>Converts each item of a list, or else the value itself.</summary>
    internal static List<T> MapItems<T>(object? node, Func<object?, T> convert)
    {
        var items = new List<T>();
        try
        {
            (node as List<object?> ?? [node]).ForEach(item => items.Add(convert(item)));
        }
        catch (Fault fault) when (node is List<object?> && fault.Passes(items.Count))
        {
            throw;
        }
        return items;
    }

    /// <summary>The percent-encoded text of each time that the parameter is sent.</summary>
    internal static List<string> Escaped(Parameter parameter, object? node)
    {
        if (parameter.Join is not { } join || node is not List<object?>)
        {
            return MapItems(node, item => Url.Escape(TextOf(item)));
        }
        // A comma in an item is escaped, so a bare one can separate. Other separators need an escape themselves.
        List<string> items = MapItems(node, item => join != "," && TextOf(item).Contains(join)
            ? throw new Fault($"must not contain \"{join}\", which separates the items")
            : Url.Escape(TextOf(item)));
        return items is [""]
            ? throw new Fault("must not have only an empty item, which is sent as an empty list is")
            : [string.Join(join == "," ? join : Url.Escape(join), items)];
    }

    internal static string ToHeader(object? node) =>
        node is List<object?>
            ? string.Join(',', MapItems(node, item => HeaderText.Item(TextOf(item))))
            : HeaderText.Exact(TextOf(node));

    /// <summary>
    /// Passes on each single value, with a name such as <c>items[0][price]</c>. Returns false if there is none.
    /// </summary>
    internal static bool Flatten(string name, object? node, Action<string, object?> add)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        if (node is List<object?>)
        {
            int index = 0;
            MapItems(node, item => Flatten($"{name}[{index++}]", item, add)
                ? true
                : throw new Fault("must not be empty, as it would be left out of its list"));
            return index > 0;
        }
        if (node is not JsonMap map)
        {
            add(name, node);
            return true;
        }
        bool hasAny = false;
        foreach ((string key, object? value) in map)
        {
            try
            {
                hasAny |= key.Length == 0 || key.AsSpan().ContainsAny('[', ']')
                    ? throw new Fault("must have a key that is not empty and has no bracket")
                    : Flatten($"{name}[{key}]", value, add);
            }
            catch (Fault fault) when (fault.Passes(key))
            {
                throw;
            }
        }
        return hasAny;
    }

    /// <summary>The JSON of a response's header. <paramref name="owner"/> is the struct that has the field.</summary>
    internal static object FromHeader(Parameter parameter, Shape owner, string text)
    {
        object Item(string item) => parameter.IsLiteral ? Literal(item) : item;
        return parameter.IsChoice ? Choose(((StructShape)owner.Core).ShapeOf(parameter.Key).Core, text)
            : parameter.Join is null ? Item(text)
            : HeaderText.Split(text).ConvertAll<object?>(Item);
    }

    /// <summary>The first reading of a header that fits a choice, or a list of choices.</summary>
    private static object Choose(Shape shape, string text)
    {
        bool Fits(object node)
        {
            try
            {
                return !shape.IsUnknown(shape.DecodeTree(node)!);
            }
            catch (Fault)
            {
                return false;
            }
        }

        List<string> items = HeaderText.Split(text);
        object[] lists =
        [
            items.ConvertAll<object?>(item => Fits(new List<object?> { Literal(item) }) ? Literal(item) : item),
            items.ConvertAll<object?>(item => item),
        ];
        object[] readings = items.Count > 1 ? [.. lists, text] : [text, .. lists];
        return (Literal(text) is not string and var literal ? [literal, .. readings] : readings)
            .FirstOrDefault(Fits, text);
    }

    private static object Literal(string text) =>
        Json.TryParse(Encoding.UTF8.GetBytes(text)) is (Number or bool) and var node ? node : text;
}

/// <summary>Builds the body of a multipart form. Files are not read until it is sent.</summary>
internal sealed class Multipart
{
    private readonly string _boundary = Guid.NewGuid().ToString();
    private readonly List<Content> _pieces = [];

    internal string MediaType => "multipart/form-data; boundary=" + _boundary;

    internal Multipart Add(Parameter parameter, string name, object? item)
    {
        var file = item as HttpFile;
        string head = $"--{_boundary}\r\nContent-Disposition: form-data; name={Quote(name)}";
        string? type = parameter.MediaType;
        if (file is not null || parameter.Place == Place.File)
        {
            type = HeaderText.Trimmed(file?.MediaType ?? type ?? Route.BytesType);
            // A server takes a part with an empty file name for a file that was not chosen.
            head += "; filename=" + Quote(string.IsNullOrEmpty(file?.Name) ? name : file.Name);
        }
        else if (parameter.Encoding == ParameterEncoding.Json)
        {
            type ??= Route.JsonType;
        }
        else if (parameter.HasFiles)
        {
            // The media type is for the choice's files, and this is another member.
            type = null;
        }
        _pieces.Add(Text(type is null ? $"{head}\r\n\r\n" : $"{head}\r\nContent-Type: {type}\r\n\r\n"));
        _pieces.Add(file?.Unread()
            ?? (item is byte[] bytes && parameter.Encoding == ParameterEncoding.None
                ? Content.Of(bytes)
                : Text(Parameters.TextOf(item))));
        _pieces.Add(Text("\r\n"));
        return this;
    }

    internal Content Finish() => Content.Join([.. _pieces, Text($"--{_boundary}--\r\n")]);

    private static Content Text(string text) => Content.Of(HeaderText.Utf8Of(text));

    private static string Quote(string name) =>
        $"\"{name.Replace("\"", "%22").Replace("\r", "%0D").Replace("\n", "%0A")}\"";
}
