namespace Runtime;

/// <summary>A file with a name and a media type, in a request or a response. Its content is streamed.</summary>
/// <remarks>
/// A received file can be read, or sent on, once. Dispose of one that you do not read, to release its connection.
/// </remarks>
[JsonShape<FileShape>]
public sealed class HttpFile : IDisposable
{
    private readonly Content _content;

    /// <summary>Creates a file of bytes in memory. They are not copied, and must not change.</summary>
    public HttpFile(ReadOnlyMemory<byte> content) => _content = Content.Of(content);

    /// <summary>
    /// Creates a file of the rest of a stream, which stays open. Only one that can seek is sent again for a retry.
    /// </summary>
    public HttpFile(Stream content) => _content = Content.Of(content);

    internal HttpFile(Content content) => _content = content;

    /// <summary>The file's name. One from a server never has a folder in it.</summary>
    public string? Name { get; init; }

    /// <summary>The media type, such as <c>image/png</c>.</summary>
    public string? MediaType { get; init; }

    /// <summary>The number of bytes, if it is known.</summary>
    public long? Length => _content.Length;

    /// <summary>Returns the regular file at a path, named after it. It is open only while it is being read.</summary>
    public static HttpFile FromPath(string path, string? mediaType = null) =>
        new(Content.Of(new FileInfo(path))) { Name = Path.GetFileName(path), MediaType = mediaType };

    /// <summary>Opens the content. If a download fails, reading throws a <see cref="TransportException"/>.</summary>
    public Stream OpenRead() => _content.Open();

    /// <summary>Reads the whole content into memory.</summary>
    public async Task<byte[]> ReadAllBytesAsync(CancellationToken cancellationToken = default)
    {
        var all = new MemoryStream();
        await _content.CopyAsync(chunk => all.WriteAsync(chunk), null, cancellationToken).ConfigureAwait(false);
        return all.ToArray();
    }

    /// <summary>Writes the content to a file. If that fails, an old file is left as it was.</summary>
    public Task SaveToAsync(string path, CancellationToken cancellationToken = default) =>
        Saving.SaveAsync(_content, path, cancellationToken);

    /// <summary>Releases the connection of a received file.</summary>
    public void Dispose() => _content.Close();

    /// <inheritdoc/>
    public override string ToString() => $"HttpFile {{ Name = {Name}, MediaType = {MediaType} }}";

    internal Content Unread() =>
        _content.IsConsumed ? throw new Fault("must not be a stream that has already been read or closed") : _content;
}

/// <summary>A route's result together with streamed content. Dispose of it to release the connection.</summary>
/// <typeparam name="T">The route's result type.</typeparam>
public sealed class Download<T> : IDisposable
{
    internal Download(T result, ApiResponse response, Stream content) =>
        (Result, Response, Content) = (result, response, content);

    /// <summary>The route's result.</summary>
    public T Result { get; }

    /// <summary>The response's status and headers.</summary>
    public ApiResponse Response { get; }

    /// <summary>
    /// The content, which is downloaded as it is read. If that fails, reading throws a
    /// <see cref="TransportException"/>.
    /// </summary>
    public Stream Content { get; }

    /// <summary>
    /// Writes the content to a file, and releases the connection. If that fails, an old file is left as it was.
    /// </summary>
    public Task SaveToAsync(string path, CancellationToken cancellationToken = default) =>
        Saving.SaveAsync(Content, path, cancellationToken);

    /// <summary>Releases the connection.</summary>
    public void Dispose() => Content.Dispose();
}

/// <summary>Saves a download under a path, without ever leaving half of it there.</summary>
internal static class Saving
{
    internal static Task SaveAsync(Stream download, string path, CancellationToken cancellation) =>
        SaveAsync(Content.Of(download, isOwned: true), path, cancellation);

    internal static async Task SaveAsync(Content content, string path, CancellationToken cancellation)
    {
        Task CopyAsync(Stream file) =>
            content.CopyAsync(chunk => file.WriteAsync(chunk, cancellation), null, cancellation);

        string? draft = null;
        try
        {
            var target = new FileInfo(path);
            if (target.Exists)
            {
                // Renaming would replace a device or a pipe. .NET does not say which kind a file is, but only
                // a regular one can be given a length.
                using var existing =
                    new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
                if (!existing.CanSeek || (existing.Length == 0 && !TryTruncate(existing)))
                {
                    await CopyAsync(existing).ConfigureAwait(false);
                    return;
                }
            }
            path = target.LinkTarget is null
                ? target.FullName
                : target.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
            draft = Path.Join(Path.GetDirectoryName(path), $".{Guid.NewGuid()}.part");
            using (var file =
                new FileStream(draft, FileMode.CreateNew, FileAccess.Write, FileShare.None, bufferSize: 0))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(path))
                {
                    File.SetUnixFileMode(file.SafeFileHandle, File.GetUnixFileMode(path));
                }
                await CopyAsync(file).ConfigureAwait(false);
            }
            File.Move(draft, path, overwrite: true);
        }
        finally
        {
            content.Close();
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }

    private static bool TryTruncate(FileStream file)
    {
        try
        {
            file.SetLength(0);
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }
}
