using System.Text.Json;

internal static class Webhooks
{
    private static Type Base => Package.Class("Api.ApiWebhook");

    internal static void Sign(JsonElement request, Reply reply)
    {
        DateTimeOffset? time = request.Number("timestamp") is { } seconds
            ? DateTimeOffset.FromUnixTimeSeconds(seconds)
            : null;
        var headers = (IReadOnlyDictionary<string, string>)Base.GetMethod("Sign")!
            .Call(null, Body(request), request.Text("secret"), request.Text("name"), request.Text("id"), time)!;
        reply["headers"] = headers.ToDictionary(it => it.Key.ToLowerInvariant(), it => it.Value);
    }

    internal static void Verify(JsonElement request, Reply reply)
    {
        Dictionary<string, string> headers = request.GetProperty("headers").Deserialize<Dictionary<string, string>>()!;
        object webhook =
            Base.GetMethod("Verify", [typeof(ReadOnlyMemory<byte>), headers.GetType(), typeof(string), typeof(string)])!
            .Call(null, Body(request), headers, request.Text("secret"), request.Text("name"))!;
        reply["webhook"] = webhook.GetType().GetField("Name")?.GetValue(null);
        if (reply["webhook"] is null)
        {
            reply["body"] = webhook.Get("Body");
        }
        else if (request.Has("arg_type"))
        {
            reply["value"] = Package.Encode(webhook.Property("Value").PropertyType, webhook.Get("Value"));
        }
    }

    private static ReadOnlyMemory<byte> Body(JsonElement request) => request.GetProperty("body").GetBytesFromBase64();
}
