# Values of the types in specs/types, for `roundtrip`. The keys of a case are those of hostile.yaml.

values:
  # Enums
  - {type: odd.Holder, value: {words: other}}
  - {type: odd.Holder, value: {words: unknown}}
  - {type: odd.Holder, value: {words: self}}
  - {type: odd.Holder, value: {words: "None"}}
  - {type: odd.Holder, value: {words: _hidden}}
  - {type: odd.Holder, value: {words: ""}}
  - {type: odd.Holder, value: {words: "a\"b\\c\n*/ ${d} {{e}}"}}
  - {type: odd.Holder, value: {words: novel}}
  - {type: odd.Holder, value: {words: __proto__}}
  - {type: odd.Holder, value: {words: 1}, rejected: [words]}
  - {type: odd.Holder, value: {words: {.tag: other}}, rejected: [words]}
  - {type: odd.Holder, value: {code: -1}}
  - {type: odd.Holder, value: {code: 0}}
  - {type: odd.Holder, value: {code: 9223372036854775807}}
  - {type: odd.Holder, value: {code: 7}}
  - {type: odd.Holder, value: {code: -9223372036854775808}}
  - {type: odd.Holder, value: {code: "0"}, rejected: [code]}
  - {type: odd.Holder, value: {code: false}, rejected: [code]}
  - {type: odd.Holder, value: {code: 1.5}, rejected: [code]}
  - {type: odd.Holder, value: {code: 9223372036854775808}, rejected: [code]}
  - {type: odd.Holder, value: {effort: very-low}}
  - {type: odd.Holder, value: {effort: very_low}, rejected: [effort]}
  - {type: odd.Holder, value: {effort: novel}, rejected: [effort]}
  - {type: odd.Holder, value: {unlisted: novel}}
  - {type: odd.Holder, value: {statuses: [open, on-hold, on_hold]}}
  - {type: odd.Holder, value: {statuses: [null]}, rejected: [statuses]}

  # Choices by kind and by constant
  - {type: odd.Holder, value: {size: auto}}
  - {type: odd.Holder, value: {size: 0}}
  - {type: odd.Holder, value: {size: false}}
  - {type: odd.Holder, value: {size: very-high}}
  - {type: odd.Holder, value: {size: novel}}
  - {type: odd.Holder, value: {size: 1}}
  - {type: odd.Holder, value: {size: true}}
  - {type: odd.Holder, value: {size: [1, null]}}
  - {type: odd.Holder, value: {size: {a: 9007199254740993}}}
  - {type: odd.Holder, value: {scalar: true}}
  - {type: odd.Holder, value: {scalar: 9007199254740993}}
  - {type: odd.Holder, value: {scalar: 1.5}}
  - {type: odd.Holder, value: {scalar: "2024-05-31"}}
  - {type: odd.Holder, value: {scalar: text}}
  - {type: odd.Holder, value: {scalar: []}, rejected: [scalar]}
  - {type: odd.Holder, value: {scalar: {}}, rejected: [scalar]}
  - {type: odd.Holder, value: {tree: 1}}
  - {type: odd.Holder, value: {tree: []}}
  - {type: odd.Holder, value: {tree: [1, [2, {a: [3]}]]}}
  - {type: odd.Holder, value: {tree: [1, [text]]}, rejected: [tree]}
  - {type: odd.Holder, value: {tree: [null]}, rejected: [tree]}
  - {type: odd.Holder, value: {wide: text}}
  - {type: odd.Holder, value: {wide: true}}
  - {type: odd.Holder, value: {wide: [{type: text, text: a}]}}
  - {type: odd.Holder, value: {wide: {type: image, url: u}}}
  - {type: odd.Holder, value: {wide: {type: video, frames: [1]}}}
  - {type: odd.Holder, value: {wide: 5}}
  - {type: odd.Holder, value: {wide: {type: image}}, rejected: [url]}
  - {type: odd.Holder, value: {lists: []}}
  - {type: odd.Holder, value: {lists: [1]}}
  - {type: odd.Holder, value: {lists: [a]}}
  - {type: odd.Holder, value: {lists: [1, a]}, rejected: [lists]}
  - {type: odd.Holder, value: {parts: {a: null, b: {type: text, text: t}, c: {type: 5}, d: plain}}}
  - {type: odd.Holder, value: {parts: {a: {text: t}}}, encoded: {parts: {a: {type: text, text: t}}}}
  - {type: odd.Holder, value: {parts: {a: {type: text, text: t, novel: 1}}}, encoded: {parts: {a: {type: text, text: t}}}}
  - {type: odd.Holder, value: {parts: {a: {type: text, url: u}}}, rejected: [text]}
  - {type: odd.Holder, value: {parts: {a: {type: text, text: 5}}}, rejected: [text]}
  - {type: odd.Holder, value: {parts: {a: {novel: 1}}}, rejected: [parts]}
  - {type: odd.Holder, value: {parts: {a: {type: null, text: t}}}, rejected: [parts]}

  # Choices by the keys that a member knows
  - {type: odd.Holder, value: {shape: {a: 1}}}
  - {type: odd.Holder, value: {shape: {a: 1, b: 2}}}
  - {type: odd.Holder, value: {shape: {a: 1, b: text}}, encoded: {shape: {a: 1}}}
  - {type: odd.Holder, value: {shape: {size: 1}}}
  - {type: odd.Holder, value: {shape: {kind: circle, size: 1}}}
  - {type: odd.Holder, value: {shape: {kind: square, size: 1}}}
  - {type: odd.Holder, value: {shape: {kind: oval, size: 1}}, rejected: [shape]}
  - {type: odd.Holder, value: {shape: {}}, rejected: [shape]}
  - {type: odd.Holder, value: {shape: text}, rejected: [shape]}
  - {type: odd.Holder, value: {versioned: {version: 1, next: {version: 2, ok: true}}}}
  - {type: odd.Holder, value: {versioned: {version: 2}}, encoded: {versioned: {version: 2, ok: true}}}
  - {type: odd.Holder, value: {versioned: {version: 3}}}
  - {type: odd.Holder, value: {versioned: {version: "1"}}}
  - {type: odd.Holder, value: {versioned: {version: true}}}
  - {type: odd.Holder, value: {versioned: {version: 2, ok: false}}}
  - {type: odd.Holder, value: {versioned: {}}, encoded: {versioned: {version: 1}}}
  - {type: odd.Holder, value: {versioned: {version: 1, next: {version: 1, next: {version: null, ok: null}}}}, rejected: [next]}

  # Inside and around unions
  - {type: odd.Holder, value: {tagged: {.tag: part, part: {type: text, text: t}}}}
  - {type: odd.Holder, value: {tagged: {.tag: status, status: novel}}}
  - {type: odd.Holder, value: {tagged: {.tag: fixed, fixed: x}}}
  - {type: odd.Holder, value: {tagged: {.tag: fixed, fixed: z}}, rejected: [fixed]}
  - {type: odd.Holder, value: {mixed: 5}}
  - {type: odd.Holder, value: {mixed: {.tag: plain}}}
  - {type: odd.Holder, value: {mixed: plain}, encoded: {mixed: {.tag: plain}}}
  - {type: odd.Holder, value: {mixed: true}, rejected: [mixed]}
  - {type: odd.Holder, value: {outcome: {.tag: done, city: c}}}
  - {type: odd.Holder, value: {outcome: {.tag: failed, failed: closed}}}

  # Numbers in strings
  - {type: odd.Holder, value: {ids: "18446744073709551615"}}
  - {type: odd.Holder, value: {ids: 5}}
  - {type: odd.Holder, value: {ids: "x"}, rejected: [ids]}
  - {type: odd.Holder, value: {many: ["1", "9007199254740993"]}}
  - {type: odd.Holder, value: {many: [1]}, rejected: [many]}
  - {type: odd.Holder, value: {many: ["0"]}, rejected: [many]}
  - {type: odd.Holder, value: {many: ["01"]}, rejected: [many]}
  - {type: odd.Holder, value: {many: ["+1"]}, rejected: [many]}
  - {type: odd.Holder, value: {many: ["-0"]}, rejected: [many]}
  - {type: odd.Holder, value: {many: ["-1"]}, rejected: [many]}
  - {type: odd.Holder, value: {many: ["1.0"]}, rejected: [many]}
  - {type: odd.Holder, value: {many: [" 1"]}, rejected: [many]}
  - {type: odd.Holder, value: {many: ["1\n"]}, rejected: [many]}
  - {type: odd.Holder, value: {many: ["1_0"]}, rejected: [many]}
  - {type: odd.Holder, value: {many: ["١"]}, rejected: [many]}
  - {type: odd.Holder, value: {many: [""]}, rejected: [many]}
  - {type: odd.Holder, value: {many: ["18446744073709551616"]}, rejected: [many]}
  - {type: odd.Holder, value: {price: "0"}}
  - {type: odd.Holder, value: {price: "12.50"}}
  - {type: odd.Holder, value: {price: "-0.0000000001"}}
  - {type: odd.Holder, value: {price: "100"}}
  - {type: odd.Holder, value: {price: "123456789012345678901234567890.123456789012345678901234567890"}}
  - {type: odd.Holder, value: {price: 12.5}, rejected: [price]}
  - {type: odd.Holder, value: {price: "1e3"}, rejected: [price]}
  - {type: odd.Holder, value: {price: "NaN"}, rejected: [price]}
  - {type: odd.Holder, value: {price: ".5"}, rejected: [price]}
  - {type: odd.Holder, value: {price: "5."}, rejected: [price]}
  - {type: odd.Holder, value: {price: "01"}, rejected: [price]}
  - {type: odd.Holder, value: {price: "+1"}, rejected: [price]}
  - {type: odd.Holder, value: {price: "1\n"}, rejected: [price]}
  - {type: odd.Holder, value: {price: ""}, rejected: [price]}

  # Constants
  - {type: odd.Holder, value: {maybe: "yes"}}
  - {type: odd.Holder, value: {maybe: "no"}, rejected: [maybe]}
  - {type: odd.Holder, value: {maybe: null}, encoded: {}}
  - {type: desk.Health, value: {}, encoded: {ok: true}}
  - {type: desk.Health, value: {ok: false}, rejected: [ok]}
  - {type: desk.Health, value: {ok: 1}, rejected: [ok]}
  - {type: desk.Health, value: {ok: null}, rejected: [ok]}
  - {type: odd.First, value: {version: true}, rejected: [version]}

  # Absent and null
  - {type: odd.Nulls, value: {}, encoded: {written: null}}
  - {type: odd.Nulls, value: {written: null, cleared: null, cleared_any: null, secret: null}}
  - {type: odd.Nulls, value: {written: 0, cleared: 0, cleared_any: {a: null}, secret: s, given: 0}}
  - {type: odd.Nulls, value: {written: 1, cleared_self: {written: null, cleared_self: null}}}
  - {type: odd.Nulls, value: {given: null}, rejected: [given]}
  - {type: desk.TicketPatch, value: {}}
  - {type: desk.TicketPatch, value: {status: null, assignee: null, labels: null, address: {zip: null}, counts: {a: null, b: 1}}}
  - {type: desk.TicketPatch, value: {status: open, labels: [], body: text}}
  - {type: desk.TicketPatch, value: {body: null}, rejected: [body]}
  - {type: desk.TicketPatch, value: {address: {city: null}}, rejected: [city]}

  # Generic and derived types, and both directions
  - {type: desk.TicketPage, value: {data: [{created_at: "2024-05-31T12:00:00Z", id: "7", status: closed, priority: 2, body: b, assignee: null, labels: [a]}]}}
  - {type: desk.TicketInput, value: {id: "7", status: closed, body: b, labels: [a]}, encoded: {status: closed, body: b, assignee: null, labels: [a]}}
  - {type: desk.TicketInput, value: {body: b, priority: 3}, rejected: [priority]}
  - {type: desk.Account, value: {id: 1, name: n, password: p, pin: 4}}
  - {type: desk.Account, value: {id: 1, name: n}, rejected: [password]}
  - {type: desk.AccountOutput, value: {id: 1, name: n, password: p}, encoded: {id: 1, name: n}}
  - {type: odd.Defaults, value: {numbers: [], nested: {}, statuses: [], tags: [], blobs: [], days: [], priority: 1, size: 0, tree: 1, id: "1", price: "2"}}

  # The constraints of `schema` annotations
  - {type: odd.Rules, value: {triple: -6, step: 0.3, share: 0.5, large: 9007199254740993, distinct: [{a: 1}, {a: 2}], few: {a: 1}}}
  - {type: odd.Rules, value: {step: 1.0e+20, anything: [1, true, "1", [1], 0, false, null]}}
  - {type: odd.Rules, value: {triple: 2}, rejected: [triple]}
  - {type: odd.Rules, value: {triple: 3}, rejected: [triple]}
  - {type: odd.Rules, value: {triple: 9007199254740993}, rejected: [triple]}
  - {type: odd.Rules, value: {step: 0.35}, rejected: [step]}
  - {type: odd.Rules, value: {step: 1.0e-7}, rejected: [step]}
  - {type: odd.Rules, value: {share: 0}, rejected: [share]}
  - {type: odd.Rules, value: {share: 1.0}, rejected: [share]}
  - {type: odd.Rules, value: {large: 9007199254740992}, rejected: [large]}
  - {type: odd.Rules, value: {distinct: [{a: 1}, {a: 1}]}, rejected: [distinct]}
  - {type: odd.Rules, value: {anything: [1, 1.0]}, rejected: [anything]}
  - {type: odd.Rules, value: {anything: [{a: 1, b: 2}, {b: 2, a: 1}]}, rejected: [anything]}
  - {type: odd.Rules, value: {few: {}}, rejected: [few]}
  - {type: odd.Rules, value: {few: {a: 1, b: 2, c: 3}}, rejected: [few]}
