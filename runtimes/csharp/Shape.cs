namespace Runtime;

/// <summary>Encodes, decodes, checks and redacts the values of one type.</summary>
internal abstract class Shape
{
    internal virtual bool IsNullable => false;

    /// <summary>True if error messages must not show the values.</summary>
    internal virtual bool IsRedacted => false;

    /// <summary>The shape inside any constraints, redaction and nullability.</summary>
    internal virtual Shape Core => this;

    /// <summary>Decodes the value that starts at the reader's token, and stops at its last token.</summary>
    internal abstract object? Read(ref Utf8JsonReader reader, Reading reading);

    /// <summary>Checks a value's constraints, and returns its JSON tree.</summary>
    internal abstract object? Write(object? value, Writing writing);

    /// <summary>Returns what to print for a value, with its redacted parts hidden.</summary>
    internal virtual string Show(object? value) => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";

    /// <summary>True if a decoded value stands for a tag, a member or a subtype that the spec lacks.</summary>
    internal virtual bool IsUnknown(object value) => false;

    /// <summary>Decodes a whole JSON text.</summary>
    internal object? Decode(ReadOnlyMemory<byte> json, bool isResponse = true, object? attachment = null)
    {
        json = Json.Prepare(json);
        return Fault.GuardDepth(() =>
        {
            try
            {
                return ReadAll(json.Span, new Reading(isResponse, attachment));
            }
            catch (Fault)
            {
                // The last value of a repeated key counts, and the fault may be in an earlier one. A tree has
                // only the last.
                return ReadAll(Json.PrintBytes(Json.Parse(json)), new Reading(isResponse, attachment));
            }
        });
    }

    /// <summary>Decodes a tree that was assembled from the parts of a response.</summary>
    internal object? DecodeTree(object? node, object? attachment = null) =>
        Decode(Fault.GuardDepth(() => Json.PrintBytes(node)), true, attachment);

    protected static T NotNull<T>(object? value) => (T)(value ?? throw new Fault("must not be null"));

    private object? ReadAll(ReadOnlySpan<byte> json, Reading reading)
    {
        var reader = new Utf8JsonReader(json, Json.Options);
        try
        {
            reader.Read();
            object? value = Read(ref reader, reading);
            reader.Read();
            return value;
        }
        catch (JsonException error)
        {
            throw Json.Malformed(error);
        }
    }
}

/// <summary>The options and state of one decoding run.</summary>
internal sealed class Reading(bool isResponse, object? attachment)
{
    /// <summary>What stands in a tree for the attachment.</summary>
    internal const bool Placeholder = true;

    /// <summary>True if write-only fields are ignored.</summary>
    internal bool IsResponse { get; } = isResponse;

    /// <summary>Constraints are checked only to choose the member of an untagged union or a choice.</summary>
    internal bool ChecksConstraints { get; set; }

    /// <summary>The key of the tag in the object that is read next, which is not one of its fields.</summary>
    internal byte[]? TagKey { get; set; }

    /// <summary>The number of unknown keys in the object that was decoded last.</summary>
    internal int UnknownKeys { get; set; }

    /// <summary>The number of unknown keys at any depth.</summary>
    internal long DroppedKeys { get; set; }

    /// <summary>Each union's match at each position. Without this, nested unions take exponential time.</summary>
    internal Dictionary<(Shape, bool, long), Match?> Matches => field ??= [];

    /// <summary>Returns the raw body, the file or the stream of a response, if the reader is at its place.</summary>
    internal object? AttachmentAt(ref Utf8JsonReader reader) =>
        reader.TokenType == JsonTokenType.True ? attachment : null;

    /// <summary>Every shape that decodes an object calls this last, after it has decoded the values.</summary>
    internal void CountUnknownKeys(int count)
    {
        UnknownKeys = count;
        DroppedKeys += count;
    }
}

/// <summary>
/// The options of one encoding run. A request leaves out read-only fields that its path does not name.
/// </summary>
internal sealed record Writing(bool IsRequest, object? Argument, string[] PathKeys)
{
    internal static readonly Writing Everything = new(false, null, []);

    internal bool KeepsReadOnly(object owner, string key) =>
        !IsRequest || (ReferenceEquals(owner, Argument) && PathKeys.Contains(key));
}

/// <summary>Finds the position of a key or a tag from its UTF-8, without making a string.</summary>
internal sealed class KeyTable : IEqualityComparer<byte[]>, IAlternateEqualityComparer<ReadOnlySpan<byte>, byte[]>
{
    private readonly byte[]?[] _keys;
    private readonly Dictionary<byte[], int>.AlternateLookup<ReadOnlySpan<byte>> _positions;

    /// <summary>The key that last followed each one. It is only a guess, so threads may race to set it.</summary>
    private readonly int[] _successors;

    internal KeyTable(IEnumerable<string?> keys)
    {
        _keys = [.. keys.Select(key => key is null ? null : Encoding.UTF8.GetBytes(key))];
        _successors = new int[_keys.Length + 1];
        var positions = new Dictionary<byte[], int>(this);
        for (int index = 0; index < _keys.Length; index++)
        {
            if (_keys[index] is { } key)
            {
                positions[key] = index;
            }
        }
        _positions = positions.GetAlternateLookup<ReadOnlySpan<byte>>();
    }

    /// <summary>
    /// Returns -1 for an unknown key. A server keeps to one order, so the previous key predicts this one.
    /// </summary>
    internal int Find(ReadOnlySpan<byte> key, int previous = -1)
    {
        int index = _successors[previous + 1];
        if (index < _keys.Length && _keys[index] is { } guess && key.SequenceEqual(guess))
        {
            return index;
        }
        return _positions.TryGetValue(key, out index) ? _successors[previous + 1] = index : -1;
    }

    internal bool Contains(string key) => _positions.ContainsKey(Encoding.UTF8.GetBytes(key));

    public bool Equals(byte[]? x, byte[]? y) => x.AsSpan().SequenceEqual(y);

    public bool Equals(ReadOnlySpan<byte> alternate, byte[] other) => alternate.SequenceEqual(other);

    public int GetHashCode(byte[] obj) => GetHashCode(obj.AsSpan());

    public int GetHashCode(ReadOnlySpan<byte> alternate)
    {
        var hash = new HashCode();
        hash.AddBytes(alternate);
        return hash.ToHashCode();
    }

    public byte[] Create(ReadOnlySpan<byte> alternate) => alternate.ToArray();
}
