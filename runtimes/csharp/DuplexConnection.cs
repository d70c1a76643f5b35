namespace Runtime;

/// <summary>An HTTP/1 connection on which a response counts even if it arrives during an upload.</summary>
/// <remarks>
/// <see cref="SocketsHttpHandler"/> reads nothing until it has written the whole request. If the server refuses an
/// upload and stops reading, the handler would stall or fail, and lose the response. So a write that has to wait also
/// listens. After a refusal or a failed write, the rest is dropped, and the handler goes on to read.
/// </remarks>
internal sealed class DuplexConnection(Stream inner) : AsyncStream
{
    /// <summary>What stops the upload that is being written.</summary>
    internal static readonly AsyncLocal<CancellationTokenSource?> Upload = new();

    private readonly byte[] _buffer = new byte[1 << 14];
    private readonly Lock _lock = new();
    private Task<int>? _pending;
    private ReadOnlyMemory<byte> _unread;
    private bool _dropsWrites, _mustClose;

    public override bool CanWrite => true;

    /// <summary>
    /// True if the bytes that have arrived start a final response other than a success, or there will be none.
    /// </summary>
    private bool IsRefused => _pending is { IsCompleted: true }
        && (!_pending.IsCompletedSuccessfully || _pending.Result == 0 || (_pending.Result > 9 && _buffer[9] >= '3'));

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (_unread.IsEmpty)
        {
            int received = await Listen().WaitAsync(cancellationToken).ConfigureAwait(false);
            if (buffer.IsEmpty)
            {
                // The handler only waits for bytes, which a write may still have to look at.
                return 0;
            }
            (_pending, _unread) = (null, _buffer.AsMemory(0, received));
        }
        if (_mustClose && _unread.Span.IndexOf((byte)'\n') is >= 0 and int end)
        {
            // This keeps the handler from using a connection again on which a request is incomplete.
            byte[] marked = [.. _unread.Span[..(end + 1)], .. "Connection: close\r\n"u8, .. _unread.Span[(end + 1)..]];
            (_unread, _mustClose) = (marked, false);
        }
        int count = Math.Min(buffer.Length, _unread.Length);
        _unread[..count].CopyTo(buffer);
        _unread = _unread[count..];
        return count;
    }

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken =
        default)
    {
        if (_dropsWrites)
        {
            return;
        }
        if (Upload.Value is not { } upload || !_unread.IsEmpty)
        {
            await inner.WriteAsync(buffer, cancellationToken).ConfigureAwait(false);
            return;
        }
        Task write = inner.WriteAsync(buffer, cancellationToken).AsTask();
        if (!write.IsCompleted)
        {
            await Task.WhenAny(write, Listen()).ConfigureAwait(false);
        }
        try
        {
            if (write.IsCompleted || !IsRefused)
            {
                await write.ConfigureAwait(false);
                return;
            }
        }
        catch (IOException)
        {
            // Reading gives the response, or reports the broken connection.
        }
        Observe(write);
        _dropsWrites = _mustClose = true;
        await upload.CancelAsync().ConfigureAwait(false);
    }

    public override Task WriteAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        WriteAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override void Write(byte[] buffer, int offset, int count) =>
        WriteAsync(buffer, offset, count, default).GetAwaiter().GetResult();

    public override Task FlushAsync(CancellationToken cancellationToken) =>
        _dropsWrites ? Task.CompletedTask : inner.FlushAsync(cancellationToken);

    protected override void Dispose(bool disposing)
    {
        inner.Dispose();
        Observe(_pending);
        base.Dispose(disposing);
    }

    /// <summary>Keeps the failure of a task that nothing awaits from being reported as unobserved.</summary>
    private static void Observe(Task? task) =>
        task?.ContinueWith(it => it.Exception, default, TaskContinuationOptions.OnlyOnFaulted, TaskScheduler.Default);

    private Task<int> Listen()
    {
        lock (_lock)
        {
            return _pending ??= inner.ReadAsync(_buffer.AsMemory()).AsTask();
        }
    }
}
