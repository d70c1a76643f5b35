# Values of the types in specs/hostile, for `roundtrip`.
#
# Each value is decoded and encoded again. The result must equal `encoded`, or the value itself without that key.
# `encoded_by` gives the result for a language whose type cannot hold the value exactly.
# A value with `rejected` must fail, with an error that contains each text listed.

values:
  - type: keywords.Fields
    value: {
      "abstract": 0, "and": 1, "any": 2, "arguments": 3, "as": 4, "assert": 5, "async": 6, "await": 7, "boolean": 8,
      "box": 9, "break": 10, "byte": 11, "case": 12, "catch": 13, "chan": 14, "char": 15, "class": 16, "const": 17,
      "constructor": 18, "continue": 19, "crate": 20, "debugger": 21, "def": 22, "default": 23, "defer": 24, "del": 25,
      "delete": 26, "do": 27, "double": 28, "dyn": 29, "elif": 30, "else": 31, "enum": 32, "eval": 33, "except": 34,
      "export": 35, "fallthrough": 36, "final": 37, "finally": 38, "float": 39, "fn": 40, "for": 41, "from": 42,
      "func": 43, "function": 44, "gen": 45, "global": 46, "go": 47, "goto": 48, "if": 49, "impl": 50, "implements": 51,
      "in": 52, "instanceof": 53, "int": 54, "interface": 55, "is": 56, "lambda": 57, "let": 58, "long": 59, "loop": 60,
      "macro": 61, "map": 62, "match": 63, "mod": 64, "move": 65, "mut": 66, "native": 67, "new": 68, "nil": 69,
      "nonlocal": 70, "not": 71, "or": 72, "package": 73, "pass": 74, "private": 75, "protected": 76, "pub": 77,
      "public": 78, "raise": 79, "range": 80, "record": 81, "ref": 82, "return": 83, "sealed": 84, "select": 85,
      "self": 86, "short": 87, "static": 88, "super": 89, "switch": 90, "synchronized": 91, "this": 92, "throw": 93,
      "throws": 94, "trait": 95, "transient": 96, "try": 97, "type": 98, "typeof": 99, "undefined": 100, "unsafe": 101,
      "use": 102, "var": 103, "void": 104, "volatile": 105, "where": 106, "while": 107, "with": 108, "yield": 109,
      "False": 110, "None": 111, "Self": 112, "True": 113}
  - type: keywords.Members
    value: {
      "_": 0, "__": 1, "_id": 2, "__init__": 3, "__class__": 4, "__proto__": 5, "__private": 6, "prototype": 7,
      "toString": 8, "valueOf": 9, "hasOwnProperty": 10, "then": 11, "toJSON": 12, "hashCode": 13, "getClass": 14,
      "equals": 15, "clone": 16, "notify": 17, "wait": 18, "builder": 19, "build": 20, "tag": 21, "value": 22,
      "raw": 23, "other": 24, "cls": 25, "str": 26, "bytes": 27, "list": 28, "dict": 29, "bool": 30, "datetime": 31,
      "len": 32, "string": 33, "to_json": 34, "from_json": 35, "String": 36, "Error": 37,
      text: t, blob: AA==, flags: [false], counts: {__proto__: 1, constructor: 2}, at: "2024-02-29"}
  - {type: keywords.Members, value: {}}
  - {type: keywords.Tags, value: {.tag: self}}
  - {type: keywords.Tags, value: {.tag: Self}}
  - {type: keywords.Tags, value: {.tag: None}}
  - {type: keywords.Tags, value: constructor, encoded: {.tag: constructor}}
  - {type: keywords.Tags, value: {.tag: toString}}
  - {type: keywords.Tags, value: {.tag: __proto__, __proto__: {polluted: true}}}
  - {type: keywords.MemberTags, value: {.tag: __proto__, __proto__: 1}}
  - {type: keywords.MemberTags, value: {.tag: _, _: 1}}
  - {type: keywords.MemberTags, value: {.tag: tag, tag: 1}}
  - {type: keywords.MemberTags, value: {.tag: value, value: 1}}
  - {type: keywords.MemberTags, value: {.tag: toString}, rejected: []}

  - type: builtins.Holder
    value:
      {object: {id: 1}, error_: {id: 2}, option: {id: 3}, dates: [{id: 4}], records: {__proto__: {id: 5}}, nothing: {id: 6},
       text: {id: 7}, at: "2024-05-31", blob: "+/8=", big: 18446744073709551615, Holder: {Holder: {}}, Client: {id: 8}}
  - {type: builtins.None, value: {id: 1}}
  - {type: builtins.class, value: {id: 1}}
  - {type: builtins.Choice, value: {.tag: Choice, Choice: {.tag: Object, id: 1}}}
  - {type: builtins.Choice, value: {.tag: unknown, id: 1}}
  - {type: builtins.Choice, value: {.tag: Other}}
  - {type: builtins.Choice, value: {.tag: other}}
  - {type: builtins.Single, value: {.tag: only}}
  - {type: builtins.Single, value: {.tag: constructor}, rejected: []}
  - {type: builtins.Bare, value: {.tag: new}}
  - {type: builtins.Empty, value: {new: 1}, encoded: {}}

  - type: collisions.Child
    value: {user_id: 1, userId: 2, UserID: 3, user-id: 4, user__id: 5, _user_id: 6, user_id_: 7, user_id_2: 8, _2fa: 9, USER_ID: 10}
  - {type: collisions.MoreTags, value: {.tag: not_found}}
  - {type: collisions.MoreTags, value: {.tag: notFound, notFound: x}}
  - {type: collisions.MoreTags, value: {.tag: not-found, not-found: 0}}
  - {type: collisions.MoreTags, value: {.tag: NOT_FOUND}}
  - {type: collisions.TagsNotFound, value: {id: 1}}
  - {type: collisions.HTTPThing, value: {upper: 1}}
  - {type: collisions.http-thing, value: {hyphen: 1}}
  - {type: collisions.Shape, value: {.tag: big_dot, tag: t, x: 1}}
  - {type: collisions.Shape, value: {.tag: bigDot, tag: t, "y": 1}}

  - {type: circle-a.Start, value: {next: {id: 1, mode: {.tag: fast}, next: {next: {next: {id: 2}}}}}}
  - {type: circleA.Middle, value: {id: 1}}
  - {type: class.End, value: {next: {}}}
  - {type: client.Thing, value: {id: 1}}
  - {type: index.Thing, value: {id: 1}}
  - {type: runtime.Thing, value: {id: 1}}
  - {type: self.Thing, value: {id: 1}}
  - {type: typing.Thing, value: {id: 1}}

  - {type: docs.Texts, value: {}}
  - type: docs.Texts
    value:
      {quoted: "", least: -9223372036854775808, most: 18446744073709551615, tiny: 0, remark: {.tag: plain}, slashed: "*/\"'`${}\\",
       marks: [a], email: ann@example.com, key: k, old: 0, soon: 0, dated: "31*/05\"2024\\${%}"}
  - {type: docs.Texts, value: {slashed: nope}, rejected: [slashed, nope]}
  - {type: docs.Texts, value: {most: 18446744073709551616}, rejected: [most]}
  - {type: docs.Texts, value: {least: null}, rejected: [least]}
  - {type: docs.Texts, value: {internal: 1}, encoded: {}}

  - {type: shapes.RenamedChild, value: {externalId: 1, "a\"b\\c */ ${d} é": 2, with space: 3, __proto__: 4, childField: 5}}
  - {type: shapes.Renamed, value: {external_id: 1}, rejected: []}
  - {type: shapes.Event, value: {type: signed-in, externalId: 1}}
  - {type: shapes.Event, value: signed-out, encoded: {type: signed-out}}
  - {type: shapes.Event, value: {type: page-count, page-count: 3}}
  - {type: shapes.Event, value: {type: "it's \"odd\""}}
  - {type: shapes.Event, value: {type: new, detail: [1]}}
  - {type: shapes.Event, value: {.tag: signed-out}, rejected: []}
  - {type: shapes.Animal, value: {kind: HouseCat, PetName: Tom, Lives: 9}}
  - {type: shapes.Animal, value: {kind: Fish, PetName: Bob}, rejected: []}
  - {type: shapes.Cat, value: {PetName: Tom, Lives: 9}}
  - {type: shapes.Color, value: dark blue}
  - {type: shapes.Color, value: green}
  - {type: shapes.Color, value: {.tag: red}, rejected: []}
  - {type: shapes.Size, value: medium, rejected: []}
  - {type: shapes.Loose, value: null}
  - {type: shapes.Loose, value: [null, false, 0, 9007199254740993, 0.5, "", {PetName: Tom, Lives: 9}, [[]]]}
  - {type: shapes.Loose, value: {PetName: Tom}, rejected: []}
  - {type: shapes.Open, value: {id: 1, n-a: 2, counts: "3", __proto__: {deep: [null, 18446744073709551615]}}}
  - {type: shapes.Open, value: {id: 1, n-a: two}, rejected: [n-a]}
  - {type: shapes.Sealed, value: {id: 1}}
  - {type: shapes.Mixed, value: {anything: null}}
  - {type: shapes.Mixed, value: {}, rejected: [anything]}
  - {type: shapes.Mixed, value: {anything: {a: [1.5, true]}, color: red, sizes: {s: [small, null]}, loose: 0, event: {type: signed-out}}}
  - {type: shapes.Standard, value: {id: 123e4567-e89b-12d3-a456-426614174000, day: "2024-02-29", even: 4, share: 0.5, distinct: [1, 2], few: {a: 1}}}
  - {type: shapes.Standard, value: {at: "2024-05-31T12:00:00.5Z"}, encoded: {at: "2024-05-31T12:00:00.500Z"}}
  - {type: shapes.Standard, value: {at: "2024-05-31T12:00:00.0001Z"}, encoded: {at: "2024-05-31T12:00:00.000100Z"}}
  - {type: shapes.Standard, value: {at: "2024-05-31T12:00:00.000000Z"}, encoded: {at: "2024-05-31T12:00:00Z"}}
  - type: shapes.Standard
    value: {at: "2024-05-31T12:00:00+02:00"}
    encoded_by: {java: &in_utc {at: "2024-05-31T10:00:00Z"}, rust: *in_utc}
  - {type: shapes.Standard, value: {even: 3}, rejected: [even]}
  - {type: shapes.Standard, value: {day: "2024-5-1"}, rejected: [day]}
  - {type: shapes.Standard, value: {id: nope}, rejected: [id]}
  - {type: shapes.Standard, value: {day: "2023-02-29"}, rejected: [day]}
  - {type: shapes.Tree, value: {left: {branch: {.tag: tree, left: {}}}, branch: {.tag: forest, forest: {a: [{branch: {.tag: leaf}}]}}}}

  - {type: web.FindArg, value: {class: c, self: 1, signal: [small], "a&b[c]": true, pageCursor: 0}}
  - {type: web.Refusal, value: {.tag: badInput, badInput: x}}
