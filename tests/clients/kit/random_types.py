"""Random Stone types for the differential test, each with a function that gives values of it."""

import base64
import json
from collections.abc import Callable
from dataclasses import dataclass

TEXTS = [
    *["a", "Zoë", "😀", "日本語", "", " ", "a b", "a+b", "a,b", "a|b", "a\tb", "a/b", "a&b=c", "a?b#c", "100%", "%41"],
    *["it's (so)!*", "~-._", ".", "..", '"quoted, too"', 'half "quoted', "back\\slash", " edge ", "[x]", "{y}", "$:@;"],
    *["one\ntwo", "one\r\ntwo\r", "\x00\x1f\x7f", "\u2028", "\ufeffa", "null", "true", "007", "__proto__"],
]
FLOATS = [0, 1, 5.0, -2.5, 0.1, 1e-7, 2.5e7, 1e21, 1.5e300, 5e-324, 2e-3, 123456.789, 0.30000000000000004]
# All in UTC and whole milliseconds, which every language's type can hold.
INSTANTS = ["2024-05-31T23:59:59Z", "1969-12-31T00:00:00Z", "2000-02-29T12:00:00.125Z", "2031-01-01T00:00:00.5Z"]
BYTES = [b"", b"a", b"\xfb\xff\xfe", b"\x00\r\n--", b"some text"]
SCALARS = {
    "Boolean": [True, False],
    "Int32": [0, -1, 42, 2**31 - 1, -(2**31)],
    "UInt32": [0, 7, 2**32 - 1],
    "Int64": [0, -5, 2**53 + 1, 2**63 - 1, -(2**63)],
    "UInt64": [0, 2**63, 2**64 - 1],
    "Float32": [0, 0.5, -3, 0.1, 1e10],
    "Float64": FLOATS,
    "String": TEXTS,
    "Bytes": [base64.b64encode(data).decode() for data in BYTES],
    'Timestamp("%Y-%m-%dT%H:%M:%SZ")': INSTANTS[:2],
    'Timestamp("%d %b %Y")': ["31 May 2024", "01 Jan 1960"],
    "schema.Date": ["2024-05-31", "1960-01-01"],
    "schema.DateTime": INSTANTS,
    "schema.Decimal": ["0", "-12.50", "0.00000001", "1200", "123456789012345678901234567890.5"],
    'json.Const("a b")': ["a b"],
    "json.Const(-3)": [-3],
}
# Some of these values break their constraint, so that a client must reject the call.
CONSTRAINED = {
    "String(max_length=2)": ["a", "😀😀", "abc"],
    'String(pattern="[a-z]+")': ["abc", "q", "abc\n"],
    "UInt32(max_value=100)": [0, 100, 101],
}
# The same for the constraints of annotations, which go on an alias.
ANNOTATED = [
    ("Float64", "@schema.MultipleOf(0.1)", [0.3, 1e21, 0.25]),
    ("Int64", "@schema.Above(9007199254740992)", [2**53 + 1, 2**63 - 1, 2**53]),
    ("Float32", "@schema.Below(1)", [0.5, -3, 1]),
]
# The keyword, the members and the values of an enum. An open one has a value that it does not know.
ENUMS = [
    ("union_closed", ["@json.Enum", "red", "dark_blue"], ["red", "dark_blue"]),
    ("enum_closed", ["red", 'dark_blue = "dark blue"'], ["red", "dark blue"]),
    ("enum", ["red", "other"], ["red", "other", "mauve"]),
    ("enum_closed", ["low = -1", "high = 9007199254740993"], [-1, 2**53 + 1]),
    ("enum", ["low = 0", "high = 1"], [0, 1, 5]),
]
ANY_VALUES = [1, "a", True, [1, "b", None], {"k": {"l": []}}, 2.5]
# Few, so that the members of an untagged union often share keys.
FIELD_NAMES = ["name", "size", "kind_of", "owner", "total", "extra_part"]


