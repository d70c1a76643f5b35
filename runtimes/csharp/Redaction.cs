namespace Runtime;

/// <summary>How printed text hides a value. Without a regex, it hides all of it.</summary>
internal sealed class Redaction
{
    internal bool Hash { get; init; }
    internal string? Regex { get; init; }

    /// <summary>The groups of the regex that stay visible.</summary>
    internal int[] Groups { get; init; } = [];
}

internal sealed class RedactedShape(Shape inner, Redaction redaction) : WrapperShape(inner)
{
    internal override bool IsRedacted => true;

    internal override object? Read(ref Utf8JsonReader reader, Reading reading)
    {
        try
        {
            return Inner.Read(ref reader, reading);
        }
        catch (Fault fault) when (fault.HidesValue())
        {
            throw;
        }
    }

    internal override object? Write(object? value, Writing writing)
    {
        try
        {
            return Inner.Write(value, writing);
        }
        catch (Fault fault) when (fault.HidesValue())
        {
            throw;
        }
    }

    internal override string Show(object? value) =>
        value is not null && Core is CollectionShape collection ? collection.Show(value, Hide) : Hide(value);

    [SuppressMessage("Security", "CA5351", Justification = "The hash must match the one in the server's logs.")]
    private string Hide(object? value)
    {
        if (value is null)
        {
            return "";
        }
        string? visible =
            redaction.Regex is not null && value is string text
                && Regex.Match(text, redaction.Regex) is { Success: true } match
                ? string.Join("***", redaction.Groups.Select(group => match.Groups[group].Value))
                : null;
        if (!redaction.Hash || value is byte[])
        {
            return visible ?? "********";
        }
        string hash = Convert.ToHexStringLower(MD5.HashData(Encoding.UTF8.GetBytes(FormatLikePython(value))));
        return visible is null ? hash : $"{hash} ({visible})";
    }

    /// <summary>Servers hash this form in their logs.</summary>
    private static string FormatLikePython(object value)
    {
        if (value is not double number || !double.IsFinite(number))
        {
            return Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";
        }
        string plain = Number.Of(number).Plain;
        return number == 0 || Math.Abs(number) is >= 1e-4 and < 1e16
            ? plain + (plain.Contains('.') ? "" : ".0")
            : number.ToString($"e{plain.Replace(".", "").Trim('-', '0').Length - 1}", CultureInfo.InvariantCulture)
                .Replace("e+0", "e+").Replace("e-0", "e-");
    }
}
