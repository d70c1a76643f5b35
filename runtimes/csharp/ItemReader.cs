namespace Runtime;

/// <summary>Reads the values of a stream, and resumes it after a break.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The token source has no timer, and Close may race with its use.")]
internal sealed class ItemReader
{
    private const string EventsType = "text/event-stream";
    private readonly ItemStream _stream;
    private readonly Transport _transport;
    private readonly Route _route;
    private readonly byte[]? _end;
    private readonly CancellationToken _call;
    private readonly CancellationTokenSource _closed = new();

    /// <summary>Null for JSON lines.</summary>
    private readonly EventParser? _events;
    private volatile Received _received;

    /// <summary>Null for a response without content.</summary>
    private LineReader? _lines;
    private long _count;
    private string _resumedId = "";
    private int _resumptions;

    /// <summary>Throws a fault if the response cannot be this stream.</summary>
    internal ItemReader(ItemStream stream, Received first)
    {
        (_stream, _transport, _route, _received, _call) =
            (stream, first.Request.Transport, first.Route, first, first.Incoming.Cancellation);
        _end = stream.End is null ? null : Encoding.UTF8.GetBytes(stream.End);
        _events = _route.Response.Body == Body.Events ? new EventParser(_transport.Options.MaxEventBytes) : null;
        Connect();
    }

    internal object? Current { get; private set; }

    internal void Close()
    {
        _closed.Cancel();
        _received.Incoming.Dispose();
    }

    internal async ValueTask<bool> MoveNextAsync(CancellationToken cancellation)
    {
        ReadOnlyMemory<byte>? data = null;
        try
        {
            try
            {
                data = await ReadDataAsync().ConfigureAwait(false);
                Current = data is { } whole ? _stream.Decode(_events?.Name ?? "", whole) : null;
                _count++;
                return data is not null;
            }
            catch (Fault fault)
            {
                Message message = _route.Response;
                fault.HidesValue((message.Key is null
                    ? message.Codec : ((StructShape)message.Codec.Core).ShapeOf(message.Key)).IsRedacted);
                fault.Passes(_count);
                // APIs often send an error as an event, so the exception keeps the data.
                ReadOnlyMemory<byte> kept = data.GetValueOrDefault();
                throw new DecodeException(_route.Name, fault, _received.Head,
                    Encoding.UTF8.GetString(kept.Span[..Math.Min(kept.Length, Failures.MaxBytes)]));
            }
        }
        catch (Exception error) when (_closed.IsCancellationRequested
            && error is OperationCanceledException or ObjectDisposedException)
        {
            throw new OperationCanceledException("The stream was closed.", cancellation);
        }
        catch (ApiException failure)
        {
            failure.Hide(_transport.Keyring.Hidden(_received.Sent));
            throw;
        }
    }

    private void Connect()
    {
        _lines = null;
        if (_received.HasNoContent)
        {
            _received.Incoming.Dispose();
            return;
        }
        string type = _received.Head.Lines("Content-Type").FirstOrDefault("");
        if (_events is not null
            && !HeaderText.Trim(type.Split(';')[0]).Equals(EventsType, StringComparison.OrdinalIgnoreCase))
        {
            throw new Fault($"must be sent as {EventsType}, not \"{Fault.Truncate(type)}\"");
        }
        _lines = new LineReader(Inflating.Decode(_received.Incoming, _received.Incoming), _events is not null,
            _transport.Options.MaxEventBytes);
    }

    /// <summary>Returns the data of the next event or line, or null at the end.</summary>
    private async ValueTask<ReadOnlyMemory<byte>?> ReadDataAsync()
    {
        while (_lines is not null)
        {
            _call.ThrowIfCancellationRequested();
            _closed.Token.ThrowIfCancellationRequested();
            TransportException broken;
            try
            {
                ReadOnlyMemory<byte>? data = _events is null
                    ? await _lines.NextNotBlankAsync().ConfigureAwait(false)
                    : await _events.NextAsync(_lines).ConfigureAwait(false);
                if (_end is null || data is not null)
                {
                    return _end is not null && data!.Value.Span.SequenceEqual(_end)
                        ? default(ReadOnlyMemory<byte>?)
                        : data;
                }
                broken =
                    new TransportException(_route.Name, "the stream stopped before " + _stream.End, _received.Head);
            }
            catch (TransportException failure)
            {
                broken = failure;
            }
            await ResumeAsync(broken).ConfigureAwait(false);
        }
        return null;
    }

    private async Task ResumeAsync(TransportException broken)
    {
        string id = _events?.LastId ?? "";
        (_resumptions, _resumedId) = (id == _resumedId ? _resumptions : 0, id);
        Outgoing request = _received.Request;
        TimeSpan wait = _events?.Retry ?? _transport.BackoffAfter(_resumptions);
        if (!_route.Idempotent || !request.Start.IsRepeatable || !HeaderText.IsExact(id)
            || _resumptions++ >= _transport.Options.MaxRetries || wait > Call.MaxWait)
        {
            throw broken;
        }
        _received.Incoming.Dispose();
        request.Headers["Last-Event-ID"] = id;
        // The link ends when the stream is closed, so that a long-lived token of the caller's does not keep it.
        CancellationTokenRegistration link = _call.Register(_closed.Cancel);
        _closed.Token.Register(() => link.Unregister());
        await Task.Delay(wait, _closed.Token).ConfigureAwait(false);
        _received = await Call.RunAsync(_transport, _route, () => request, it => it, _closed.Token)
            .ConfigureAwait(false);
        Connect();
    }
}
