using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Api.Runtime;

// Answers each line of standard input, as tests/clients/README.md says.
Package.Load(args[1], args[2]);
using var input = new StreamReader(Console.OpenStandardInput(), Encoding.UTF8);
while (input.ReadLine() is { } line)
{
    var request = JsonElement.Parse(line, new JsonDocumentOptions { MaxDepth = 10_000 });
    var reply = new Reply();
    try
    {
        await (args[0] == "roundtrip" ? Roundtrip(request, reply) : Answer(request, reply));
    }
    catch (Exception error)
    {
        reply["error"] = Errors.Describe(error);
    }
    Console.WriteLine(JsonSerializer.Serialize(reply));
}

static Task Roundtrip(JsonElement request, Reply reply)
{
    Type type = Package.Named(request.Text("type")!);
    try
    {
        reply["value"] = Package.Encode(type, Package.Decode(type, request.GetProperty("value")));
        reply["ok"] = true;
    }
    catch (ApiException error)
    {
        (reply["ok"], reply["error"]) = (false, error.Message);
    }
    return Task.CompletedTask;
}

static async Task Answer(JsonElement request, Reply reply)
{
    switch (request.Text("ask"))
    {
        case "can_cancel":
            reply["yes"] = true;
            break;
        case "peak_memory":
            reply["bytes"] = 1024 * long.Parse(Regex.Match(File.ReadAllText("/proc/self/status"), @"VmHWM:\s*(\d+)")
                .Groups[1].Value);
            break;
        case "authorize":
            OAuthAuthorization started = new Session(request).CodeFlow()
                .Authorize(request.Text("redirect_uri"), request.Texts("scopes") ?? []);
            (reply["url"], reply["state"], reply["verifier"]) = (started.Url, started.State, started.Verifier);
            break;
        case "exchange":
            OAuthTokens tokens = await new Session(request).CodeFlow()
                .ExchangeAsync(request.Text("redirect_uri"), request.Text("code")!, request.Text("verifier")!);
            (reply["access_token"], reply["refresh_token"]) = (tokens.AccessToken, tokens.RefreshToken);
            break;
        case "sign":
            Webhooks.Sign(request, reply);
            break;
        case "webhook":
            Webhooks.Verify(request, reply);
            break;
        default:
            await new Session(request).RunAsync(reply);
            break;
    }
}
