using System.Reflection;
using System.Text;
using System.Text.Json;
using Api.Runtime;

/// <summary>Makes the call that a scenario describes, and reports its result or error.</summary>
internal static class Calls
{
    internal static async Task<Reply> MakeAsync(JsonElement call, object client)
    {
        var reply = new Reply();
        using var cancellation = new CancellationTokenSource();
        try
        {
            string[] route = call.Text("route")!.Replace(":", "_v").Split('/', 2);
            object routes = client.Get(Package.Pascal(route[0]))!;
            string suffix = call.Has("pages") ? "Items" : call.Has("with_response") ? "WithResponse" : "";
            MethodInfo method = routes.GetType().GetMethod($"{Package.Pascal(route[1])}{suffix}Async")
                ?? routes.GetType().GetMethod($"{Package.Pascal(route[1])}Async")!;
            object?[] arguments = [.. method.GetParameters().Select(it => it.Name switch
            {
                "arg" => call.TryGetProperty("arg", out JsonElement arg) ? Package.Decode(it.ParameterType, arg) : null,
                "content" => Upload(call.GetProperty("upload")),
                _ => cancellation.Token,
            })];
            cancellation.CancelAfter((int)(call.Number("cancel_after_ms") ?? -1));
            (object? result, Type type) = (method.Call(routes, arguments), method.ReturnType);
            if (result is Task task)
            {
                await task;
                (result, type) = type.IsGenericType
                    ? (task.Get("Result"), type.GenericTypeArguments[0])
                    : (null, typeof(object));
            }
            await ReportAsync(call, result, type, reply);
        }
        catch (Exception error)
        {
            reply["error"] = Errors.Describe(error);
        }
        return reply;
    }

    public static async Task CollectAsync<T>(JsonElement call, IAsyncEnumerable<T> source, Reply reply)
    {
        List<Raw?> items = [];
        long count = 0;
        try
        {
            await foreach (T item in source)
            {
                if (!call.Has("discard"))
                {
                    items.Add(Package.Encode(typeof(T), item));
                }
                if (++count == call.Number("take"))
                {
                    break;
                }
            }
        }
        finally
        {
            reply.Add(call.Has("discard") ? "count" : "items", call.Has("discard") ? count : items);
        }
    }

    private static Stream Upload(JsonElement upload) =>
        upload.Text("text") is { } text
            ? new MemoryStream(Encoding.UTF8.GetBytes(text))
            : new Filler(upload.Number("stream")!.Value);

    private static async Task ReportAsync(JsonElement call, object? result, Type type, Reply reply)
    {
        bool isDownload = type.Name == typeof(Download<>).Name;
        if (call.Has("with_response") && (isDownload ? result!.Get("Response") : result) is ApiResponse response)
        {
            (reply["status"], reply["headers"]) =
                (response.Status, response.Headers.ToDictionary(it => it.Key.ToLowerInvariant(), it => it.Value));
        }
        if (isDownload)
        {
            using var download = (IDisposable)result!;
            var content = (Stream)download.Get("Content")!;
            byte[] buffer = new byte[1 << 16];
            long size = await content.ReadAtLeastAsync(buffer.AsMemory(0, 64), 64, throwOnEndOfStream: false);
            string head = Encoding.UTF8.GetString(buffer, 0, (int)size);
            while (await content.ReadAsync(buffer) is > 0 and int count)
            {
                size += count;
            }
            reply["download"] = new Reply { ["size"] = size, ["head"] = head };
        }
        if (isDownload || result is ApiResponse)
        {
            (result, type) = type.IsGenericType
                ? (result!.Get("Result"), type.GenericTypeArguments[0])
                : (null, typeof(object));
        }
        if (!call.Has("pages") && !call.Has("stream"))
        {
            reply["result"] = call.Has("discard") ? null : Package.Encode(type, result);
            return;
        }
        if (type.GetProperties().FirstOrDefault(it => it.PropertyType.Name == typeof(ApiStream<>).Name) is { } field)
        {
            (result, type) = (field.GetValue(result), field.PropertyType);
        }
        await (Task)typeof(Calls).GetMethod(nameof(CollectAsync))!.MakeGenericMethod(type.GenericTypeArguments)
            .Call(null, call, result, reply)!;
    }

    /// <summary>A stream of <c>x</c> that can be read only once.</summary>
    private sealed class Filler(long left) : MemoryStream
    {
        public override bool CanSeek => false;

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            int count = (int)Math.Min(left, buffer.Length);
            buffer.Span[..count].Fill((byte)'x');
            left -= count;
            return new(count);
        }
    }
}
