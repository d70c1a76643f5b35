namespace Runtime;

internal enum PagingKind { Cursor, After, Offset, Number, Link }

/// <summary>
/// The keys of the fields that link pages. A property that ends in <c>In</c> has the structs that lead to its field.
/// </summary>
internal sealed class Paging
{
    internal PagingKind Kind { get; init; }

    /// <summary>True if the result is itself the list of items.</summary>
    internal bool IsList { get; init; }
    internal string? Items { get; init; }
    internal string[] ItemsIn { get; init; } = [];

    /// <summary>The result's cursor or next URL, or the key of an item.</summary>
    internal string? Cursor { get; init; }
    internal string[] CursorIn { get; init; } = [];
    internal string? More { get; init; }
    internal string[] MoreIn { get; init; } = [];

    /// <summary>The total of items, or the last page's number.</summary>
    internal string? Bound { get; init; }
    internal string[] BoundIn { get; init; } = [];
    internal string Param { get; init; } = "";
    internal int First { get; init; }
    internal bool EndsByDefault { get; init; }

    /// <summary>The route that returns later pages, if it is another.</summary>
    internal Func<Route>? Next { get; init; }
}

/// <summary>One iteration over a route's pages: it fetches a page, and finds the request for the next.</summary>
internal sealed class Pager
{
    private readonly Transport _transport;
    private readonly Route _route;
    private readonly object? _arg;
    private readonly Paging _paging;
    private readonly Shape _result;

    /// <summary>The cursors, keys or URLs so far. A server that repeats one would cause an endless loop.</summary>
    private readonly HashSet<object> _seen = [];
    private Int128? _position;
    private Route _nextRoute;

    /// <summary>Makes the next request, or throws the reason why it cannot.</summary>
    private Func<Outgoing>? _next;

    internal Pager(Transport transport, Route route, object? arg)
    {
        (_transport, _route, _arg, _paging, _result, _nextRoute) =
            (transport, route, arg, route.Paging!, route.Response.Codec, route);
        _next = () => new Outgoing(transport, route, arg, null);
    }

    internal bool HasMore => _next is not null;

    private StructShape Request => (StructShape)_route.Request.Codec.Core;

    internal async Task<(object? Page, IList Items)> NextAsync(CancellationToken cancellation)
    {
        (object? page, Received received) =
            await Call.RunAsync(_transport, _nextRoute, _next!, it => (Responses.Result<object?>(it), it), cancellation)
                .ConfigureAwait(false);
        (Shape list, object? found) = _paging.IsList
            ? (_result, page)
            : Find(_result, page, _paging.ItemsIn, _paging.Items);
        IList items = found as IList ?? Array.Empty<object>();
        try
        {
            _next = _paging.Kind switch
            {
                PagingKind.Cursor => ByCursor(page),
                PagingKind.After =>
                    items.Count == 0 || SaysItIsLast(page)
                        ? null
                        : AfterLastItem(((CollectionShape)list.Core).Item, items),
                PagingKind.Link => ByLink(page, received),
                _ => ByPosition(page, items.Count),
            };
        }
        catch (Fault fault)
        {
            // The page itself is good, so the caller gets it before the error.
            _next = () => throw new DecodeException(_route.Name, fault);
        }
        return (page, items);
    }

    /// <summary>Returns a field's shape and its value or default. That is null if it or a parent is unset.</summary>
    private static (Shape Shape, object? Value) Find(Shape shape, object? value, string[] parents, string? key)
    {
        foreach (string step in key is null ? [] : parents.Append(key))
        {
            var owner = (StructShape)shape.Core;
            (shape, value) = (owner.ShapeOf(step), value is null ? null : owner.Get(value, step));
        }
        return (shape, key is null ? null : value);
    }

    private static Fault Locate(Fault fault, string[] parents, string? key) =>
        Enumerable.Reverse(parents).Aggregate(fault.At(key), (it, parent) => it.At(parent));

    private bool IsNew(object cursor) => _seen.Add(cursor is byte[] bytes ? Convert.ToBase64String(bytes) : cursor);

