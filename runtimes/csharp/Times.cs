namespace Runtime;

/// <summary><c>schema.DateTime</c>: RFC 3339, with its offset.</summary>
internal sealed class DateTimeShape : Shape
{
    private const string Rule = "must be a time in RFC 3339 form, in the years 1 to 9999";

    internal override object Read(ref Utf8JsonReader reader, Reading reading)
    {
        Json.Expect(ref reader, JsonTokenType.String, "must be a string");
        try
        {
            return Parse(Json.Bytes(ref reader)) ?? throw Fault.Here(Rule, reader);
        }
        catch (ArgumentException)
        {
            throw Fault.Here(Rule, reader);
        }
    }

    /// <summary>Returns the number that some ASCII digits stand for, or -1.</summary>
    internal static int Digits(ReadOnlySpan<byte> text)
    {
        int number = 0;
        foreach (byte digit in text)
        {
            if (digit is < (byte)'0' or > (byte)'9')
            {
                return -1;
            }
            number = (number * 10) + (digit - '0');
        }
        return number;
    }

    private static DateTimeOffset? Parse(ReadOnlySpan<byte> text)
    {
        if (text.Length < 20 || text[4] != '-' || text[7] != '-' || (text[10] | 0x20) != 't' || text[13] != ':'
            || text[16] != ':')
        {
            return null;
        }
        int second = Digits(text[17..19]);
        DateTime time = new DateTime(
            Digits(text[..4]), Digits(text[5..7]), Digits(text[8..10]), Digits(text[11..13]), Digits(text[14..16]),
                second == 60 ? 59 : second)
            .AddTicks(second == 60 ? TimeSpan.TicksPerSecond : 0);
        text = text[19..];
        if (text[0] == '.')
        {
            int count = text[1..].IndexOfAnyExceptInRange((byte)'0', (byte)'9');
            if (count <= 0)
            {
                return null;
            }
            int kept = Math.Min(count, 7);
            time = time.AddTicks(Digits(text.Slice(1, kept)) * (long)Math.Pow(10, 7 - kept));
            text = text[(count + 1)..];
        }
        if (text is [(byte)'Z' or (byte)'z'])
        {
            return new DateTimeOffset(time, TimeSpan.Zero);
        }
        if (text is not [(byte)'+' or (byte)'-', _, _, (byte)':', _, _] || Digits(text[1..3]) is < 0 or > 23
            || Digits(text[4..]) is < 0 or > 59)
        {
            return null;
        }
        var offset = TimeSpan.FromMinutes(((Digits(text[1..3]) * 60) + Digits(text[4..])) * (text[0] == '-' ? -1 : 1));
        // A DateTimeOffset cannot be more than 14 hours from UTC.
        return offset.Duration() > TimeSpan.FromHours(14)
            ? new(time - offset, TimeSpan.Zero)
            : new DateTimeOffset(time, offset);
    }

    internal override object Write(object? value, Writing writing)
    {
        DateTimeOffset time = NotNull<DateTimeOffset>(value);
        long ticks = time.Ticks % TimeSpan.TicksPerSecond;
        string fraction = ticks == 0 ? "" : ticks % 10_000 == 0 ? ".fff" : ticks % 10 == 0 ? ".ffffff" : ".fffffff'00'";
        return time.ToString($"yyyy-MM-dd'T'HH:mm:ss{fraction}{(time.Offset == TimeSpan.Zero ? "'Z'" : "zzz")}",
            CultureInfo.InvariantCulture);
    }
}

internal sealed class DateShape : Shape
{
    private const string Format = "yyyy-MM-dd";

    internal override object Read(ref Utf8JsonReader reader, Reading reading) =>
        Json.ExpectText(ref reader) is { Length: 10 } text
        && DateOnly.TryParseExact(text, Format, CultureInfo.InvariantCulture, DateTimeStyles.None, out DateOnly day)
            ? day
            : throw Fault.Here("must have a real date in the form 2024-05-31", reader);

    internal override object Write(object? value, Writing writing) =>
        NotNull<DateOnly>(value).ToString(Format, CultureInfo.InvariantCulture);
}

/// <summary>A timestamp whose format no value fits.</summary>
internal sealed class UnusableTimeShape(string reason) : Shape
{
    internal override object Read(ref Utf8JsonReader reader, Reading reading) => Write(null, Writing.Everything);

    internal override object Write(object? value, Writing writing) =>
        throw new Fault("has a format that cannot be used: " + reason);
}
