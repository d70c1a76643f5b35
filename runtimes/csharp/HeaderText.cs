namespace Runtime;

/// <summary>The syntax of header values. An error omits the value, because it may be a credential.</summary>
internal static class HeaderText
{
    private static readonly UTF8Encoding Strict =
        new(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);

    /// <summary>Encodes text, and fails where the usual encoder would replace half a surrogate pair.</summary>
    internal static byte[] Utf8Of(string text)
    {
        try
        {
            return Strict.GetBytes(text);
        }
        catch (EncoderFallbackException)
        {
            throw new Fault("must be well-formed Unicode");
        }
    }

    internal static string TextOf(ReadOnlySpan<byte> bytes) =>
        Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : throw new Fault("must be text in UTF-8");

    /// <summary>The bytes of a received header. Only a handler of the user's gives characters beyond Latin-1.</summary>
    internal static byte[] Bytes(string line) =>
        (line.AsSpan().ContainsAnyExceptInRange('\0', '\xff') ? Encoding.UTF8 : Encoding.Latin1).GetBytes(line);

    /// <summary>Decodes a received header again if it is valid UTF-8.</summary>
    internal static string Decode(string line) =>
        !Ascii.IsValid(line) && Bytes(line) is var bytes && Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : line;

    internal static bool IsName(string name) =>
        name.Length > 0 && name.All(c => char.IsAsciiLetterOrDigit(c) || "_!#$%&'*+.^`|~-".Contains(c));

    /// <summary>True if the text is not empty, and a header can have it as it is.</summary>
    internal static bool IsExact(string value) => value.Length > 0 && IsPrintable(value) && Trim(value) == value;

    internal static string Trim(string value) => value.Trim(' ', '\t');

    /// <summary>Checks a header's value, and removes the spaces around it.</summary>
    internal static string Trimmed(string value) =>
        IsPrintable(value) ? Trim(value) : throw new Fault("must be ASCII without a line break, as it is a header");

    /// <summary>Checks that the server will read a field's value as it is.</summary>
    internal static string Exact(string value) =>
        Trimmed(value) == value
            ? value
            : throw new Fault("must not start or end with a space or a tab, as it is a header");

    /// <summary>Checks that the server will read the text as one item of a list.</summary>
    internal static string Item(string item) =>
        Exact(item).Length == 0 ? throw new Fault("must not be empty, as it is an item of a header")
        : item.AsSpan().Count('"') % 2 != 0
            ? throw new Fault("must close its double quote, as it is an item of a header")
        : Split(item) is [string only] && only == item ? item
        : throw new Fault("must not contain \",\", which separates the items");

    /// <summary>Splits a list at commas outside double quotes, trims the items and drops empty ones.</summary>
    internal static List<string> Split(string text)
    {
        var items = new List<string>();
        bool isQuoted = false;
        for (int at = 0, start = 0; at <= text.Length; at++)
        {
            if (at == text.Length || (!isQuoted && text[at] == ','))
            {
                items.Add(Trim(text[start..at]));
                start = at + 1;
            }
            else
            {
                isQuoted ^= text[at] == '"';
            }
        }
        return items.FindAll(item => item.Length > 0);
    }

    /// <summary>Returns a parameter of a header, such as its <c>charset</c>, without quotes.</summary>
    internal static string? Parameter(ApiResponse response, string header, string name)
    {
        string text = Decode(response.Lines(header).FirstOrDefault(""));
        var piece = new StringBuilder();
        bool isQuoted = false;
        for (int at = 0; at <= text.Length; at++)
        {
            if (at == text.Length || (!isQuoted && text[at] == ';'))
            {
                if (piece.ToString().Split('=', 2) is [string key, string value]
                    && Trim(key).Equals(name, StringComparison.OrdinalIgnoreCase))
                {
                    return Trim(value);
                }
                piece.Clear();
            }
            else if (text[at] == '"')
            {
                isQuoted = !isQuoted;
            }
            else
            {
                // Before any other character, a backslash is more likely part of a Windows path.
                piece.Append(text[isQuoted && text.AsSpan(at) is ['\\', '"' or '\\', ..] ? ++at : at]);
            }
        }
        return null;
    }

    internal static string Disposition(string name) =>
        name.All(c => c is >= ' ' and <= '~' and not ('"' or '\\' or '%'))
        ? $"attachment; filename=\"{name}\""
        : "attachment; filename*=UTF-8''" + Url.Escape(name);

    /// <summary>
    /// Returns a received file's name without any folder, or null if there is none that is safe to use.
    /// </summary>
    internal static string? FileName(ApiResponse response)
    {
        string? encoded =
            Parameter(response, "Content-Disposition", "filename*")?.Split('\'', 3) is [string charset, _, string text]
            ? (charset.ToUpperInvariant(), Url.Unescape(text)) switch
            {
                ("ISO-8859-1", byte[] bytes) => Encoding.Latin1.GetString(bytes),
                ("UTF-8", byte[] bytes) when Utf8.IsValid(bytes) => Encoding.UTF8.GetString(bytes),
                _ => null,
            }
            : null;
        string name = (encoded ?? Parameter(response, "Content-Disposition", "filename") ?? "").Split('/', '\\')[^1];
        return name is "" or "." or ".." || name.Any(char.IsControl) ? null : name;
    }

    private static bool IsPrintable(string value) => value.All(c => c is '\t' or (>= ' ' and <= '~'));
}