    private bool SaysItIsLast(object? page) =>
        Find(_result, page, _paging.MoreIn, _paging.More).Value is bool more ? !more : _paging.EndsByDefault;

    private Func<Outgoing>? ByCursor(object? page)
    {
        (Shape shape, object? cursor) = Find(_result, page, _paging.CursorIn, _paging.Cursor);
        if (SaysItIsLast(page) || cursor is null or "")
        {
            return null;
        }
        if (!IsNew(cursor))
        {
            throw Locate(new Fault("repeats an earlier page's cursor"), _paging.CursorIn, _paging.Cursor);
        }
        if (_paging.Next is null)
        {
            return () => WithParam(cursor);
        }
        _nextRoute = _paging.Next();
        return () => new Outgoing(
            _transport, _nextRoute, _nextRoute.Request.Codec.DecodeTree(
                new JsonMap { [_paging.Param] = shape.Write(cursor, Writing.Everything) }), null);
    }

    private Func<Outgoing> AfterLastItem(Shape item, IList items)
    {
        object? key = Find(item, items[^1], _paging.CursorIn, _paging.Cursor).Value;
        if (key is null or "" || !IsNew(key))
        {
            var fault = new Fault(key is null or ""
                ? "must have a value, which asks for the next page" : "repeats an earlier page's last key");
            Locate(fault, _paging.CursorIn, _paging.Cursor).Passes(items.Count - 1);
            throw Locate(fault, _paging.ItemsIn, _paging.Items);
        }
        return () => WithParam(key);
    }

    private Func<Outgoing>? ByPosition(object? page, int count)
    {
        Int128 latest = _position ?? IntegerShape.Widen(Request.Get(_arg!, _paging.Param) ?? _paging.First);
        Int128? bound = Find(_result, page, _paging.BoundIn, _paging.Bound).Value is { } found
            ? IntegerShape.Widen(found)
            : null;
        bool isOffset = _paging.Kind == PagingKind.Offset;
        _position = latest + (isOffset ? count : 1);
        if (isOffset ? count == 0 || _position >= bound : bound is null ? count == 0 : latest >= bound)
        {
            return null;
        }
        return () =>
        {
            object value;
            try
            {
                value = ((IntegerShape)Request.ShapeOf(_paging.Param).Core).Narrow(_position.Value);
            }
            catch (Fault fault) when (fault.Passes(_paging.Param))
            {
                throw;
            }
            return WithParam(value);
        };
    }

    /// <summary>An error omits the URL, which may have a secret.</summary>
    private Func<Outgoing>? ByLink(object? page, Received received)
    {
        // Each attempt adds the API keys again.
        Url WithoutKeys(Url url) => url.WithoutPairs(pair =>
            received.Sent.Any(it =>
                it.Place == Place.Query && it.Name == Encoding.UTF8.GetString(Url.Unescape(pair.Split('=')[0]))));

        if (_seen.Count == 0)
        {
            _seen.UnionWith([WithoutKeys(received.Request.Url), WithoutKeys(received.Url)]);
        }
        try
        {
            byte[] reference = _paging.Cursor is null
                ? HeaderText.Bytes(new LinkHeader(string.Join(',', received.Head.Lines("Link"))).FindNext())
                : HeaderText.Utf8Of(Find(_result, page, _paging.CursorIn, _paging.Cursor).Value?.ToString() ?? "");
            if (reference.Length == 0)
            {
                return null;
            }
            Url url = received.Url.Resolve(reference) is { } target && target.Origin == received.Request.Url.Origin
                ? WithoutKeys(target)
                : throw new Fault("must be a URL on the origin of the base URL, without a user or a password");
            return !_seen.Add(url) ? throw new Fault("repeats the URL of an earlier page") : () =>
            {
                var request = new Outgoing(_transport, _route, _arg, null);
                request.Start = request.Start with { Url = url };
                return request;
            };
        }
        catch (Fault fault)
        {
            throw Locate(fault, _paging.CursorIn, _paging.Cursor ?? "Link");
        }
    }

    private Outgoing WithParam(object value) =>
        new(_transport, _route, Request.With(_arg!, _paging.Param, value), null);
}
