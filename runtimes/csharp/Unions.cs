namespace Runtime;

/// <summary>A tag of a union, a member of a choice or an enum, or a subtype.</summary>
internal sealed class Member
{
    /// <summary>A member with only one value: a void tag, an enum's member or a constant.</summary>
    internal Member(string tag, object constant, Shape? shape = null) =>
        (Tag, Constant, Shape, Identity) = (tag, constant, shape, IdentityOf(constant));

    internal Member(string tag, Type type, Shape shape) => (Tag, Shape, Identity) = (tag, shape, type);

    internal string Tag { get; }
    internal object? Constant { get; }
    internal Shape? Shape { get; }
    internal object Identity { get; }

    /// <summary>True if the value is a struct whose keys are in the same object as the tag.</summary>
    internal bool IsFlat { get; init; }
    internal Narrowing? Narrowing { get; init; }

    internal bool MayOmitValue => Shape is null || Shape.IsNullable;

    internal static object IdentityOf(object value) => value is Enum ? value : value.GetType();
}

/// <summary>
/// A type whose value is one of its members. A generated subclass converts between the members' records and their
/// values, where the index -1 stands for an unknown member.
/// </summary>
internal abstract class SumShape(bool isOpen) : Shape
{
    protected bool IsOpen { get; } = isOpen;

    // These are made on first use, so that types can refer to each other.
    protected Member[] Members => field ??= Describe();

    protected KeyTable Tags => field ??= new(Members.Select(it => it.Tag));

    private Dictionary<object, int> Positions =>
        field ??= Members.Index().ToDictionary(it => it.Item.Identity, it => it.Index);

    protected abstract Member[] Describe();

    protected virtual object Create(int index, object? v) => v!;

    protected virtual object? ValueOf(int index, object v) => v;

    internal override bool IsUnknown(object value) => !Positions.ContainsKey(Member.IdentityOf(value));

    /// <summary>Prints a member as a record does, but hides what is redacted.</summary>
    internal string Print(object value) =>
        $"{value.GetType().Name} {{ Value = {Members[IndexOf(value)].Shape!.Show(ValueOf(IndexOf(value), value))} }}";

    protected int IndexOf(object? value) =>
        Positions.TryGetValue(Member.IdentityOf(NotNull<object>(value)), out int index) ? index
        : IsOpen ? -1
        : throw new Fault(Fault.OneOf(Members.Select(it => it.Tag)));

    protected object Wrap(int index, object? value) => Members[index].Constant ?? Create(index, value);

    protected object ReadUnknown(ref Utf8JsonReader reader, Reading reading)
    {
        reading.CountUnknownKeys(Json.CountKeys(reader));
        return Create(-1, JsonElement.ParseValue(ref reader));
    }

    protected Fault UnknownTag(Utf8JsonReader reader) => Fault.Here(Fault.OneOf(Members.Select(it => it.Tag)), reader);
}

/// <summary>A closed enum of integers.</summary>
internal abstract class IntegerEnumShape() : SumShape(false)
{
    internal override object Read(ref Utf8JsonReader reader, Reading reading) =>
        reader.TokenType == JsonTokenType.Number && Tags.Find(reader.ValueSpan) is >= 0 and int index
            ? Wrap(index, null)
            : throw UnknownTag(reader);

    internal override object Write(object? value, Writing writing) => new Number(Members[IndexOf(value)].Tag);
}

/// <summary>A type that is sent with a tag: under a key, or alone as a string if the key is null.</summary>
internal abstract class TaggedShape(string? key, bool isOpen) : SumShape(isOpen)
{
    protected string? Key { get; } = key;

    protected byte[] KeyBytes { get; } = Encoding.UTF8.GetBytes(key ?? "");

    /// <summary>
    /// Only the first tag was looked at, so a second is a fault. <see cref="Shape.Decode"/> then tries again.
    /// </summary>
    internal static void SkipTag(ref Utf8JsonReader reader, ref int count)
    {
        if (++count > 1)
        {
            throw new Fault("has two tags");
        }
        reader.Skip();
    }

    /// <summary>Returns the member that an object's tag names, or -1, without moving the caller's reader.</summary>
    protected int FindTag(Utf8JsonReader reader)
    {
        Json.Expect(ref reader, JsonTokenType.StartObject, "must be an object");
        try
        {
            int index = Json.Find(ref reader, KeyBytes) ? ReadTag(ref reader) : throw new Fault("is missing");
            return index < 0 && Json.Find(ref reader, KeyBytes) ? throw new Fault("is repeated") : index;
        }
        catch (Fault fault) when (fault.Passes(Key))
        {
            throw;
        }
    }

