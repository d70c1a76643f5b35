# The reports of tests/reports that concern clients, as values for `roundtrip`. `header_non_ascii` and `download_typing` are
# in scenarios.yaml; `output_size` and the routes of `name_collisions` are in test_values.py.
#
# A value is written back as it came, or as `written`. With `refused` it fails, and the error holds each text listed.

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

# `roundtrip` takes no alias, so a struct holds the one that a report is about.
holders: |
  namespace holders

  import regex_dialect

  struct Located
      loc regex_dialect.Loc

values:
  - {type: doc_escaping.S, value: {"n": 1}}
  - {type: camel.Doc, value: {userName: ann}}
  - {type: camel.Doc, value: {user_name: ann}, refused: []}
  - {type: under.Doc, value: {_id: x1}}
  - {type: fields.S, value: {user_id: snake, userId: camel}}
  - {type: ok.Node, value: {name: a, kids: [{name: b, kids: [{name: c, kids: []}]}]}}

  - {type: field_for.Gift, value: {for: ann}}
  - {type: field_from.Mail, value: {from: ann}}
  - {type: field_self.Links, value: {self: /here}}
  - {type: tag_class.Kind, value: {.tag: class}}
  - {type: tag_class.Kind, value: {.tag: lambda, lambda: x}}

  - {type: holders.Located, value: {loc: "/a\u2028b"}}
  - {type: holders.Located, value: {loc: "/a\rb"}}
  - {type: holders.Located, value: {loc: "/a\nb"}, refused: [loc]}
  - {type: holders.Located, value: {loc: "/a\n"}, refused: [loc]}
  - {type: holders.Located, value: {loc: x/a}, refused: [loc, x/a]}
  - {type: pattern_message.Arg, value: {where: "id:1"}}
  - {type: pattern_message.Arg, value: {where: nowhere}, refused: [where, nowhere, Starts with a slash]}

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
  - {type: union_wire_shapes.U, value: {.tag: plain, plain: {"n": 1}}, refused: []}
  - {type: union_wire_shapes.U, value: {.tag: tree, id: s, x: 1}, refused: []}

  # That a response may break a constraint is a scenario, since `roundtrip` goes on to write a request.
  - {type: strict_responses.Page, value: {rows: [{code: ab, ok: false}]}}
  - {type: strict_responses.Page, value: {rows: [{code: abc, ok: true}]}, refused: ["rows[0].code", abc]}
  - {type: strict_responses.Page, value: {rows: [{code: ab, ok: 1}]}, refused: ["rows[0].ok"]}

  - {type: timestamps.Rec, value: {at: "2024-05-31T10:00:00Z"}}
  - {type: timestamps.Rec, value: {at: "0001-01-01T00:00:00Z"}}
  - {type: timestamps.Rec, value: {}}
  - {type: timestamps.Rec, value: {at: null}, written: {}}

  - {type: ts_void_shorthand.Mode, value: add, written: {.tag: add}}
  - {type: ts_void_shorthand.Mode, value: swap, refused: []}
  - {type: ts_void_shorthand.Arg, value: {mode: add}, written: {mode: {.tag: add}}}
  - {type: ts_void_shorthand.Arg, value: {}}
