namespace Runtime;

/// <summary>A timestamp in a C <c>strftime</c> format, which repeats no directive. A time of day is in UTC.</summary>
internal sealed class StrftimeShape : Shape
{
    private const string Numeric = "YmdHMS";
    private readonly string _format;

    /// <summary>Each directive's letter, or a character that stands for itself.</summary>
    private readonly List<(char Character, bool IsDirective)> _tokens = [];
    private readonly string _directives;

    /// <summary>
    /// For each byte of the padded form, the ASCII character or the negated place of its number, if that is all there
    /// is.
    /// </summary>
    private readonly int[]? _template;

    internal StrftimeShape(string format)
    {
        _format = format;
        for (int at = 0; at < format.Length; at++)
        {
            bool isEscaped = format[at] == '%' && at + 1 < format.Length;
            char c = format[isEscaped ? ++at : at];
            _tokens.Add((c, isEscaped && char.IsAsciiLetter(c)));
        }
        _directives = string.Concat(_tokens.Where(it => it.IsDirective).Select(it => it.Character));
        if (Ascii.IsValid(format) && _directives.All(Numeric.Contains) && "Ymd".All(_directives.Contains))
        {
            _template = [.. _tokens.SelectMany(it => it.IsDirective
                ? Enumerable.Repeat(~Numeric.IndexOf(it.Character), it.Character == 'Y' ? 4 : 2)
                : [it.Character])];
        }
    }

    private Regex Pattern => field ??= new Regex(
        "^" + string.Concat(_tokens.Select((it, at) =>
            it.IsDirective ? $"({PatternOf(it.Character)})"
            : !char.IsWhiteSpace(it.Character) ? Regex.Escape(it.Character.ToString())
            : at > 0 && char.IsWhiteSpace(_tokens[at - 1].Character) ? ""
            : @"\s+")) + @"\z",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant);

    internal override object Read(ref Utf8JsonReader reader, Reading reading)
    {
        Json.Expect(ref reader, JsonTokenType.String, "must be a string");
        if (ReadPadded(Json.Bytes(ref reader)) is { } quick)
        {
            return quick;
        }
        try
        {
            return Pattern.Match(Json.Text(ref reader)) is { Success: true } match
                ? TimeOf([.. _directives.Select((letter, index) => NumberOf(letter, match.Groups[index + 1].Value))])
                : throw Fault.Here($"must be a time in the format `{_format}`", reader);
        }
        catch (ArgumentException)
        {
            throw Fault.Here("must be a real date", reader);
        }
    }

    internal override object Write(object? value, Writing writing)
    {
        DateTimeOffset given = NotNull<DateTimeOffset>(value);
        DateTime time = "HIMSfp".Any(_directives.Contains) ? given.UtcDateTime : given.DateTime;
        return string.Concat(
            _tokens.Select(it => it.IsDirective ? Print(it.Character, time) : it.Character.ToString()));
    }

    /// <summary>Reads the usual form without a regex. Returns null for any other.</summary>
    private DateTimeOffset? ReadPadded(ReadOnlySpan<byte> text)
    {
        if (_template is null || text.Length != _template.Length)
        {
            return null;
        }
        Span<int> parts = [0, 0, 0, 0, 0, 0];
        for (int at = 0; at < text.Length; at++)
        {
            int wanted = _template[at];
            if (wanted < 0 && char.IsAsciiDigit((char)text[at]))
            {
                parts[~wanted] = (parts[~wanted] * 10) + (text[at] - '0');
            }
            else if (wanted != text[at])
            {
                return null;
            }
        }
        return parts is [> 0, > 0 and <= 12, > 0, < 24, < 60, < 60]
            && parts[2] <= DateTime.DaysInMonth(parts[0], parts[1])
            ? new DateTimeOffset(parts[0], parts[1], parts[2], parts[3], parts[4], parts[5], TimeSpan.Zero)
            : null;
    }

    /// <summary>Longer alternatives come first, so that they are preferred.</summary>
    private static string PatternOf(char letter) => letter switch
    {
        'Y' or 'G' => "(?!0000)[0-9]{4}",
        'y' => "[0-9]{2}",
        'm' or 'I' => "1[0-2]|0?[1-9]",
        'd' => "3[01]|[12][0-9]|[0 ]?[1-9]",
        'j' => "36[0-6]|3[0-5][0-9]|[12][0-9]{2}|0?[1-9][0-9]|0{0,2}[1-9]",
        'H' => "2[0-3]|[01]?[0-9]",
        'M' or 'S' => "[0-5]?[0-9]",
        'f' => "[0-9]{1,6}",
        'U' or 'W' or 'V' => "5[0-3]|[0-4]?[0-9]",
        'w' => "[0-6]",
        'u' => "[1-7]",
        _ => string.Join('|', WordsOf(letter).Select(Regex.Escape)),
    };