    protected int ReadTag(ref Utf8JsonReader reader)
    {
        Json.Expect(ref reader, JsonTokenType.String, "must be a string");
        int index = Tags.Find(Json.Bytes(ref reader));
        return index >= 0 || IsOpen ? index : throw UnknownTag(reader);
    }

    protected JsonMap WithTag(string tag, JsonMap map) =>
        map.ContainsKey(Key!) ? throw new Fault("is the key of the tag").At(Key) : map.WithTag(Key!, tag);
}

internal abstract class UnionShape(string? key, bool isOpen) : TaggedShape(key, isOpen)
{
    internal override object Read(ref Utf8JsonReader reader, Reading reading)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        bool isBare = Key is null || reader.TokenType == JsonTokenType.String;
        int index = isBare ? ReadTag(ref reader) : FindTag(reader);
        if (index < 0)
        {
            return ReadUnknown(ref reader, reading);
        }
        Member member = Members[index];
        if (isBare)
        {
            return member.MayOmitValue ? Wrap(index, null) : throw Fault.Here("must be an object", reader);
        }
        if (member.IsFlat && !(member.MayOmitValue && Json.CountKeys(reader) == 1))
        {
            reading.TagKey = KeyBytes;
            return Create(index, member.Shape!.Read(ref reader, reading));
        }
        return Wrap(index, ReadNested(member, ref reader, reading));
    }

    private object? ReadNested(Member member, ref Utf8JsonReader reader, Reading reading)
    {
        object? value = null;
        int tags = 0, unknown = 0;
        while (Json.NextKey(ref reader))
        {
            if (Json.Bytes(ref reader).SequenceEqual(KeyBytes))
            {
                SkipTag(ref reader, ref tags);
            }
            else if (member.Shape is null)
            {
                unknown++;
                reader.Skip();
            }
            else if (Json.Text(ref reader) is var name && name != member.Tag)
            {
                throw new Fault("is not allowed beside the tag " + member.Tag).At(name);
            }
            else
            {
                try
                {
                    reader.Read();
                    value = member.Shape.Read(ref reader, reading);
                }
                catch (Fault fault) when (fault.Passes(member.Tag))
                {
                    throw;
                }
            }
        }
        reading.CountUnknownKeys(unknown);
        return value is not null || member.MayOmitValue ? value : throw new Fault("is missing").At(member.Tag);
    }

    internal override object? Write(object? value, Writing writing)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        int index = IndexOf(value);
        if (index < 0)
        {
            // As for a known tag, the tag comes first, which is where a parameter looks for it.
            object? raw = Shapes.Any.Write(ValueOf(index, value!), writing);
            return Key is not null && raw is JsonMap map && map.Get(Key) is string tag ? map.WithTag(Key, tag) : raw;
        }
        Member member = Members[index];
        object? payload = member.Shape is null ? null : ValueOf(index, value!);
        if (payload is null && member.MayOmitValue)
        {
            return Key is null ? member.Tag : new JsonMap { [Key] = member.Tag };
        }
        try
        {
            object? node = member.Shape!.Write(payload, writing);
            return WithTag(member.Tag, member.IsFlat ? (JsonMap)node! : new JsonMap { [member.Tag] = node });
        }
        catch (Fault fault) when (fault.Passes(member.Tag))
        {
            throw;
        }
    }
}

/// <summary>A struct with subtypes. <c>other</c> is the struct that an unknown subtype is decoded as.</summary>
internal abstract class SubtypesShape(string key, Shape? other) : TaggedShape(key, other is not null)
{
    internal override object? Read(ref Utf8JsonReader reader, Reading reading)
    {
        int index = FindTag(reader);
        reading.TagKey = KeyBytes;
        return (index < 0 ? other : Members[index].Shape)!.Read(ref reader, reading);
    }

    internal override object Write(object? value, Writing writing)
    {
        int index = IndexOf(value);
        var map = (JsonMap)(index < 0 ? other : Members[index].Shape)!.Write(value, writing)!;
        return index >= 0 ? WithTag(Members[index].Tag, map)
            : map.Get(Key!) is string tag ? map.WithTag(Key!, tag)
            : throw new Fault("must be a string").At(Key);
    }
}
