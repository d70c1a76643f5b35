using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using Api.Runtime;

/// <summary>Makes the client of one scenario and all its calls, and reports what it saw on the way.</summary>
internal sealed class Session(JsonElement request)
{
    private readonly ConcurrentQueue<string> _hooks = [], _hooksSaw = [], _log = [];
    private ConcurrentQueue<string>? _rotated;
    private HttpClient? _http;

    internal OAuthCodeFlow CodeFlow()
    {
        object client = NewClient();
        string name = $"Create{Package.Pascal(request.Text("scheme")!)}CodeFlow";
        return (OAuthCodeFlow)client.GetType().GetMethods()
            .Single(it => it.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Call(client)!;
    }

    internal async Task RunAsync(Reply reply)
    {
        object client = NewClient(), last = client;
        reply["client"] = client.ToString();
        if (request.At("derive") is { } derived)
        {
            object change = GetType().GetMethod(nameof(Change))!.MakeGenericMethod(Package.Class("Api.ApiClientOptions"))
                .Call(this, derived)!;
            last = client.GetType().GetMethod("With")!.Call(client, change)!;
        }
        List<Reply> replies = [];
        if (request.Number("concurrent") is { } count)
        {
            replies.AddRange(await Task.WhenAll(Enumerable.Range(0, (int)count)
                .Select(_ => Task.Run(() => Calls.MakeAsync(request, last)))));
        }
        else
        {
            for (long left = request.Number("repeat") ?? 1; left > 1; left--)
            {
                replies.Add(await Calls.MakeAsync(request, client));
                await Task.Delay((int)(request.Number("pause_ms") ?? 0));
            }
            replies.Add(await Calls.MakeAsync(request, last));
        }
        _http?.Dispose();
        List<Reply> failed = replies.FindAll(it => it.ContainsKey("error"));
        foreach ((string key, object? value) in request.Has("concurrent") && failed.Count > 0 ? failed[0] : replies[^1])
        {
            reply[key] = value;
        }
        void Report(bool isWanted, string key, object? value) => _ = isWanted && reply.TryAdd(key, value);
        Report(request.Has("concurrent") || request.Has("repeat"), "failures", failed.Count);
        Report(_rotated is not null, "rotated", _rotated);
        Report(request.Has("hooks"), "hooks", _hooks);
        Report(request.Has("hooks"), "hooks_saw", _hooksSaw);
        Report(request.Has("log"), "log", _log);
    }

    public Func<T, T> Change<T>(JsonElement settings)
        where T : ClientOptions => options => (T)Apply(options, settings);

    private static Credential Provider(string[] values)
    {
        int calls = 0;
        return new(_ => ValueTask.FromResult(values[Math.Min(Interlocked.Increment(ref calls), values.Length) - 1]));
    }

    private static Credential? KeyOf(JsonElement json) =>
        json.Texts("provider") is { } values ? Provider(values) : json.ValueKind == JsonValueKind.String
            ? json.GetString() : json.Text("access_token");

    private object NewClient()
    {
        var options = (ClientOptions)Activator.CreateInstance(Package.Class("Api.ApiClientOptions"))!;
        if (request.Has("hooks"))
        {
            options = options with
            {
                BeforeRequest = info =>
                {
                    _hooks.Enqueue($"before {info.Route} {info.Method}");
                    _hooksSaw.Enqueue(JsonSerializer.Serialize(info));
                    info.Headers["X-Hook"] = info.Route;
                },
                AfterResponse = (route, response) =>
                {
                    _hooks.Enqueue($"after {route} {response.Status}");
                    _hooksSaw.Enqueue(JsonSerializer.Serialize(response));
                },
            };
        }
        options = Apply(options with { Log = request.Has("log") ? _log.Enqueue : null }, request.GetProperty("client"));
        return Activator.CreateInstance(Package.Class("Api.ApiClient"), options)!;
    }

    private ClientOptions Apply(ClientOptions old, JsonElement settings)
    {
        ClientOptions options = old with
        {
            BaseUrl = settings.Text("base_url") ?? old.BaseUrl,
            Token = settings.Texts("token_provider") is { } tokens
                ? Provider(tokens)
                : (Credential?)settings.Text("token") ?? old.Token,
            App = settings.Texts("basic") is [string key, string secret] ? new(key, secret) : old.App,
            Headers = settings.At("headers")?.Deserialize<Dictionary<string, string>>() ?? old.Headers,
            Timeout = settings.Number("timeout_ms") is { } timeout ? TimeSpan.FromMilliseconds(timeout) : old.Timeout,
            Backoff = settings.Number("backoff_ms") is { } backoff ? TimeSpan.FromMilliseconds(backoff) : old.Backoff,
            MaxRetries = (int?)settings.Number("max_retries") ?? old.MaxRetries,
            MaxEventBytes = (int?)settings.Number("max_event_bytes") ?? old.MaxEventBytes,
            HttpClient = settings.Has("proxy") || settings.Has("trust")
                ? _http = NewHttpClient(settings)
                : old.HttpClient,
        };
        foreach (JsonProperty setting in new[] { "credentials", "settings" }.SelectMany(it =>
            settings.At(it)?.EnumerateObject().ToArray() ?? []))
        {
            System.Reflection.PropertyInfo property = options.Property(Package.Pascal(setting.Name));
            JsonElement value = setting.Value;
            property.SetValue(options, property.PropertyType.Name switch
            {
                nameof(Credential) => KeyOf(value),
                nameof(BasicCredential) => new BasicCredential(value.Text("username")!, value.Text("password")!),
                nameof(OAuthCredential) => OAuth(value),
                _ => Package.Decode(property.PropertyType, value),
            });
        }
        return options;
    }

    private OAuthCredential OAuth(JsonElement json)
    {
        _rotated ??= [];
        return new()
        {
            AccessToken = KeyOf(json),
            ClientId = json.Text("client_id"),
            ClientSecret = json.Text("client_secret"),
            RefreshToken = json.Text("refresh_token"),
            Scopes = json.Texts("scopes"),
            OnRefreshToken = token =>
            {
                _rotated.Enqueue(token);
                return default;
            },
        };
    }

    private static HttpClient NewHttpClient(JsonElement settings)
    {
        SocketsHttpHandler handler = ClientOptions.CreateHandler();
        handler.Proxy = settings.Text("proxy") is { } proxy ? new WebProxy(proxy) : null;
        if (settings.Text("trust") is { } path)
        {
            handler.SslOptions.CertificateChainPolicy = new()
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
                CustomTrustStore = { X509CertificateLoader.LoadCertificateFromFile(path) },
            };
        }
        return new HttpClient(handler);
    }
}
