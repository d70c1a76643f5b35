namespace Runtime;

/// <summary>The bytes of a body, a form's part or a file, wherever they are kept.</summary>
internal abstract class Content
{
    /// <summary>The number of bytes, if it is known.</summary>
    internal abstract long? Length { get; }

    internal virtual bool IsRepeatable => true;

    /// <summary>True if this has a stream that can be read only once, and something has started to.</summary>
    internal virtual bool IsConsumed => false;

    internal static Content Of(ReadOnlyMemory<byte> bytes) => new InMemory(bytes);

    /// <summary>The rest of a stream, which is closed after reading only if it is owned.</summary>
    internal static Content Of(Stream stream, long? length = null, bool isOwned = false) =>
        new InStream(stream, length, isOwned);

    internal static Content Of(FileInfo file) => new OnDisk(file.FullName);

    /// <summary>The pieces one after another. Their lengths are fixed from now on.</summary>
    internal static Content Join(Content[] pieces) => new Joined([.. pieces.Select(piece => (piece, piece.Length))]);

    /// <summary>Returns the bytes from their start.</summary>
    internal abstract Stream Open();

    /// <summary>Releases what <see cref="Open"/> returned.</summary>
    internal virtual void Release(Stream opened) => opened.Dispose();

    internal virtual void Close()
    {
    }

    /// <summary>
    /// Passes on the bytes in chunks, and fails unless they have this length. It fails before the last chunk of
    /// longer content, because the server would take that as the end of a complete upload.
    /// </summary>
    internal virtual async Task CopyAsync(
        Func<ReadOnlyMemory<byte>, ValueTask> write, long? length, CancellationToken cancellation)
    {
        Stream source = Open();
        try
        {
            byte[] buffer = new byte[Math.Clamp(length ?? long.MaxValue, 1, 1 << 16)];
            for (long left = length ?? long.MaxValue; ;)
            {
                int count = left == 0
                    ? 0
                    : await source.ReadAsync(buffer.AsMemory(0, (int)Math.Min(left, buffer.Length)), cancellation)
                        .ConfigureAwait(false);
                left -= count;
                if (left == 0
                    ? await source.ReadAsync(new byte[1], cancellation).ConfigureAwait(false) > 0
                    : count == 0 && length is not null)
                {
                    throw new IOException(
                        $"the stream is {(left == 0 ? "longer" : "shorter")} than its Content-Length");
                }
                if (count > 0)
                {
                    await write(buffer.AsMemory(0, count)).ConfigureAwait(false);
                }
                if (count == 0 || left == 0)
                {
                    return;
                }
            }
        }
        finally
        {
            Release(source);
        }
    }

    private sealed class InMemory(ReadOnlyMemory<byte> bytes) : Content
    {
        internal override long? Length => bytes.Length;

        internal override Stream Open() => MemoryMarshal.TryGetArray(bytes, out ArraySegment<byte> part)
            ? new MemoryStream(part.Array!, part.Offset, part.Count, writable: false)
            : new MemoryStream(bytes.ToArray());
    }

    private sealed class OnDisk(string path) : Content
    {
        internal override long? Length
        {
            get
            {
                using Stream file = Open();
                return file.Length;
            }
        }

        internal override Stream Open() => File.OpenRead(path);
    }

    private sealed class InStream(Stream stream, long? length, bool isOwned) : Content
    {
        private readonly long? _start = stream.CanSeek ? stream.Position : null;
        private int _opened;

        internal override long? Length => _start is { } start ? Math.Max(0, stream.Length - start) : length;

        internal override bool IsRepeatable => _start is not null;

        internal override bool IsConsumed => !stream.CanRead || (!IsRepeatable && _opened > 0);

        internal override Stream Open()
        {
            if (_start is { } start)
            {
                stream.Position = start;
            }
            else if (Interlocked.Exchange(ref _opened, 1) > 0)
            {
                throw new IOException("the stream has already been read or closed");
            }
            return stream;
        }

        internal override void Release(Stream opened) => Close();

        internal override void Close()
        {
            if (isOwned)
            {
                _opened = 1;
                stream.Dispose();
            }
        }
    }

    private sealed class Joined((Content Piece, long? Length)[] pieces) : Content
    {
        internal override long? Length => pieces.Any(it => it.Length is null) ? null : pieces.Sum(it => it.Length);

        internal override bool IsRepeatable => pieces.All(it => it.Piece.IsRepeatable);

        internal override bool IsConsumed => pieces.Any(it => it.Piece.IsConsumed);

        internal override Stream Open() => throw new NotSupportedException("A form is only ever copied.");

        internal override async Task CopyAsync(
            Func<ReadOnlyMemory<byte>, ValueTask> write, long? length, CancellationToken cancellation)
        {
            foreach ((Content piece, long? own) in pieces)
            {
                await piece.CopyAsync(write, own, cancellation).ConfigureAwait(false);
            }
        }
    }
}
