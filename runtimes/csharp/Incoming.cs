namespace Runtime;

/// <summary>A stream that implements only asynchronous reading, unless a subclass adds writing.</summary>
internal abstract class AsyncStream : Stream
{
    public override bool CanRead => true;
    public override bool CanSeek => false;
    public override bool CanWrite => false;
    public override long Length => throw new NotSupportedException();
    public override long Position { get => throw new NotSupportedException(); set =>
        throw new NotSupportedException(); }

    public abstract override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken =
        default);

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override int Read(byte[] buffer, int offset, int count) =>
        ReadAsync(buffer, offset, count, default).GetAwaiter().GetResult();

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}

/// <summary>
/// One HTTP exchange, as the stream of its response's body. It fails if it makes no progress within the timeout.
/// </summary>
internal sealed class Incoming : AsyncStream
{
    private readonly CancellationTokenSource _stop = new();
    private readonly CancellationTokenRegistration _link;
    private readonly TimeSpan _timeout;
    private HttpResponseMessage? _response;
    private ApiResponse? _head;
    private Stream _body = Null;
    private volatile bool _isDisposed;

    private Incoming(string? route, TimeSpan timeout, CancellationToken cancellation)
    {
        (Route, _timeout, Cancellation) = (route, timeout, cancellation);
        _link = cancellation.UnsafeRegister(stop => ((CancellationTokenSource)stop!).Cancel(), _stop);
    }

    internal string? Route { get; }

    /// <summary>The call's token, which also cancels reading the body.</summary>
    internal CancellationToken Cancellation { get; }

    internal ApiResponse Head => _head!;

    /// <summary>The body, once it has been buffered.</summary>
    internal ReadOnlyMemory<byte> Bytes { get; private set; }

    /// <summary>Sends a request, and returns when the response's headers have come.</summary>
    internal static async Task<Incoming> SendAsync(
        HttpClient client,
        (HttpRequestMessage Message, IEnumerable<KeyValuePair<string, string>> Headers) request,
        Content? content,
        long? length,
        string? route,
        TimeSpan timeout,
        CancellationToken cancellation)
    {
        var exchange = new Incoming(route, timeout, cancellation);
        HttpRequestMessage message = request.Message;
        var upload = new Upload(content, content is null ? 0 : length, exchange);
        // If a connection closes, the handler repeats a request without content. That is safe only for these methods.
        message.Content = content is null && message.Method.Method is "GET" or "HEAD" ? null : upload;
        foreach ((string name, string value) in request.Headers)
        {
            _ = message.Headers.TryAddWithoutValidation(name, value)
                || (message.Content = upload).Headers.TryAddWithoutValidation(name, value);
        }
        try
        {
            exchange._stop.CancelAfter(timeout);
            if (length == 0 && content is not null)
            {
                // The request is complete with its headers, so any content must be noticed before them.
                await content.CopyAsync(_ => default, 0, exchange._stop.Token).ConfigureAwait(false);
            }
            // A stream of the user's may ignore the token.
            exchange._response =
                await client.SendAsync(message, HttpCompletionOption.ResponseHeadersRead, exchange._stop.Token)
                .WaitAsync(exchange._stop.Token).ConfigureAwait(false);
            exchange._stop.CancelAfter(Timeout.InfiniteTimeSpan);
            exchange._head = new ApiResponse(exchange._response);
            exchange._body = await exchange._response.Content.ReadAsStreamAsync(cancellation).ConfigureAwait(false);
            return exchange;
        }
        catch (Exception error) when (error is HttpRequestException or IOException or OperationCanceledException)
        {
            Exception failure = exchange.Translate(error);
            exchange.Dispose();
            throw failure;
        }
        catch
        {
            exchange.Dispose();
            throw;
        }
    }

    /// <summary>Reads the body into <see cref="Bytes"/>, up to about a limit, and releases the connection.</summary>
    internal async Task BufferAsync(int limit)
    {
        using (this)
        {
            // The declared length is only a hint, and must not let a server claim much memory for nothing.
            var all = new ArrayBufferWriter<byte>(
                (int)Math.Clamp(_response!.Content.Headers.ContentLength ?? 4096, 0, 1 << 22) + 1);
            while (all.WrittenCount < limit
                && await ReadAsync(all.GetMemory()).ConfigureAwait(false) is > 0 and int count)
            {
                all.Advance(count);
            }
            Bytes = all.WrittenMemory;
        }
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        using CancellationTokenRegistration link =
            cancellationToken.UnsafeRegister(stop => ((CancellationTokenSource)stop!).Cancel(), _stop);
        try
        {
            _stop.CancelAfter(_timeout);
            int count = await _body.ReadAsync(buffer, _stop.Token).ConfigureAwait(false);
            // The time that the caller takes between reads is no silence of the server's.
            _stop.CancelAfter(Timeout.InfiniteTimeSpan);
            // A handler reports a body that was closed under it as complete.
            return _isDisposed ? throw new OperationCanceledException() : count;
        }
        catch (Exception error) when (error is HttpRequestException or IOException or OperationCanceledException)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw Translate(error);
        }
    }

    protected override void Dispose(bool disposing)
    {
        _isDisposed = true;
        _link.Dispose();
        _stop.Cancel();
        _response?.Dispose();
        base.Dispose(disposing);
    }

    private Exception Translate(Exception error) =>
        Cancellation.IsCancellationRequested ? new OperationCanceledException(Cancellation)
        : _isDisposed ? new OperationCanceledException("The response was disposed of while it was being read.")
        : _stop.IsCancellationRequested || error is OperationCanceledException
            ? new CallTimeoutException(Route, _timeout, _head)
        : new TransportException(Route, "the connection failed: " + error.GetBaseException().Message, _head, error)
        {
            CouldNotConnect =
                error is HttpRequestException { HttpRequestError: HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError },
        };

    /// <summary>A request's body. Each chunk counts as progress, so that a long upload does not time out.</summary>
    private sealed class Upload(Content? content, long? declared, Incoming exchange) : HttpContent
    {
        protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
            SerializeToStreamAsync(stream, context, default);

        protected override async Task SerializeToStreamAsync(
            Stream stream, TransportContext? context, CancellationToken cancellationToken)
        {
            if (content is null || declared == 0)
            {
                return;
            }
            using var abandoned = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
            DuplexConnection.Upload.Value = abandoned;
            long written = 0;
            async ValueTask WriteAsync(ReadOnlyMemory<byte> chunk)
            {
                await stream.WriteAsync(chunk, cancellationToken).ConfigureAwait(false);
                written += chunk.Length;
                if (declared is null)
                {
                    await stream.FlushAsync(cancellationToken).ConfigureAwait(false);
                }
                exchange._stop.CancelAfter(exchange._timeout);
                abandoned.Token.ThrowIfCancellationRequested();
            }

            try
            {
                await content.CopyAsync(WriteAsync, declared, abandoned.Token).ConfigureAwait(false);
            }
            catch (OperationCanceledException) when (abandoned.IsCancellationRequested
                && !cancellationToken.IsCancellationRequested)
            {
                // The handler reads the response only after the declared length. The connection drops these bytes.
                for (byte[] filler = new byte[1 << 16]; written < declared; written += filler.Length)
                {
                    await stream.WriteAsync(
                        filler.AsMemory(0, (int)Math.Min(filler.Length, declared.Value - written)), cancellationToken)
                        .ConfigureAwait(false);
                }
            }
        }

        protected override bool TryComputeLength(out long length)
        {
            length = declared ?? 0;
            return declared is not null;
        }
    }
}
