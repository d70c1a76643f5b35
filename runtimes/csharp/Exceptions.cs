namespace Runtime;

/// <summary>
/// The base class of the exceptions that calls throw. A cancelled call throws <see cref="OperationCanceledException"/>.
/// </summary>
public abstract class ApiException : Exception
{
    private string? _masked;

    private protected ApiException(string? route, string message, ApiResponse? response = null, string? body =
        null, Exception? cause = null)
        : base(route is null ? message : $"{route}: {message}", cause) => (Response, Body) = (response, body);

    /// <summary>The status and the headers of the response, if there was one.</summary>
    public ApiResponse? Response { get; }

    /// <summary>
    /// The response's body as text, if it was read. That of a failure is cut off after about a megabyte.
    /// </summary>
    public string? Body { get; }

    /// <summary>True for a failure with the status 400.</summary>
    public bool IsBadRequest => FailedStatus == 400;

    /// <summary>True for a failure with the status 401.</summary>
    public bool IsUnauthorized => FailedStatus == 401;

    /// <summary>True for a failure with the status 403.</summary>
    public bool IsForbidden => FailedStatus == 403;

    /// <summary>True for a failure with the status 404.</summary>
    public bool IsNotFound => FailedStatus == 404;

    /// <summary>True for a failure with the status 409.</summary>
    public bool IsConflict => FailedStatus == 409;

    /// <summary>True for a failure with the status 422.</summary>
    public bool IsUnprocessable => FailedStatus == 422;

    /// <summary>True for a failure with the status 429.</summary>
    public bool IsRateLimited => FailedStatus == 429;

    /// <summary>True for a failure with a status from 500 to 599.</summary>
    public bool IsServerError => FailedStatus / 100 == 5;

    /// <summary>What went wrong, without any credential that the server repeated.</summary>
    public override string Message => _masked ?? base.Message;

    private int FailedStatus => this is RouteException or HttpStatusException ? Response!.Status : 0;

    internal void Hide(IEnumerable<string> secrets) => _masked = Secret.Mask(Message, secrets);
}

internal sealed record ErrorDetails(
    string Route, ApiResponse Response, string Body, Shape Shape, object? Error, string? UserMessage = null);

/// <summary>
/// A route responded with the error that its spec declares. Catch <see cref="RouteException{TError}"/> for its value.
/// </summary>
public abstract class RouteException : ApiException
{
    private protected RouteException(ErrorDetails details)
        : base(details.Route, Describe(details), details.Response, details.Body) => UserMessage = details.UserMessage;

    /// <summary>The server's message for the end user, if it sent one.</summary>
    public string? UserMessage { get; }

    private static string Describe(ErrorDetails details)
    {
        try
        {
            return Fault.Truncate(details.Shape.Show(details.Error));
        }
        catch (InsufficientExecutionStackException)
        {
            return "an error that is nested too deeply to print";
        }
    }
}

/// <summary>A route responded with the error that its spec declares.</summary>
/// <typeparam name="TError">The route's error type.</typeparam>
public sealed class RouteException<TError> : RouteException
{
    private RouteException(ErrorDetails details) : base(details) => Error = (TError)details.Error!;

    /// <summary>The error that the server sent.</summary>
    public TError Error { get; }

    internal static RouteException Create(ErrorDetails details) => new RouteException<TError>(details);
}

/// <summary>A response was neither a success nor the route's own error.</summary>
public class HttpStatusException : ApiException
{
    internal HttpStatusException(string route, ApiResponse response, string body)
        : base(route, $"{response} {Fault.Truncate(body).ReplaceLineEndings(" ")}".Trim(), response, body) =>
        (Status, RetryAfter) = (response.Status, Responses.RetryAfter(response, body));

    /// <summary>The HTTP status.</summary>
    public int Status { get; }

    /// <summary>How long the server asked the client to wait, if it did.</summary>
    public TimeSpan? RetryAfter { get; }
}

/// <summary>A failure that the protocol can give on any route, with a value of one of the spec's types.</summary>
/// <typeparam name="TError">The type of the value.</typeparam>
public sealed class HttpStatusException<TError> : HttpStatusException
{
    private HttpStatusException(ErrorDetails details)
        : base(details.Route, details.Response, details.Body) => Error = (TError)details.Error!;

    /// <summary>The value that the server sent.</summary>
    public TError Error { get; }

    internal static HttpStatusException Create(ErrorDetails details) => new HttpStatusException<TError>(details);
}

/// <summary>A response, or other JSON, does not fit the spec.</summary>
public sealed class DecodeException : ApiException
{
    internal DecodeException(string? route, Fault fault, ApiResponse? response = null, string? body = null)
        : base(route, fault.Describe(), response, body) => Path = fault.Path;

    /// <summary>The path to the invalid value, such as <c>entries[41].size</c>.</summary>
    public string Path { get; }
}

/// <summary>A value breaks a constraint, or a request cannot be built. Nothing was sent.</summary>
public sealed class InvalidValueException : ApiException
{
    internal InvalidValueException(string? route, Fault fault) : base(route, fault.Describe()) => Path = fault.Path;

    /// <summary>The path to the invalid value, such as <c>labels[1]</c>.</summary>
    public string Path { get; }

    internal static T Guard<T>(string? route, Func<T> work)
    {
        try
        {
            return Fault.GuardDepth(work);
        }
        catch (Fault fault)
        {
            throw new InvalidValueException(route, fault);
        }
    }
}

/// <summary>A connection could not be made, or broke during a call.</summary>
public class TransportException : ApiException
{
    internal TransportException(string? route, string message, ApiResponse? response = null, Exception? cause = null)
        : base(route, message, response, cause: cause)
    {
    }

    /// <summary>True if the server has received nothing.</summary>
    internal bool CouldNotConnect { get; init; }
}

/// <summary>An attempt made no progress within the client's timeout.</summary>
public sealed class CallTimeoutException : TransportException
{
    internal CallTimeoutException(string? route, TimeSpan timeout, ApiResponse? response)
        : base(route, $"no progress in {(long)timeout.TotalMilliseconds} ms", response)
    {
    }
}

/// <summary>A request for an OAuth token failed. It has no response, because that may contain a secret.</summary>
public sealed class OAuthTokenException : ApiException
{
    internal OAuthTokenException(string reason, int? status = null, string? code = null)
        : base(null, "the request for an OAuth token failed: " + reason) => (Status, Code) = (status, code);

    /// <summary>Copies a failure for one of the calls that waited for the token.</summary>
    internal OAuthTokenException(string route, OAuthTokenException shared)
        : base(route, shared.Message) => (Status, Code) = (shared.Status, shared.Code);

    /// <summary>The status of the token endpoint's response, if there was one.</summary>
    public int? Status { get; }

    /// <summary>The server's <c>error</c>, such as <c>invalid_grant</c>, if it sent one.</summary>
    public string? Code { get; }
}
