# The reports of tests/reports that concern clients, as values for `roundtrip`. `header_non_ascii` and `download_typing` are
# in scenarios.yaml; `output_size` and the routes of `name_collisions` are in test_values.py.
#
# Each value is decoded and encoded again. The result must equal `encoded`, or the value itself without that key.
# A value with `rejected` must fail, with an error that contains each text listed.

files:
  - doc_escaping/a.stone
  - field_name_styles/camel.stone
  - field_name_styles/under.stone
  - literal_other_tag/a.stone
  - name_collisions/fields.stone
  - pattern_message/a.stone
  - recursive_types/ok.stone
  - regex_dialect/a.stone
  - reserved_words/field_for.stone
  - reserved_words/field_from.stone
  - reserved_words/field_self.stone
  - reserved_words/tag_class.stone
  - strict_responses/a.stone
  - timestamps/a.stone
  - ts_void_shorthand/a.stone
  - union_wire_shapes/a.stone
  - unknown_tag_payload/a.stone

# `roundtrip` accepts only structs and unions, so an alias that a report is about is wrapped in a struct.
wrappers: |
  namespace wrappers

  import regex_dialect

  struct Located
      loc regex_dialect.Loc

values:
  - {type: doc_escaping.S, value: {"n": 1}}
  - {type: camel.Doc, value: {userName: ann}}
  - {type: camel.Doc, value: {user_name: ann}, rejected: []}
  - {type: under.Doc, value: {_id: x1}}
  - {type: fields.S, value: {user_id: snake, userId: camel}}
  - {type: ok.Node, value: {name: a, kids: [{name: b, kids: [{name: c, kids: []}]}]}}

  - {type: field_for.Gift, value: {for: ann}}
  - {type: field_from.Mail, value: {from: ann}}
  - {type: field_self.Links, value: {self: /here}}
  - {type: tag_class.Kind, value: {.tag: class}}
  - {type: tag_class.Kind, value: {.tag: lambda, lambda: x}}

  - {type: wrappers.Located, value: {loc: "/a\u2028b"}}
  - {type: wrappers.Located, value: {loc: "/a\rb"}}
  - {type: wrappers.Located, value: {loc: "/a\nb"}, rejected: [loc]}
  - {type: wrappers.Located, value: {loc: "/a\n"}, rejected: [loc]}
  - {type: wrappers.Located, value: {loc: x/a}, rejected: [loc, x/a]}
  - {type: pattern_message.Arg, value: {where: "id:1"}}
  - {type: pattern_message.Arg, value: {where: nowhere}, rejected: [where, nowhere, Starts with a slash]}

  - {type: literal_other_tag.Hit, value: {.tag: other}}
  - type: unknown_tag_payload.Page
    value: {events: [{.tag: new, a: {b: [1]}}, {.tag: opened}], shape: {.tag: dot, id: s, x: 1}}
  - type: unknown_tag_payload.Page
    value: {events: [], shape: {.tag: ring, id: s, radius: {outer: [2, 18446744073709551615]}}}

  - {type: union_wire_shapes.U, value: {.tag: plain, "n": 1}}
  - {type: union_wire_shapes.U, value: {.tag: maybe, "n": 1}}
  - {type: union_wire_shapes.U, value: {.tag: maybe}}
  - {type: union_wire_shapes.U, value: {.tag: tree, tree: {.tag: dot, id: s, x: 1}}}
  - {type: union_wire_shapes.U, value: {.tag: inner, inner: {.tag: "yes"}}}
  - {type: union_wire_shapes.U, value: {.tag: word, word: hi}}
  - {type: union_wire_shapes.U, value: {.tag: plain, plain: {"n": 1}}, rejected: []}
  - {type: union_wire_shapes.U, value: {.tag: tree, id: s, x: 1}, rejected: []}

  # A response may break a constraint, but `roundtrip` also encodes a request, which may not. scenarios.yaml tests responses.
  - {type: strict_responses.Page, value: {rows: [{code: ab, ok: false}]}}
  - {type: strict_responses.Page, value: {rows: [{code: abc, ok: true}]}, rejected: ["rows[0].code", abc]}
  - {type: strict_responses.Page, value: {rows: [{code: ab, ok: 1}]}, rejected: ["rows[0].ok"]}

  - {type: timestamps.Rec, value: {at: "2024-05-31T10:00:00Z"}}
  - {type: timestamps.Rec, value: {at: "0001-01-01T00:00:00Z"}}
  - {type: timestamps.Rec, value: {}}
  - {type: timestamps.Rec, value: {at: null}, encoded: {}}

  - {type: ts_void_shorthand.Mode, value: add, encoded: {.tag: add}}
  - {type: ts_void_shorthand.Mode, value: swap, rejected: []}
  - {type: ts_void_shorthand.Arg, value: {mode: add}, encoded: {mode: {.tag: add}}}
  - {type: ts_void_shorthand.Arg, value: {}}
