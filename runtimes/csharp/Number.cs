namespace Runtime;

/// <summary>A number in a JSON tree, as it is written.</summary>
internal sealed record Number(string Text)
{
    internal bool IsInteger => !Text.AsSpan().ContainsAny(".eE");

    internal double Value => double.Parse(Text, CultureInfo.InvariantCulture);

    /// <summary>The number without an exponent. A float has the fewest digits that identify it.</summary>
    internal string Plain
    {
        get
        {
            (BigInteger digits, int exponent) = Exact();
            string sign = digits.Sign < 0 ? "-" : "";
            string text = BigInteger.Abs(digits).ToString(CultureInfo.InvariantCulture)
                .PadLeft(Math.Max(0, 1 - exponent), '0');
            return sign + (exponent < 0 ? text.Insert(text.Length + exponent, ".") : text + new string('0', exponent));
        }
    }

    internal static Number Of(IFormattable value) => new(value.ToString(null, CultureInfo.InvariantCulture));

    /// <summary>Returns this number and a decimal as integers of one scale, so that 0.3 is a multiple of 0.1.</summary>
    internal (BigInteger Own, BigInteger Other) ScaledWith(string other)
    {
        ((BigInteger a, int aExponent), (BigInteger b, int bExponent)) = (Exact(), Split(other));
        int least = Math.Min(aExponent, bExponent);
        return (a * BigInteger.Pow(10, aExponent - least), b * BigInteger.Pow(10, bExponent - least));
    }

    private (BigInteger Digits, int Exponent) Exact() =>
        Split(IsInteger ? Text : Of(Math.Clamp(Value, double.MinValue, double.MaxValue)).Text);

    private static (BigInteger Digits, int Exponent) Split(string text)
    {
        string[] parts = text.Split('E');
        int point = parts[0].IndexOf('.');
        int exponent = parts.Length > 1 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : 0;
        return (
            BigInteger.Parse(parts[0].Replace(".", ""), CultureInfo.InvariantCulture),
            point < 0 ? exponent : exponent - (parts[0].Length - point - 1));
    }
}