    private static string[] WordsOf(char letter) => letter switch
    {
        'A' => ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"],
        'B' => DateTimeFormatInfo.InvariantInfo.MonthNames[..12],
        'a' or 'b' => Array.ConvertAll(WordsOf(char.ToUpperInvariant(letter)), name => name[..3]),
        'p' => ["AM", "PM"],
        'Z' => ["UTC", "GMT"],
        'z' => ["+0000", "Z", "-0000", "+00:00", "-00:00", "+000000", "+00:00:00"],
        _ => [],
    };

    /// <summary>A word gives its position in its directive's list, starting at 1.</summary>
    private static int NumberOf(char letter, string text) => WordsOf(letter) is [_, ..] words
        ? Array.FindIndex(words, word => word.Equals(text, StringComparison.OrdinalIgnoreCase)) + 1
        : int.Parse(letter == 'f' ? text.PadRight(6, '0') : text, CultureInfo.InvariantCulture);

    private DateTimeOffset TimeOf(int[] parts)
    {
        int Part(string letters, int fallback = -1) =>
            _directives.AsSpan().IndexOfAny(letters) is >= 0 and int at ? parts[at] : fallback;
        static int FromMonday(DateTime day) => ((int)day.DayOfWeek + 6) % 7;

        int year = Part("Y", Part("y") < 0 ? 1900 : Part("y") + (Part("y") < 69 ? 2000 : 1900));
        int weekday = Part("aAuw") < 0 ? -1 : (Part("aAuw") + 6) % 7;
        DateTime date = new(year, 1, 1);
        if (Part("j") > 0)
        {
            date = date.AddDays(Part("j") - 1);
        }
        else if (weekday >= 0 && Part("UW") is >= 0 and int week)
        {
            int shift = Part("U") < 0 ? 0 : 1, first = (FromMonday(date) + shift) % 7;
            date = date.AddDays((week == 0 ? -first : ((7 - first) % 7) + (7 * (week - 1))) + ((weekday + shift) % 7));
        }
        else if (weekday >= 0 && Part("G") > 0 && Part("V") >= 0)
        {
            date = new(Part("G"), 1, 4);
            date = date.AddDays((7 * (Part("V") - 1)) + weekday - FromMonday(date));
        }
        else
        {
            date = new(year, Part("mbB", 1), Part("d", 1));
        }
        int hour = Part("H", (Part("I", 0) % 12) + ((Part("p", 1) - 1) * 12));
        return new DateTimeOffset(
            date + new TimeSpan(0, hour, Part("M", 0), Part("S", 0), 0, Part("f", 0)), TimeSpan.Zero);
    }

    private static string Print(char letter, DateTime time)
    {
        static string Padded(int number, int width) =>
            number.ToString(CultureInfo.InvariantCulture).PadLeft(width, '0');
        int weekday = (((int)time.DayOfWeek + 6) % 7) + 1;
        return letter switch
        {
            'Y' => Padded(time.Year, 4),
            'G' => Padded(ISOWeek.GetYear(time), 4),
            'y' => Padded(time.Year % 100, 2),
            'm' => Padded(time.Month, 2),
            'd' => Padded(time.Day, 2),
            'j' => Padded(time.DayOfYear, 3),
            'H' => Padded(time.Hour, 2),
            'I' => Padded(((time.Hour + 11) % 12) + 1, 2),
            'M' => Padded(time.Minute, 2),
            'S' => Padded(time.Second, 2),
            'f' => Padded((time.Millisecond * 1000) + time.Microsecond, 6),
            'U' => Padded((time.DayOfYear + 6 - (weekday % 7)) / 7, 2),
            'W' => Padded((time.DayOfYear + 7 - weekday) / 7, 2),
            'V' => Padded(ISOWeek.GetWeekOfYear(time), 2),
            'w' => Padded(weekday % 7, 1),
            'u' => Padded(weekday, 1),
            'a' or 'A' => WordsOf(letter)[weekday - 1],
            'b' or 'B' => WordsOf(letter)[time.Month - 1],
            'p' => WordsOf(letter)[time.Hour / 12],
            _ => WordsOf(letter).FirstOrDefault(letter.ToString()),
        };
    }
}
