using Api.Runtime;

internal static class Errors
{
    internal static Reply Describe(Exception thrown)
    {
        var error = new Reply
        {
            ["message"] = MessagesOf(thrown),
            ["kind"] = thrown switch
            {
                RouteException => "route",
                HttpStatusException => "http",
                OAuthTokenException => "oauth",
                DecodeException => "decode",
                CallTimeoutException => "timeout",
                TransportException => "transport",
                OperationCanceledException => "cancelled",
                WebhookSignatureException => "signature",
                InvalidValueException or ArgumentException { ParamName: "secret" or "name" or "id" or "time" } =>
                    "invalid",
                _ => "other",
            },
        };
        Type? type = thrown.GetType().GenericTypeArguments.FirstOrDefault();
        Raw? value = type is null ? null : Package.Encode(type, thrown.Get("Error"));
        switch (thrown)
        {
            case RouteException:
                error["value"] = value;
                break;
            case HttpStatusException:
                error["rejection"] = type is null ? null : new Reply { ["name"] = type.Name, ["value"] = value };
                break;
            case OAuthTokenException oauth:
                (error["status"], error["code"]) = (oauth.Status, oauth.Code);
                break;
        }
        if (thrown is ApiException api)
        {
            error["class"] = api.IsBadRequest ? "bad_request" : api.IsUnauthorized ? "unauthorized" : api.IsForbidden
                ? "forbidden"
                : api.IsNotFound ? "not_found" : api.IsConflict ? "conflict" : api.IsUnprocessable ? "unprocessable"
                : api.IsRateLimited ? "rate_limited" : api.IsServerError ? "server_error" : null;
            if (api.Response is { } response)
            {
                (error["status"], error["body"], error["request_id"]) = (response.Status, api.Body, response.RequestId);
            }
        }
        return error;
    }

    /// <summary>All that <c>ToString</c> shows but the stack traces, which have only names from the source.</summary>
    private static string MessagesOf(Exception thrown) =>
        $"{thrown.GetType()}: {thrown.Message}" + (thrown.InnerException is { } inner
            ? " ---> " + MessagesOf(inner)
            : "");
}
