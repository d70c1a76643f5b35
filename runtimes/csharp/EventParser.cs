namespace Runtime;

/// <summary>The bytes of one line or one event. It throws a fault before it passes its limit.</summary>
internal sealed class LimitedBuffer(int limit)
{
    private ArrayBufferWriter<byte> _bytes = new();

    internal ReadOnlyMemory<byte> Bytes => _bytes.WrittenMemory;

    internal void Append(ReadOnlySpan<byte> more) => _bytes.Write(more.Length > limit - _bytes.WrittenCount
        ? throw new Fault($"must not be larger than {limit} bytes (see MaxEventBytes)")
        : more);

    /// <summary>Empties the buffer, and frees the memory of an unusually large event.</summary>
    internal void Clear()
    {
        _bytes.ResetWrittenCount();
        _bytes = _bytes.Capacity > 1 << 16 ? new() : _bytes;
    }
}

/// <summary>
/// Splits a body into lines as it arrives. With <c>endsAtReturn</c>, a carriage return alone ends a line.
/// </summary>
internal sealed class LineReader(Stream source, bool endsAtReturn, int limit)
{
    private readonly LimitedBuffer _line = new(limit);
    private readonly byte[] _input = new byte[1 << 14];
    private ReadOnlyMemory<byte> _unread;
    private bool _hasStarted, _followsReturn;

    /// <summary>
    /// The latest line without its end. At the end of the body, it is what came after the last line end.
    /// </summary>
    internal ReadOnlyMemory<byte> Line => _line.Bytes;

    /// <summary>Returns false at the end of the body.</summary>
    internal async ValueTask<bool> NextAsync()
    {
        _line.Clear();
        while (!_unread.IsEmpty || await FillAsync().ConfigureAwait(false))
        {
            _unread = _followsReturn && _unread.Span is [(byte)'\n', ..] ? _unread[1..] : _unread;
            int end = _unread.Span.IndexOfAny((byte)'\n', (byte)(endsAtReturn ? '\r' : '\n'));
            _line.Append(end < 0 ? _unread.Span : _unread.Span[..end]);
            _followsReturn = end >= 0 && _unread.Span[end] == '\r';
            _unread = end < 0 ? default : _unread[(end + 1)..];
            if (end >= 0)
            {
                return true;
            }
        }
        return false;
    }

    /// <summary>Returns the next line that has more than spaces, trimmed, or null at the end.</summary>
    internal async ValueTask<ReadOnlyMemory<byte>?> NextNotBlankAsync()
    {
        for (bool hasMore = true; hasMore;)
        {
            hasMore = await NextAsync().ConfigureAwait(false);
            if (Line.Trim(" \t\r"u8) is { IsEmpty: false } line)
            {
                return line;
            }
        }
        return null;
    }

    private async ValueTask<bool> FillAsync()
    {
        int end = 0, count;
        do
        {
            end += count = await source.ReadAsync(_input.AsMemory(end)).ConfigureAwait(false);
        }
        // At the start, it waits for more only while the bytes so far could be part of a byte-order mark.
        while (!_hasStarted && count > 0 && end < 3 && Json.ByteOrderMark.StartsWith(_input.AsSpan(0, end)));
        _unread = _input.AsMemory((!_hasStarted && _input.AsSpan(0, end).StartsWith(Json.ByteOrderMark) ? 3 : 0)..end);
        _hasStarted = true;
        return end > 0;
    }
}

/// <summary>
/// Parses server-sent events, as the HTML standard says. One parser serves all connections of a stream.
/// </summary>
internal sealed class EventParser(int limit)
{
    private readonly LimitedBuffer _data = new(limit);
    private string _id = "";
    private bool _hasData;

    /// <summary>The name of the latest event.</summary>
    internal string Name { get; private set; } = "";

    /// <summary>The last id of an event that a blank line has ended.</summary>
    internal string LastId { get; private set; } = "";

    /// <summary>How long the server has asked the client to wait before it resumes.</summary>
    internal TimeSpan? Retry { get; private set; }

    /// <summary>Returns the next event's data, which is valid until the next call, or null at the end.</summary>
    internal async ValueTask<ReadOnlyMemory<byte>?> NextAsync(LineReader lines)
    {
        (_id, _hasData, Name) = (LastId, false, "");
        _data.Clear();
        while (await lines.NextAsync().ConfigureAwait(false))
        {
            if (!lines.Line.IsEmpty)
            {
                ReadField(lines.Line.Span);
                continue;
            }
            (LastId, Name) = (_id, !_hasData ? "" : Name.Length == 0 ? "message" : Name);
            if (_hasData)
            {
                return _data.Bytes;
            }
        }
        return null;
    }

    private void ReadField(ReadOnlySpan<byte> line)
    {
        int colon = line.IndexOf((byte)':');
        ReadOnlySpan<byte> name = colon < 0 ? line : line[..colon], value = colon < 0 ? [] : line[(colon + 1)..];
        value = value is [(byte)' ', ..] ? value[1..] : value;
        if (name.SequenceEqual("data"u8))
        {
            _data.Append(_hasData ? "\n"u8 : []);
            _data.Append(value);
            _hasData = true;
        }
        else if (name.SequenceEqual("event"u8))
        {
            Name = Encoding.UTF8.GetString(value);
        }
        else if (name.SequenceEqual("id"u8) && !value.Contains((byte)0))
        {
            _id = Encoding.UTF8.GetString(value);
        }
        else if (name.SequenceEqual("retry"u8) && !value.IsEmpty
            && !value.ContainsAnyExceptInRange((byte)'0', (byte)'9'))
        {
            Retry = int.TryParse(value, CultureInfo.InvariantCulture, out int milliseconds)
                ? TimeSpan.FromMilliseconds(milliseconds)
                : TimeSpan.MaxValue;
        }
    }
}
