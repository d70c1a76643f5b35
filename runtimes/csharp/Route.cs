namespace Runtime;

// The records that describe routes. The generator sets only the properties that differ from these defaults.

internal enum Body { None, Json, Field, Bytes, Text, File, Stream, Form, Multipart, Events, Lines }

internal enum Place { Path, Query, Header, Cookie, Form, File }

/// <summary>How a parameter writes a value of any depth.</summary>
internal enum ParameterEncoding { None, Deep, Json }

/// <summary>A way in which the protocol sends credentials.</summary>
internal enum Scheme { Bearer, Basic }

internal enum SchemeKind { ApiKey, Bearer, Basic, Oauth2 }

internal sealed class Route
{
    internal const string JsonType = "application/json";
    internal const string BytesType = "application/octet-stream";
    internal const string FormType = "application/x-www-form-urlencoded";

    internal required string Name { get; init; }
    internal required string Method { get; init; }
    internal string? BaseUrl { get; init; }
    internal required string Path { get; init; }
    internal Scheme[] Credentials { get; init; } = [];
    internal Requirement[] Security { get; init; } = [];
    internal bool AllowsAnonymous { get; init; }
    internal string? IdempotencyKey { get; init; }
    internal RouteTimeout? Timeout { get; init; }
    internal string Accept { get; init; } = JsonType;
    internal bool Idempotent { get; init; }
    internal int Status { get; init; }
    internal int[] Also { get; init; } = [];
    internal Message Request { get; init; } = new();
    internal Message Response { get; init; } = new();
    internal Case[] Results { get; init; } = [];
    internal Failure? Failure { get; init; }
    internal Paging? Paging { get; init; }

    internal bool Downloads =>
        Response.Body is Body.Stream or Body.File || Results.Any(it => it.Message.Body == Body.File);

    internal bool IsSuccess(int status) =>
        status / 100 == 2 || status == Status || Also.Contains(status) || Case.Find(Results, status) is not null;

    /// <summary>The layout of a success, or null if statuses name the tags and none has this one.</summary>
    internal Message? ResultWith(int status) => Results.Length == 0 ? Response : Case.Find(Results, status)?.Message;

    /// <summary>True if the body of a response with this status is read by the caller.</summary>
    internal bool Streams(int status) =>
        IsSuccess(status) && ResultWith(status)?.Body is Body.Stream or Body.File or Body.Events or Body.Lines;
}

/// <summary>
/// The route may be silent for some seconds, plus the argument's number under a key, or else plus <c>Unset</c>.
/// </summary>
internal sealed class RouteTimeout
{
    internal double Seconds { get; init; }
    internal string? Key { get; init; }
    internal double Unset { get; init; }
}

/// <summary>The layout of a request or a response.</summary>
internal sealed class Message
{
    internal Shape Codec { get; init; } = Shapes.Void;

    /// <summary>The header that has the whole value as JSON.</summary>
    internal string? Header { get; init; }
    internal Body Body { get; init; }
    internal string? MediaType { get; init; }
    internal ItemStream? Stream { get; init; }

    /// <summary>The key of the field that is the whole body.</summary>
    internal string? Key { get; init; }
    internal Parameter[] Parameters { get; init; } = [];

    internal bool IsWholeValue => Key is null && Parameters.Length == 0;

    internal bool IsJson => Body is Body.Json or Body.Field;

    internal bool IsRaw => Body is Body.Bytes or Body.Text or Body.File;
}

/// <summary>A field that is sent outside a JSON body.</summary>
internal sealed class Parameter
{
    internal required string Key { get; init; }
    internal required string Name { get; init; }
    internal Place Place { get; init; }

    /// <summary>What separates a list's items. Without it, the parameter is repeated.</summary>
    internal string? Join { get; init; }
    internal bool IsLiteral { get; init; }
    internal bool IsChoice { get; init; }
    internal ParameterEncoding Encoding { get; init; }
    internal bool IsClearable { get; init; }
    internal bool HasFiles { get; init; }
    internal string? MediaType { get; init; }
}

/// <summary>The statuses that stand for one tag of a union, and the layout of the tag's value.</summary>
internal sealed class Case
{
    internal int First { get; init; }
    internal int Last { get; init; }
    internal required string TagKey { get; init; }
    internal required string Tag { get; init; }
    internal bool Nested { get; init; }
    internal Message Message { get; init; } = new();

    internal static Case? Find(Case[] cases, int status) =>
        Array.Find(cases, it => it.First <= status && status <= it.Last);

    /// <summary>Returns the union's JSON, given that of the tag's value.</summary>
    internal object WithTag(object? value) => Message.Codec == Shapes.Void || value is null
        ? Tag
        : (Nested ? new JsonMap { [Tag] = value } : Json.ExpectObject(value)).WithTag(TagKey, Tag);
}

/// <summary>The responses that carry the route's own error.</summary>
internal sealed class Failure
{
    internal required Shape Codec { get; init; }
    internal required Func<ErrorDetails, RouteException> Exception { get; init; }
    internal int[] Statuses { get; init; } = [];
    internal bool Wrapped { get; init; }

    /// <summary>With these statuses, a tag that the error does not know makes an HTTP error.</summary>
    internal int[] KnownOnly { get; init; } = [];
    internal Body Body { get; init; }
    internal Case[] Cases { get; init; } = [];
    internal ErrorMember[] Members { get; init; } = [];
}

/// <summary>A status with which a member of an untagged error is sent.</summary>
internal sealed class ErrorMember
{
    internal int Status { get; init; }
    internal int Index { get; init; }
    internal required string Tag { get; init; }
}

/// <summary>Schemes whose credentials are sent together.</summary>
internal sealed class Requirement
{
    internal string[] Schemes { get; init; } = [];
    internal string[] Scopes { get; init; } = [];
}

internal sealed class SecurityScheme
{
    internal required string Name { get; init; }
    internal SchemeKind Kind { get; init; }
    internal Place Place { get; init; }
    internal required string Parameter { get; init; }
    internal string Prefix { get; init; } = "";
    internal string? Env { get; init; }
    internal string? TokenUrl { get; init; }
    internal string? AuthorizeUrl { get; init; }

    /// <summary>True for the protocol's own scheme, whose token serves the routes that take a bearer token.</summary>
    internal bool IsToken { get; init; }

    /// <summary>The name of the option, for error messages.</summary>
    internal required string Setting { get; init; }

    /// <summary>The default base URL, whose origin a URL that starts with <c>/</c> is on.</summary>
    internal string? BaseUrl { get; init; }
}

/// <summary>A failure that the protocol gives on any route, whose value is under the key <c>error</c>.</summary>
internal sealed record Rejection(int Status, Shape Codec, Func<ErrorDetails, HttpStatusException> Exception);

/// <summary>An option of the client that is sent as a header: as it is, or as JSON if it has a shape.</summary>
internal sealed record HeaderSetting(string Header, Shape? Codec, object? Value);

/// <summary>What holds for all routes of the API, with the options that only this API has.</summary>
internal sealed record Protocol(
    (SecurityScheme Scheme, object? Credential)[] Schemes, HeaderSetting[] Settings, Rejection[] Rejections);
