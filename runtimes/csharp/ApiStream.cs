namespace Runtime;

/// <summary>Values that arrive one by one, as server-sent events or as JSON lines.</summary>
/// <remarks>
/// A received stream can be enumerated once, and releases its connection when that ends, fails or is left. Dispose
/// of one that you may not enumerate.
/// </remarks>
/// <typeparam name="T">The type of the values.</typeparam>
[SuppressMessage("Naming", "CA1711", Justification = "The spec and the manual call it a stream.")]
public sealed class ApiStream<T> : IAsyncEnumerable<T>, IDisposable
{
    private readonly IEnumerable<T> _values = [];
    private readonly ItemReader? _reader;
    private int _isUsed;

    /// <summary>Creates a stream of values in memory, as for a test.</summary>
    public ApiStream(IEnumerable<T> values) => _values = values;

    internal ApiStream(ItemReader reader) => _reader = reader;

    /// <inheritdoc/>
    /// <exception cref="InvalidOperationException">A received stream is enumerated again.</exception>
    public IAsyncEnumerator<T> GetAsyncEnumerator(CancellationToken cancellationToken = default) =>
        _reader is null ? _values.ToAsyncEnumerable().GetAsyncEnumerator(cancellationToken)
        : Interlocked.Exchange(ref _isUsed, 1) == 0 ? ReadAsync(_reader, cancellationToken)
        : throw new InvalidOperationException("The stream can be enumerated only once.");

    /// <summary>
    /// Releases the connection. An enumeration that has not ended throws <see cref="OperationCanceledException"/>.
    /// </summary>
    public void Dispose() => _reader?.Close();

    private static async IAsyncEnumerator<T> ReadAsync(ItemReader reader, CancellationToken cancellation)
    {
        try
        {
            using CancellationTokenRegistration link = cancellation.Register(reader.Close);
            while (await reader.MoveNextAsync(cancellation).ConfigureAwait(false))
            {
                yield return (T)reader.Current!;
            }
        }
        finally
        {
            reader.Close();
        }
    }
}

/// <summary>A stream is attached to a response's tree. Anywhere else it is a list.</summary>
internal sealed class StreamShape<T>(Shape item) : Shape
{
    private readonly ListShape<T> _list = new(item);

    internal override object Read(ref Utf8JsonReader reader, Reading reading) =>
        reading.AttachmentAt(ref reader) is ItemReader received
            ? new ApiStream<T>(received)
            : new ApiStream<T>((List<T>)_list.Read(ref reader, reading));

    internal override object Write(object? value, Writing writing) =>
        _list.Write(NotNull<ApiStream<T>>(value).ToBlockingEnumerable(), writing);
}

/// <summary>
/// Where a union's JSON has an event's data: nowhere, beside the tag, or under the tag as JSON or as a string.
/// </summary>
internal enum EventData { Void, Spread, Nested, Text }

internal sealed class NamedEvent
{
    internal required string Name { get; init; }
    internal EventData Data { get; init; }
}

/// <summary>How a response's events or lines become values.</summary>
internal sealed class ItemStream
{
    internal required Shape Item { get; init; }

    /// <summary>The data that must end the stream.</summary>
    internal string? End { get; init; }
    internal bool IsText { get; init; }

    /// <summary>If it is set, each event's name is a tag, which the item's JSON has under this key.</summary>
    internal string? TagKey { get; init; }
    internal NamedEvent[] Events { get; init; } = [];

    private Dictionary<string, EventData> DataByName => field ??= Events.ToDictionary(it => it.Name, it => it.Data);

    internal object? Decode(string name, ReadOnlyMemory<byte> data)
    {
        ReadOnlyMemory<byte> AsJson() =>
            data.Span.StartsWith(Json.ByteOrderMark) ? throw new Fault("must be JSON") : data;

        if (TagKey is null)
        {
            return IsText ? Item.DecodeTree(HeaderText.TextOf(data.Span)) : Item.Decode(AsJson());
        }
        object? value = DataByName.GetValueOrDefault(name) switch
        {
            EventData.Spread => Json.ParseTop(AsJson()),
            EventData.Nested => new JsonMap { [name] = Json.ParseTop(AsJson()) },
            EventData.Text => new JsonMap { [name] = HeaderText.TextOf(data.Span) },
            _ => new JsonMap(),
        };
        // A union takes a bare tag only if that tag's value may be null.
        return Item.DecodeTree(value is null ? name : Json.ExpectObject(value).WithTag(TagKey, name));
    }
}