@dataclass
class Type:
    """`text` is the type as a spec writes it, and `sample` returns a new random value in JSON."""

    text: str
    sample: Callable


@dataclass
class Field:
    name: str
    type: Type
    is_optional: bool = False
    annotations: tuple = ()


def sample_of(fields, random):
    """A value of a struct, in which most optional fields are set."""

    def value_of(field):
        keeps_null = {"@json.WriteNull", "@json.Clearable"} & set(field.annotations)
        return None if keeps_null and random.random() < 0.3 else field.type.sample()

    return {field.name: value_of(field) for field in fields if not field.is_optional or random.random() < 0.7}


class Types:
    """Makes random types. `lines` collects the definitions of those that have names."""

    def __init__(self, random):
        self.random, self.lines, self.count = random, [], 0

    def define(self, keyword, members):
        """Adds a definition with the lines `members`, and returns its name."""
        self.count += 1
        self.lines += [f"{keyword} T{self.count}", *(f"    {line}" for line in members), ""]
        return f"T{self.count}"

    def alias(self, target, *annotations):
        """Adds an alias, and returns its name."""
        self.count += 1
        self.lines += [f"alias T{self.count} = {target}", *(f"    {line}" for line in annotations), ""]
        return f"T{self.count}"

    def named(self, text, values):
        return Type(text, lambda: self.random.choice(values))

    def scalar(self, without=()):
        if self.random.random() < 0.2:
            keyword, members, values = self.random.choice(ENUMS)
            return self.named(self.define(keyword, members), values)
        if self.random.random() < 0.07:
            width = self.random.choice(["Int32", "Int64", "UInt64"])
            return self.named(self.alias(width, "@json.AsString"), [str(value) for value in SCALARS[width]])
        text = self.random.choice([text for text in [*SCALARS, *["String"] * 5] if text not in without])
        return self.named(text, SCALARS[text])

    def constrained(self):
        if self.random.random() < 0.5:
            target, annotation, values = self.random.choice(ANNOTATED)
            return self.named(self.alias(target, annotation), values)
        return self.named(*self.random.choice(list(CONSTRAINED.items())))

    def list_of(self, item):
        return Type(f"List({item.text})", lambda: [item.sample() for _ in range(self.random.randrange(4))])

    def parameter(self, without=()):
        """A type that can be sent outside a JSON body."""
        if self.random.random() < 0.1:
            return self.plain_choice()
        scalar = self.scalar(without)
        return self.list_of(scalar) if self.random.random() < 0.35 else scalar

    def plain_choice(self):
        """A choice that can be sent outside a JSON body."""
        numbers = self.named("Int64", SCALARS["Int64"])
        members = [numbers, self.named("Boolean", [True]), self.named("String", TEXTS), self.list_of(numbers)]
        members = [it for it in members if self.random.random() < 0.7][:3] or members[:1]
        members += [self.named("Float64", FLOATS)] if len(members) == 1 else []
        return Type(self.alias(" | ".join(it.text for it in members)), lambda: self.random.choice(members).sample())

    def file(self):
        def sample():
            file = {"content": self.random.choice(SCALARS["Bytes"]), "name": self.random.choice(TEXTS)}
            file["media_type"] = self.random.choice(["text/plain; charset=utf-8", "image/png"])
            return {key: value for key, value in file.items() if key == "content" or self.random.random() < 0.7}

        return Type("http.File", sample)

    def any(self, depth):
        kinds = [self.struct, self.tagged, self.untagged, self.choice, self.choice, self.generic, self.list, self.map]
        if self.random.random() < 0.05:
            return self.named("json.Any", ANY_VALUES)
        return self.random.choice(kinds)(depth - 1) if depth and self.random.random() < 0.5 else self.scalar()

    def list(self, depth):
        return self.list_of(self.any(depth))

    def map(self, depth):
        item = self.any(depth)
        return Type(f"Map(String, {item.text})", lambda: {key: item.sample() for key in self.random.sample(TEXTS, 2)})

    def json_fields(self, depth):
        def field(name):
            is_optional = self.random.random() < 0.5
            annotations = self.random.choices([["@schema.ReadOnly"], ["@schema.WriteOnly"], []], [1, 1, 8])[0]
            if is_optional and self.random.random() < 0.5:
                annotations.append(self.random.choice(["@json.WriteNull", "@json.Clearable", "@json.NotNull"]))
            return Field(name, self.any(depth), is_optional, tuple(annotations))

        return [field(name) for name in self.random.sample(FIELD_NAMES, self.random.randint(1, 3))]

    def struct_of(self, fields):
        lines = []
        for field in fields:
            lines.append(f"{field.name} {field.type.text}{'?' if field.is_optional else ''}")
            lines += [f"    {annotation}" for annotation in field.annotations]
        return Type(self.define("struct", lines), lambda: sample_of(fields, self.random))

    def struct(self, depth):
        return self.struct_of(self.json_fields(depth))

    def tagged(self, depth, statuses=None):
        """A union with a void tag, a scalar one and a struct. `statuses` gives each its `http.Status`."""
        scalar, struct = self.scalar(), self.struct(depth)
        lines = with_statuses(["nothing", f"plain {scalar.text}", f"flat {struct.text}"], statuses)
        samples = [
            lambda: {".tag": "nothing"},
            lambda: {".tag": "plain", "plain": scalar.sample()},
            lambda: {".tag": "flat"} | struct.sample(),
        ]
        name = self.define(self.random.choice(["union", "union_closed"]), lines)
        return Type(name, lambda: self.random.choice(samples)())

    def untagged(self, depth, statuses=None):
        members = [self.struct(depth), self.struct(depth), self.scalar()]
        lines = with_statuses([f"m{at} {member.text}" for at, member in enumerate(members)], statuses)
        name = self.define("union_closed", ["@json.Untagged", *lines])
        return Type(name, lambda: self.random.choice(members).sample())

    def choice(self, depth, _statuses=None):
        """A choice of two structs, which a constant may tell apart, and a scalar."""
        constants = self.random.choice([['"x"', '"1"'], ["0", "1"], ["true", "false"], [None, None]])
        members = [self.scalar()]
        for constant in constants:
            marker = [Field("form", self.named(f"json.Const({constant})", [json.loads(constant)]))] if constant else []
            members.append(self.struct_of(marker + self.json_fields(depth)))
        written = [member.text for member in members]
        if self.random.random() < 0.5:
            members.append(
                self.named("other", [{"form": "new", "size": 2**53 + 1}, [1, None]][0 if constants[0] else 1 :])
            )
            written.append("other")
        return Type(self.alias(" | ".join(written)), lambda: self.random.choice(members).sample())

    def generic(self, depth):
        """The expansion of a generic struct, which spreads another struct."""
        argument, spread = self.any(depth), self.struct(0)
        self.count += 1
        name = f"Of{self.count}"
        self.lines += [f"struct {name}(A)", "    held List(A)", f"    ...{spread.text}", ""]
        return Type(self.alias(f"{name}({argument.text})"), lambda: {"held": [argument.sample()]} | spread.sample())

    def patch(self):
        """A merge patch of a struct of scalars."""
        fields = [Field(name, self.scalar(), self.random.random() < 0.5) for name in FIELD_NAMES[:3]]
        marked = [Field(it.name, it.type, True, ("@json.Clearable",) if it.is_optional else ()) for it in fields]
        return Type(f"json.MergePatch({self.struct_of(fields).text})", lambda: sample_of(marked, self.random))


def with_statuses(tags, statuses):
    if not statuses:
        return tags
    return [line for tag, status in zip(tags, statuses, strict=True) for line in (tag, f"    @http.Status({status})")]
