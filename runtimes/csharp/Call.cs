namespace Runtime;

/// <summary>A response, with what a stream or a pager needs to go on from it.</summary>
/// <param name="Request">The request that a retry would repeat.</param>
/// <param name="Url">Where the response came from, after any redirects.</param>
/// <param name="Sent">Every credential that the call has sent.</param>
/// <param name="Incoming">The response's body.</param>
internal sealed record Received(Outgoing Request, Url Url, List<Secret> Sent, Incoming Incoming)
{
    internal Route Route => Request.Route;

    internal ApiResponse Head => Incoming.Head;

    /// <summary>True if the status or the method rules a body out.</summary>
    internal bool HasNoContent => Head.Status is 204 or 304 || Route.Method == "HEAD";
}

/// <summary>One call of a route, with its redirects, its retries and the delays between them.</summary>
internal sealed class Call(Transport transport, Route route, CancellationToken cancellation)
{
    /// <summary>A longer <c>Retry-After</c> is not retried, so that the caller can decide whether to wait.</summary>
    internal static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(5);

    private readonly List<Secret> _sent = [];

    internal static async Task<T> RunAsync<T>(
        Transport transport, Route route, Func<Outgoing> prepare, Func<Received, T> read,
            CancellationToken cancellation)
    {
        var call = new Call(transport, route, cancellation);
        try
        {
            cancellation.ThrowIfCancellationRequested();
            return await call.RepeatAsync(Fault.GuardDepth(prepare), read).ConfigureAwait(false);
        }
        catch (Fault fault)
        {
            var failure = new InvalidValueException(route.Name, fault);
            failure.Hide(transport.Keyring.Hidden(call._sent));
            throw failure;
        }
        catch (ApiException failure)
        {
            failure.Hide(transport.Keyring.Hidden(call._sent));
            throw;
        }
    }

    private async Task<T> RepeatAsync<T>(Outgoing request, Func<Received, T> read)
    {
        List<SecretSource> sources = transport.Keyring.Choose(route);
        bool hasRenewedToken = false;
        for (int retries = 0; ;)
        {
            List<Secret> secrets = await CollectAsync(sources).ConfigureAwait(false);
            (Hop hop, Incoming? response, ApiException? failure) = await AttemptAsync(request, secrets)
                .ConfigureAwait(false);
            if (response?.Head.Status == 401 && !hop.HasLeftOrigin)
            {
                secrets.ForEach(secret => secret.OnRefused?.Invoke());
                if (!hasRenewedToken && secrets.Any(secret => secret.OnRefused is not null)
                    && request.Start.IsRepeatable)
                {
                    hasRenewedToken = true;
                    continue;
                }
            }
            if (response is not null)
            {
                try
                {
                    return route.IsSuccess(response.Head.Status)
                        ? read(new Received(request, hop.Url, _sent, response))
                        : throw Failures.Of(transport.Protocol, route, response);
                }
                catch (ApiException thrown)
                {
                    failure = thrown;
                }
            }
            TimeSpan wait = (failure!.Response is { } head ? Responses.RetryAfter(head, failure.Body) : null)
                ?? transport.BackoffAfter(retries);
            if (retries++ >= transport.Options.MaxRetries || !IsRetryable(request, hop, failure) || wait > MaxWait)
            {
                throw failure;
            }
            await Task.Delay(wait, cancellation).ConfigureAwait(false);
        }
    }

    private async Task<List<Secret>> CollectAsync(List<SecretSource> sources)
    {
        var secrets = new List<Secret>();
        try
        {
            foreach (SecretSource source in sources)
            {
                secrets.Add(await source(cancellation).ConfigureAwait(false));
            }
        }
        catch (OAuthTokenException shared)
        {
            throw new OAuthTokenException(route.Name, shared);
        }
        _sent.AddRange(secrets);
        return secrets;
    }

    /// <summary>
    /// Sends the request and follows its redirects. Returns the last hop, and its response or its failure.
    /// </summary>
    private async Task<(Hop, Incoming?, ApiException?)> AttemptAsync(Outgoing request, List<Secret> secrets)
    {
        Dictionary<string, string> headers = request.Head.ForAttempt(request.Start, secrets);
        Hop hop = request.Start.WithKeys(secrets);
        long started = Stopwatch.GetTimestamp();
        Incoming? response = null;
        TransportException? failure = null;
        try
        {
            while (true)
            {
                response = await Incoming.SendAsync(
                    transport.Http, hop.NewRequest(headers), hop.Content, request.Head.Length, route.Name,
                        request.Timeout, cancellation)
                    .ConfigureAwait(false);
                int status = response.Head.Status;
                if (!route.Streams(status))
                {
                    await response.BufferAsync(route.IsSuccess(status) ? Array.MaxLength : Failures.MaxBytes)
                        .ConfigureAwait(false);
                }
                if (route.IsSuccess(status) || hop.Follow(route, response.Head, _sent) is not { } next)
                {
                    break;
                }
                hop = next;
                // After a 303 the server has carried out the call, so it must not be sent again.
                request.Start = status == 303 ? next : request.Start;
            }
        }
        catch (TransportException thrown)
        {
            (response, failure) = (null, thrown);
        }
        try
        {
            string outcome = failure is null ? $"{response!.Head.Status}" : failure is CallTimeoutException
                ? "timeout" : "transport error";
            transport.Options.Log?.Invoke(
                $"{route.Name} {route.Method} {route.Path}: {outcome} in {(long)Stopwatch.GetElapsedTime(started).TotalMilliseconds} ms");
            if ((response?.Head ?? failure?.Response) is { } head)
            {
                transport.Options.AfterResponse?.Invoke(route.Name, head);
            }
        }
        catch
        {
            response?.Dispose();
            throw;
        }
        return (hop, response, failure);
    }

    private bool IsRetryable(Outgoing request, Hop hop, ApiException failure)
    {
        if (failure is TransportException { CouldNotConnect: true } && hop.Redirects == 0)
        {
            return hop.Content is not { IsConsumed: true };
        }
        int status = failure.Response?.Status ?? 0;
        bool isTemporary = failure is TransportException
            ? route.Idempotent
            : status == 429 || (status >= 500 && route.Idempotent);
        return isTemporary && request.Start.IsRepeatable;
    }
}
