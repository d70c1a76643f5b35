namespace Runtime;

/// <summary>Holds a client's settings, and starts its calls.</summary>
internal sealed class Transport
{
    /// <summary>The longest delay that a timer takes.</summary>
    internal static readonly TimeSpan MaxTimeout = TimeSpan.FromDays(49);

    private static readonly Lazy<HttpClient> Shared =
        new(() => new HttpClient(ClientOptions.CreateHandler()) { Timeout = Timeout.InfiniteTimeSpan });

    /// <summary>A derived client has the transport of the first as its <paramref name="parent"/>.</summary>
    internal Transport(ClientOptions options, Protocol protocol, Transport? parent)
    {
        bool isEndless = options.Timeout == Timeout.InfiniteTimeSpan || options.Timeout > MaxTimeout;
        Silence = isEndless ? MaxTimeout : options.Timeout;
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(Silence, TimeSpan.Zero, nameof(options.Timeout));
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Backoff, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfNegative(options.MaxRetries);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.MaxEventBytes);
        (Options, Protocol) = (options, protocol);
        Headers = new(parent?.Headers ?? [], StringComparer.OrdinalIgnoreCase);
        // The first client has a copy of these, and the caller may have changed the original since.
        if (!ReferenceEquals(options.Headers, parent?.Options.Headers))
        {
            foreach ((string name, string value) in options.Headers)
            {
                Headers[name] = value;
            }
        }
        Keyring = new Keyring(this, parent?.Keyring);
    }

    internal ClientOptions Options { get; }
    internal Protocol Protocol { get; }
    internal Dictionary<string, string> Headers { get; }
    internal Keyring Keyring { get; }

    /// <summary>How long an attempt may go without progress.</summary>
    internal TimeSpan Silence { get; }

    internal HttpClient Http => Options.HttpClient ?? Shared.Value;

    /// <summary>The delay before another attempt, after this many retries.</summary>
    internal TimeSpan BackoffAfter(int retries) => TimeSpan.FromMilliseconds(
        Math.Min(Math.ScaleB(Options.Backoff.TotalMilliseconds, retries),
            30_000) * (0.75 + (Random.Shared.NextDouble() / 2)));

    internal Task<T> CallAsync<T>(Route route, object? arg, Stream? content, CancellationToken cancellation) =>
        Call.RunAsync(this, route, () => new Outgoing(this, route, arg, content), Responses.Result<T>, cancellation);

    internal Task<Download<T>> DownloadAsync<T>(
        Route route, object? arg, Stream? content, CancellationToken cancellation) =>
        Call.RunAsync(this, route, () => new Outgoing(this, route, arg, content), Responses.Download<T>, cancellation);

    internal Task<ApiResponse<T>> RespondAsync<T>(
        Route route, object? arg, Stream? content, CancellationToken cancellation) =>
        Call.RunAsync(
            this, route, () => new Outgoing(this, route, arg, content), it =>
                new ApiResponse<T>(it.Head, Responses.Result<T>(it)), cancellation);

    internal async Task<ApiResponse> RespondAsync(
        Route route, object? arg, Stream? content, CancellationToken cancellation) =>
        await RespondAsync<object?>(route, arg, content, cancellation).ConfigureAwait(false);

    internal async IAsyncEnumerable<T> PagesAsync<T>(
        Route route, object? arg, [EnumeratorCancellation] CancellationToken cancellation)
    {
        for (var pager = new Pager(this, route, arg); pager.HasMore;)
        {
            yield return (T)(await pager.NextAsync(cancellation).ConfigureAwait(false)).Page!;
        }
    }

    internal async IAsyncEnumerable<T> ItemsAsync<T>(
        Route route, object? arg, [EnumeratorCancellation] CancellationToken cancellation)
    {
        for (var pager = new Pager(this, route, arg); pager.HasMore;)
        {
            foreach (object? item in (await pager.NextAsync(cancellation).ConfigureAwait(false)).Items)
            {
                cancellation.ThrowIfCancellationRequested();
                yield return (T)item!;
            }
        }
    }
}
