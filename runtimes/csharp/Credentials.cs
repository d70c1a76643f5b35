namespace Runtime;

/// <summary>A key or a token. Assign a string, or give a provider that is called before each attempt.</summary>
/// <param name="provider">Returns the key or the token.</param>
public sealed class Credential(Func<CancellationToken, ValueTask<string>> provider)
{
    internal Func<CancellationToken, ValueTask<string>> Provider { get; } = provider;

    /// <summary>Makes a credential that always has this value.</summary>
    [return: NotNullIfNotNull(nameof(value))]
    public static implicit operator Credential?(string? value) =>
        value is null ? null : new(_ => ValueTask.FromResult(value));
}

/// <summary>A name and a password for HTTP Basic authentication.</summary>
/// <param name="provider">Returns them, and is called before each attempt.</param>
public sealed class BasicCredential(Func<CancellationToken, ValueTask<(string Username, string Password)>> provider)
{
    /// <summary>Creates a credential that always has these values.</summary>
    public BasicCredential(string username, string password) : this(_ => ValueTask.FromResult((username, password)))
    {
    }

    internal Func<CancellationToken, ValueTask<(string Username, string Password)>> Provider { get; } = provider;
}

/// <summary>Gives one credential for each attempt.</summary>
internal delegate ValueTask<Secret> SecretSource(CancellationToken cancellation);

/// <summary>One credential, as an attempt sends it.</summary>
/// <param name="Place">Where it is sent.</param>
/// <param name="Name">The name of the header, the query parameter or the cookie.</param>
/// <param name="Text">What is sent, with any prefix.</param>
/// <param name="Hidden">The texts that no message may show.</param>
/// <param name="OnRefused">What makes the next attempt get another token, if one can be had.</param>
internal sealed record Secret(Place Place, string Name, string Text, string[] Hidden, Action? OnRefused = null)
{
    /// <summary>A shorter text is as likely to be in a message by chance.</summary>
    private const int Shortest = 6;

    /// <summary>Checks that the scheme's place can hold the value.</summary>
    internal static Secret Of(SecurityScheme scheme, string? value)
    {
        try
        {
            string text = scheme.Prefix + (value ?? throw new Fault("must not be null"));
            if (scheme.Place == Place.Header)
            {
                text = scheme == Keyring.PlainToken ? HeaderText.Trimmed(text) : HeaderText.Exact(text);
            }
            else if (scheme.Place == Place.Cookie && text.Any(c => c is <= ' ' or > '~' or '"' or ',' or ';' or '\\'))
            {
                throw new Fault(
                    "must be ASCII without spaces, quotes, commas, semicolons or backslashes, as it is a cookie");
            }
            return new(scheme.Place, scheme.Parameter, text, scheme.Place == Place.Query
                ? [value, Url.Escape(value)]
                : [value.Trim()]);
        }
        catch (Fault fault) when (fault.Passes(scheme.Setting))
        {
            throw;
        }
    }

    internal static Secret Basic(string username, string password)
    {
        string encoded = Convert.ToBase64String(HeaderText.Utf8Of($"{username}:{password}"));
        // Some APIs take a key as the name, with an empty password.
        return new(
            Place.Header, "Authorization", "Basic " + encoded, [encoded, password.Length == 0 ? username : password]);
    }

    /// <summary>Replaces each secret with asterisks, and also one that shortening the text has cut off.</summary>
    internal static string Mask(string text, IEnumerable<string> secrets)
    {
        foreach (string secret in secrets.Where(it => it.Length >= Shortest).OrderByDescending(it => it.Length))
        {
            text = text.Replace(secret, "***");
            int end = text.EndsWith("...", StringComparison.Ordinal) ? text.Length - 3 : 0;
            for (int kept = Math.Min(end, secret.Length); kept >= Shortest; kept--)
            {
                if (text.AsSpan(0, end).EndsWith(secret.AsSpan(0, kept)))
                {
                    text = text[..(end - kept)] + "***...";
                    break;
                }
            }
        }
        return text;
    }

    /// <summary>True if a pair of a URL's query, such as <c>key=abc</c>, gives this credential away.</summary>
    internal bool IsIn(string pair) => new[] { pair, pair.Replace('+', ' ') }
        .Select(spelling => Encoding.UTF8.GetString(Url.Unescape(spelling[(spelling.IndexOf('=') + 1)..])))
        .Any(value => Hidden.Any(secret => secret.Length >= Shortest && value.Contains(secret))
            || (Place == Place.Query && value.Length > 0 && value == Text));

    public override string ToString() => Name;
}
