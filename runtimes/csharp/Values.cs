namespace Runtime;

/// <summary>
/// A field that is absent, null or a value. Assign a value or null to it; the default is absent, and is not sent.
/// </summary>
/// <typeparam name="T">The field's type, which is nullable.</typeparam>
public readonly record struct Clearable<T>
{
    /// <summary>Creates a field that is sent, even if <paramref name="value"/> is null.</summary>
    public Clearable(T value) => (IsSet, Value) = (true, value);

    /// <summary>True if the field has a value or was cleared.</summary>
    public bool IsSet { get; }

    /// <summary>The value, which is null for both an absent and a cleared field.</summary>
    public T Value { get; }

    internal object? Boxed => IsSet ? Value ?? Field.Cleared : null;

    /// <summary>Sets the field, or clears it if <paramref name="value"/> is null.</summary>
    public static implicit operator Clearable<T>(T value) => new(value);

    internal static Clearable<T> Unbox(object? value) =>
        value is null ? default : new((value == Field.Cleared ? default : (T)value)!);

    /// <inheritdoc/>
    public override string ToString() => IsSet ? Value?.ToString() ?? "null" : "";
}

/// <summary>
/// A decimal number with any number of digits. It keeps its scale, so <c>1.0</c> does not equal <c>1.00</c>; convert
/// it to <see cref="decimal"/> to compare or calculate.
/// </summary>
public readonly record struct ExactDecimal
{
    /// <summary>Null for <c>0</c>, so that the default equals it.</summary>
    private readonly string? _text;

    private ExactDecimal(string text) => _text = text == "0" ? null : text;

    /// <summary>Converts a number, with its scale.</summary>
    public static implicit operator ExactDecimal(decimal value) => new(value.ToString(CultureInfo.InvariantCulture));

    /// <summary>Converts the number, and rounds it to the 28 or 29 digits that the type holds.</summary>
    /// <exception cref="OverflowException">The number is too large.</exception>
    public static explicit operator decimal(ExactDecimal value) =>
        decimal.Parse(value.ToString(), CultureInfo.InvariantCulture);

    /// <summary>Reads a number such as <c>-12.50</c>, without an exponent.</summary>
    /// <exception cref="FormatException">The text has another form.</exception>
    public static ExactDecimal Parse(string text) =>
        TryParse(text, out ExactDecimal value)
            ? value
            : throw new FormatException("The text is not a decimal such as -12.50.");

    /// <summary>Like <see cref="Parse"/>, but returns false for text of another form.</summary>
    public static bool TryParse([NotNullWhen(true)] string? text, out ExactDecimal value)
    {
        static bool IsDigits(ReadOnlySpan<char> part) => !part.IsEmpty && !part.ContainsAnyExceptInRange('0', '9');
        ReadOnlySpan<char> rest = text is ['-', ..] ? text.AsSpan(1) : text;
        int point = rest.IndexOf('.');
        ReadOnlySpan<char> whole = point < 0 ? rest : rest[..point];
        bool isValid = IsDigits(whole) && whole is not ['0', _, ..] && (point < 0 || IsDigits(rest[(point + 1)..]));
        value = isValid ? new(text!) : default;
        return isValid;
    }

    /// <summary>Returns the number as it is sent.</summary>
    public override string ToString() => _text ?? "0";
}
