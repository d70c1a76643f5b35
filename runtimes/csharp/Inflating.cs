namespace Runtime;

/// <summary>Removes one content coding, <c>gzip</c> or <c>deflate</c>, from a body as it is read.</summary>
/// <remarks>
/// .NET's decoders take data that ends early as complete. A deflate decoder asks for more only if its data is
/// incomplete. A gzip decoder always does, so it is given one more member, which it decodes only after a complete one.
/// </remarks>
internal sealed class Inflating(Stream body, bool isGzip, Incoming response) : AsyncStream
{
    private const int MaxCodings = 4;
    private static readonly byte[] Proof = Guid.NewGuid().ToByteArray();
    private static readonly byte[] LastMember = Compress(Proof);

    private readonly Source _source = new(body, isGzip ? LastMember : []);
    private Stream? _decoder;

    /// <summary>Returns the body without the response's codings. Throws a fault for one that is unknown.</summary>
    internal static Stream Decode(Stream body, Incoming response)
    {
        string text = response.Head.Header("Content-Encoding") ?? "";
        List<string> codings = HeaderText.Split(text.ToLowerInvariant()).FindAll(it => it != "identity");
        return codings.Count > MaxCodings || !codings.All(it => it is "gzip" or "x-gzip" or "deflate")
            ? throw new Fault("has a content coding that cannot be decoded: " + Fault.Truncate(text))
            : Enumerable.Reverse(codings)
                .Aggregate(body, (inner, coding) => new Inflating(inner, coding != "deflate", response));
    }

    /// <summary>Returns a buffered body without its codings, cut off at about a limit.</summary>
    internal static ReadOnlyMemory<byte> Decode(Incoming response, int limit)
    {
        if (response.Bytes.IsEmpty || response.Head.Lines("Content-Encoding") is [])
        {
            return response.Bytes;
        }
        using Stream decoded = Decode(Content.Of(response.Bytes).Open(), response);
        var all = new ArrayBufferWriter<byte>();
        try
        {
            while (all.WrittenCount < limit && decoded.Read(all.GetSpan(1 << 14)) is > 0 and int count)
            {
                all.Advance(count);
            }
        }
        catch (TransportException) when (response.Bytes.Length >= limit)
        {
            // The body ends early because the client stopped reading it.
        }
        return all.WrittenMemory;
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        _decoder ??= await _source.PeekAsync(cancellationToken).ConfigureAwait(false) switch
        {
            [] => Null,
            _ when isGzip => new GZipStream(_source, CompressionMode.Decompress),
            // The method is 8, the window is at most 32 KB, and the check bits fit (RFC 1950).
            [byte first, byte second] when (first & 0x8f) == 8 && ((first << 8) | second) % 31 == 0 =>
                new ZLibStream(_source, CompressionMode.Decompress),
            _ => new DeflateStream(_source, CompressionMode.Decompress),
        };
        if (_decoder == Null || buffer.IsEmpty)
        {
            return 0;
        }
        try
        {
            int count = await _decoder.ReadAsync(buffer, cancellationToken).ConfigureAwait(false);
            if (count > 0 && !_source.HasEnded)
            {
                return count;
            }
            byte[] rest = new byte[Proof.Length + 1];
            int more = await _decoder.ReadAtLeastAsync(rest, rest.Length, throwOnEndOfStream: false, cancellationToken)
                .ConfigureAwait(false);
            bool isComplete = isGzip
                ? buffer[..count].ToArray().Concat(rest[..more]).SequenceEqual(Proof)
                : !_source.HasEnded && await _source.ReadAsync(rest, cancellationToken).ConfigureAwait(false) == 0;
            if (isComplete)
            {
                await _decoder.DisposeAsync().ConfigureAwait(false);
                _decoder = Null;
                return 0;
            }
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            // It is reported below.
        }
        throw new TransportException(response.Route, "the compressed body is corrupt or ends early", response.Head);
    }

    protected override void Dispose(bool disposing)
    {
        body.Dispose();
        base.Dispose(disposing);
    }

    private static byte[] Compress(byte[] bytes)
    {
        var compressed = new MemoryStream();
        using (var gzip = new GZipStream(compressed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }
        return compressed.ToArray();
    }

    /// <summary>The compressed body, followed by a suffix.</summary>
    private sealed class Source(Stream body, byte[] suffix) : AsyncStream
    {
        private ReadOnlyMemory<byte> _held;

        internal bool HasEnded { get; private set; }

        /// <summary>Returns the first two bytes, which are then read again.</summary>
        internal async Task<byte[]> PeekAsync(CancellationToken cancellation)
        {
            byte[] start = new byte[2];
            _held = start.AsMemory(0, await body.ReadAtLeastAsync(start, 2, throwOnEndOfStream: false, cancellation)
                .ConfigureAwait(false));
            return _held.ToArray();
        }

        public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken =
            default)
        {
            if (_held.IsEmpty && !HasEnded)
            {
                int received = await body.ReadAsync(buffer, cancellationToken).ConfigureAwait(false);
                if (received > 0 || buffer.IsEmpty)
                {
                    return received;
                }
                (HasEnded, _held) = (true, suffix);
            }
            int count = Math.Min(buffer.Length, _held.Length);
            _held[..count].CopyTo(buffer);
            _held = _held[count..];
            return count;
        }
    }
}
