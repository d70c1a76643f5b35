namespace Runtime;

/// <summary>The status and the headers of a response.</summary>
public class ApiResponse
{
    /// <summary>Each header's lines, with a character for each byte.</summary>
    private readonly Dictionary<string, string[]> _lines = new(StringComparer.OrdinalIgnoreCase);

    internal ApiResponse(HttpResponseMessage message)
    {
        Status = (int)message.StatusCode;
        foreach ((string name, HeaderStringValues lines) in message.Headers.NonValidated.Concat(
            message.Content.Headers.NonValidated))
        {
            _lines[name] = [.. lines];
        }
    }

    private protected ApiResponse(ApiResponse other) => (Status, _lines) = (other.Status, other._lines);

    /// <summary>The HTTP status.</summary>
    public int Status { get; }

    /// <summary>
    /// The headers, whose names are compared without case. Several lines of one are joined by commas.
    /// </summary>
    public IReadOnlyDictionary<string, string> Headers =>
        field ??= _lines.Keys.ToDictionary(name => name, name => Header(name)!, StringComparer.OrdinalIgnoreCase);

    /// <summary>The id of the request in the server's logs, if the server sent one.</summary>
    public string? RequestId => Header("X-Request-Id") ?? Header("X-Dropbox-Request-Id");

    /// <summary>Omits the headers, which may contain a session's cookie.</summary>
    public override string ToString() => RequestId is { } id ? $"HTTP {Status} (request {id})" : $"HTTP {Status}";

    internal string[] Lines(string name) => _lines.GetValueOrDefault(name, []);

    internal string? Header(string name) =>
        Lines(name) is [_, ..] lines ? string.Join(", ", lines.Select(HeaderText.Decode)) : null;
}

/// <summary>A route's result, with the status and the headers of its response.</summary>
/// <typeparam name="T">The route's result type.</typeparam>
public sealed class ApiResponse<T> : ApiResponse
{
    internal ApiResponse(ApiResponse response, T result) : base(response) => Result = result;

    /// <summary>The route's result.</summary>
    public T Result { get; }
}
