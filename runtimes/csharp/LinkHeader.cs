namespace Runtime;

/// <summary>Reads the header <c>Link</c>, by RFC 8288.</summary>
internal sealed class LinkHeader(string text)
{
    private int _at;

    /// <summary>Returns the target of the first link to the next page, or an empty text.</summary>
    internal string FindNext()
    {
        for (Skip(" \t,"); _at < text.Length; Skip(" \t,"))
        {
            Expect(Take('<'));
            string target = Until(">");
            Expect(Take('>'));
            if (ParametersSayNext())
            {
                return HeaderText.Trim(target);
            }
        }
        return "";
    }

    private static void Expect(bool condition)
    {
        if (!condition)
        {
            throw new Fault("must be a list of links, such as <URL>; rel=\"next\"");
        }
    }

    private bool ParametersSayNext()
    {
        string? relations = null;
        bool hasAnchor = false;
        while (Take(';'))
        {
            string name = HeaderText.Trim(Until("=;,")).ToLowerInvariant();
            string value = Take('=') ? Value() : "";
            hasAnchor |= name == "anchor";
            relations ??= name == "rel" ? value.ToLowerInvariant() : null;
        }
        Expect(_at == text.Length || Take(','));
        return !hasAnchor && relations is not null && relations.Split(' ', '\t').Contains("next");
    }

    private string Value()
    {
        if (!Take('"'))
        {
            return Until(";,");
        }
        var value = new StringBuilder();
        for (; _at < text.Length && text[_at] != '"'; _at++)
        {
            value.Append(text[text[_at] == '\\' && _at + 1 < text.Length ? ++_at : _at]);
        }
        Expect(Take('"'));
        return value.ToString();
    }

    /// <summary>Skips spaces, and then a character if it comes next.</summary>
    private bool Take(char wanted)
    {
        Skip(" \t");
        bool isThere = _at < text.Length && text[_at] == wanted;
        _at += isThere ? 1 : 0;
        return isThere;
    }

    private void Skip(string characters) => _at = text.Length - text.AsSpan(_at).TrimStart(characters).Length;

    private string Until(string characters)
    {
        int start = _at;
        _at = text.AsSpan(start).IndexOfAny(characters) is >= 0 and int count ? start + count : text.Length;
        return text[start.._at];
    }
}
