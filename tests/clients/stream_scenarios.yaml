# Scenarios for streams and paging. The opening comment of scenarios.yaml describes their keys.

events:
  spec: specs/streams
  base_path: /v1
  is_newer: true
  scenarios:
    events:
      call: {route: feeds/watch, arg: {topic: a}, stream: true}
      exchanges:
        - expect: {target: "/v1/notes/watch?topic=a", headers: {Accept: "text/event-stream, application/json", Accept-Encoding: identity, Last-Event-ID: null}}
          reply: {events: [&a "data: {\"text\": \"a\"}\n\n", &b "data: {\"text\": \"b\", \"count\": 18446744073709551615, \"new\": 1, \"password\": 1}\n\n"]}
      outcome: &both {items: [&A {text: a}, &B {text: b, count: 18446744073709551615}]}
    every form of line, at every split of the bytes:
      call: &watch {route: feeds/watch, arg: {}, stream: true}
      exchanges:
        - reply:
            bytewise: true
            headers: {Content-Type: "Text/Event-Stream; charset=utf-8"}
            events: "\ufeffdata:{\"text\":\r\ndata\r\ndata: \"é😀\u2028\"}\r\n\r\n: a comment\r\rid\revent: other\rdata : x\rDATA: x\rretry: soon\rdata: {\"text\": \"b:c\"}\r\r\n\n"
      outcome: {items: [{text: "é😀\u2028"}, {text: "b:c"}]}
    an event that ends in a carriage return comes at once:
      call: {<<: *watch, take: 1}
      exchanges: [{reply: {events: "data: {\"text\": \"a\"}\r\r", fault: hang_after_body}}]
      outcome: &first {items: [*A]}
      within_ms: 4000
    a stream that is left is closed:
      call: {<<: *watch, take: 1}
      exchanges: [{reply: &one_then_silence {events: *a, fault: hang_after_body}}]
      outcome: *first
      is_closed: true
      within_ms: 4000
    a stream that is cancelled is closed:
      call: {<<: *watch, cancel_after_ms: 700}
      exchanges: [{reply: *one_then_silence}]
      outcome: {error: {kind: cancelled}}
      is_closed: true
      within_ms: 4000
    an event without data is not delivered, and neither is an unfinished one:
      call: *watch
      exchanges: [{reply: {events: ["event: x\nid: 1\n\n", *a, "data: {\"text\": \"b\"}\n"]}}]
      outcome: *first
    no events:
      call: *watch
      exchanges: [{reply: {events: ""}}]
      outcome: &none {items: []}
    204 is an empty stream:
      call: *watch
      exchanges: [{reply: {status: 204}}]
      outcome: *none
    compressed events:
      call: *watch
      exchanges: [{reply: {events: *a, codings: [gzip], headers: {Content-Encoding: gzip}, bytewise: true}}]
      outcome: *first
    a response that is not events:
      call: *watch
      exchanges: [{reply: {json: *A}}]
      outcome: {error: {kind: decode, status: 200, mentions: [text/event-stream]}}
    data that is not JSON:
      call: *watch
      exchanges: [{reply: {events: [*a, "data: {\n\n", *b]}}]
      outcome: &undecodable {error: {kind: decode}}
      items_before: [*A]
    data of another type:
      call: *watch
      exchanges: [{reply: {events: "id: 1\ndata: {\"text\": 1}\n\n", fault: hang_after_body}}]
      outcome: {error: {kind: decode, mentions: [text]}}
      is_closed: true
    data that is not UTF-8:
      call: {route: feeds/tail, stream: true}
      exchanges: [{reply: {events: [{bytes: "data: \xff\n\n"}]}}]
      outcome: *undecodable
    the route's error:
      call: *watch
      exchanges: [{reply: &missing {status: 404, json: {title: gone}}}]
      outcome: &is_missing {error: {kind: route, status: 404, value: {.tag: missing, title: gone}}}
    a stream is retried before it starts:
      call: *watch
      exchanges: [{reply: {status: 503}}, {expect: {headers: {Last-Event-ID: null}}, reply: {events: [*a, *b]}}]
      outcome: *both
    the status and the headers of a stream:
      call: {<<: *watch, with_response: true}
      exchanges: [{reply: {events: *a, headers: {X-Left: "3"}}}]
      outcome: {items: [*A], status: 200, has_headers: {x-left: "3"}}
    a slow stream outlasts the timeout:
      call: {<<: *watch, client: {timeout_ms: 1000}}
      exchanges: [{reply: {events: [*a, &beat ":\n", *beat, *beat, *beat, *beat, *beat, *beat, *b], gap_ms: 200}}]
      outcome: *both
    a silent stream times out:
      call: {<<: *watch, client: {timeout_ms: 500}}
      exchanges: [{reply: *one_then_silence}]
      outcome: {error: {kind: timeout}}
      items_before: [*A]
      within_ms: 4000

    an endless line:
      call: *watch
      exchanges: [{reply: {events: [*a, "id: 1\n\ndata: ", {repeat: x, times: 100000000}], fault: hang_after_body}}]
      outcome: {error: {kind: decode, mentions: ["16777216"]}}
      items_before: [*A]
    an endless event:
      call: &limited {<<: *watch, client: {max_event_bytes: 1000}}
      exchanges: [{reply: {events: [{repeat: "data\n", times: 1100}], fault: hang_after_body}}]
      outcome: &too_large {error: {kind: decode, mentions: ["1000"]}}
      within_ms: 4000
    a long event that comes whole:
      call: {<<: *watch, client: {max_event_bytes: 30}}
      exchanges: [{reply: {events: "data: {\"text\": \"thirty bytes are not enough\"}\n\n"}}]
      outcome: *undecodable
    the limit is for each event:
      call: {<<: *limited, discard: true}
      exchanges: [{reply: {events: [{repeat: *beat, times: 2000}, {repeat: *a, times: 2000}]}}]
      outcome: {count: 2000}

    the end:
      call: &ask {route: feeds/ask_stream, arg: {text: hi}, stream: true}
      exchanges:
        - expect: {method: POST, path: /v1/answers, json: {text: hi, stream: true}}
          reply: {events: [*a, "event: done\ndata: [DONE]\n\n", *b], fault: hang_after_body}
      outcome: *first
      within_ms: 4000
    a stream that stops before its end:
      call: *ask
      exchanges: [{reply: {events: &a1 "id: 1\ndata: {\"text\": \"a\"}\n\n"}}]
      outcome: {error: {kind: transport, mentions: ["[DONE]"]}}
      items_before: [*A]
    the other route on that URL:
      call: {route: feeds/ask, arg: {text: hi}}
      exchanges: [{expect: {path: /v1/answers, json: {text: hi}}, reply: {json: *A}}]
      outcome: {result: *A}
    a file goes up and events come down:
      call: {route: feeds/transcribe_stream, arg: {audio: {content: aGk=}}, stream: true}
      exchanges: [{expect: {multipart: {audio: {file: hi}, stream: {text: "true"}}}, reply: {events: *a}}]
      outcome: *first
    a multipart form without a file:
      call: {route: feeds/comment, arg: {text: "a\nb"}}
      exchanges: [{expect: {parts: [[text, null, null, "a\nb"]]}, reply: {}}]
      outcome: {result: null}
    a stream beside headers:
      call: &session {route: feeds/session, stream: true}
      exchanges: [{reply: {status: 201, headers: {Session-Id: s1}, events: [*a, *b]}}]
      outcome: *both
    a stream without a header that it needs is closed:
      call: *session
      exchanges: [{reply: {<<: *one_then_silence, status: 201}}]
      outcome: *undecodable
      is_closed: true

    a broken stream resumes:
      call: {route: feeds/watch, arg: {topic: a}, stream: true}
      exchanges:
        - reply: {events: [*a1, "id: 2\ndata: {\"text\""], fault: cut_after_body}
        - expect: {target: "/v1/notes/watch?topic=a", headers: {Last-Event-ID: "1", Authorization: Bearer secret-token}}
          reply: {events: ["\ufeff", *b]}
      outcome: *both
    a silent stream resumes:
      call: {<<: *watch, client: {timeout_ms: 500}}
      exchanges: [{reply: {events: *a1, fault: hang_after_body}}, &rest {expect: {headers: {Last-Event-ID: "1"}}, reply: {events: *b}}]
      outcome: *both
    a stream waits as long as it is told:
      call: *watch
      exchanges: [{reply: {events: ["retry: 600\n", *a1], fault: cut_after_body}}, {<<: *rest, after_ms: 600}]
      outcome: *both
    a wait of over five minutes is not made:
      call: *watch
      exchanges: [{reply: {events: ["retry: 99999999999999999999999\n", *a1], fault: cut_after_body}}]
      outcome: &broken {error: {kind: transport}}
      within_ms: 4000
    an id without data counts, and one with a null character does not:
      call: *watch
      exchanges:
        - reply: {events: [*a1, "id: a b\n\nid: x\0\n\n"], fault: cut_after_body}
        - {expect: {headers: {Last-Event-ID: a b}}, reply: {status: 204}}
      outcome: *first
    a new id renews the retries:
      call: {<<: *watch, client: {max_retries: 1}}
      exchanges:
        - &cut {reply: {events: *a1, fault: cut_after_body}}
        - reply: {events: "id: 2\n\n", fault: cut_after_body}
        - reply: {events: "id: 3\n\n", fault: cut_after_body}
        - {expect: {headers: {Last-Event-ID: "3"}}, reply: {events: *b}}
      outcome: *both
    a stream that makes no progress is given up:
      call: *watch
      exchanges: [*cut, &again {expect: {headers: {Last-Event-ID: "1"}}, reply: {events: *beat, fault: cut_after_body}}, *again]
      outcome: *broken
      items_before: [*A]
    a stream does not resume without retries:
      call: {<<: *watch, client: {max_retries: 0}}
      exchanges: [*cut]
      outcome: *broken
    a stream does not resume without an id:
      call: *watch
      exchanges: [{reply: {events: *a, fault: cut_after_body}}]
      outcome: *broken
      items_before: [*A]
    a stream does not resume after an empty id:
      call: *watch
      exchanges: [{reply: {events: [*a1, "id\n\n"], fault: cut_after_body}}]
      outcome: *broken
    a stream does not resume with an id that no header can have:
      call: *watch
      exchanges: [{reply: {events: "id: é\n\n", fault: cut_after_body}}]
      outcome: *broken
    a route that is not safe to repeat does not resume:
      call: *ask
      exchanges: [*cut]
      outcome: *broken
    a stream that ends does not resume:
      call: *watch
      exchanges: [{reply: {events: *a1}}]
      outcome: *first
    a stream that stops before its end resumes with the same key:
      call: {route: feeds/follow, arg: {text: hi}, stream: true}
      exchanges:
        - reply: {events: *a1}
        - {expect: {path: /v1/feeds/follow, json: {text: hi}, headers: {Last-Event-ID: "1"}}, reply: {events: [*b, "data: END\n\n"]}}
      distinct: {Idempotency-Key: 1}
      outcome: *both
    a stream keeps its place when it resumes on another origin:
      call: *watch
      exchanges: [*cut, {reply: {status: 307, headers: {Location: "{elsewhere}/watch"}}}]
      elsewhere: {expect: {headers: {Last-Event-ID: "1", Authorization: null}}, reply: {events: *b}}
      outcome: *both
    a failure to resume:
      call: *watch
      exchanges: [*cut, {reply: *missing}]
      outcome: *is_missing
      items_before: [*A]

    an event's name is the tag:
      call: &changes {route: feeds/changes, stream: true}
      exchanges:
        - reply:
            events:
              - "event: added\ndata: {\"type\": \"ping\", \"text\": \"a\"}\n\n"
              - "event: note.removed\ndata: 18446744073709551615\n\n"
              - "event: ping\ndata: whatever\n\nevent: ping\n\n"
              - "data: [\"unnamed\"]\n\n"
              - "event: renamed\ndata: \"x\"\n\nevent: renamed\ndata: null\n\n"
              - "event: log\ndata:  \"x\"\ndata: y\n\n"
      outcome:
        items:
          - {type: added, text: a}
          - {type: note.removed, note.removed: 18446744073709551615}
          - {type: ping}
          - {type: message, message: [unnamed]}
          - {type: renamed, renamed: x}
          - {type: renamed}
          - {type: log, log: " \"x\"\ny"}
    an unknown name in an open union:
      call: {<<: *changes, discard: true}
      exchanges: [{reply: {events: "event: newer\ndata: not JSON\n\nevent: ping\ndata\n\n"}}]
      outcome: {count: 2}
    an unknown name in a closed union:
      call: {route: feeds/states, stream: true}
      exchanges: [{reply: {events: "event: on\ndata:\n\nevent: dim\ndata:\n\n"}}]
      outcome: {error: {kind: decode, mentions: [dim]}}
      items_before: [{.tag: "on"}]
    a struct's event needs an object:
      call: *changes
      exchanges: [{reply: {events: "event: added\ndata: [1]\n\n"}}]
      outcome: *undecodable
    a choice goes by its data:
      call: {route: feeds/outputs, stream: true}
      exchanges: [{reply: {events: "event: x\ndata: {\"type\": \"delta\", \"text\": \"a\"}\n\ndata: {\"type\": \"finished\"}\n\n"}}]
      outcome: {items: [{type: delta, text: a}, {type: finished}]}
    plain text:
      call: {route: feeds/tail, stream: true}
      exchanges: [{reply: {events: "data: one\ndata:two \n\ndata\n\ndata: \ufeff\"3\"\n\n"}}]
      outcome: {items: ["one\ntwo ", "", "\ufeff\"3\""]}
    a string is JSON:
      call: {route: feeds/words, stream: true}
      exchanges: [{reply: {events: "data: \"one\"\n\ndata: two\n\n"}}]
      outcome: *undecodable
      items_before: [one]

lines:
  spec: specs/streams
  is_newer: true
  scenarios:
    lines:
      call: &export {route: feeds/export, stream: true}
      exchanges:
        - expect: {headers: {Accept: "application/x-ndjson, application/jsonl, application/json"}}
          reply: {lines: "\ufeff{\"text\": \"é\u2028\"}\r\n\n \t\r\n{\"text\":\r\"a\"}", bytewise: true}
      outcome: {items: [{text: "é\u2028"}, *A]}
    the other media type:
      call: *export
      exchanges: [{reply: {lines: &line "{\"text\": \"a\"}\n", headers: {Content-Type: application/jsonl}}}]
      outcome: *first
    a line comes at once:
      call: {<<: *export, take: 1}
      exchanges: [{reply: {lines: *line, fault: hang_after_body}}]
      outcome: *first
      is_closed: true
      within_ms: 4000
    a last line that is not whole:
      call: *export
      exchanges: [{reply: {lines: [*line, "{\"text\": "]}}]
      outcome: *undecodable
      items_before: [*A]
    two values on a line:
      call: &numbers {route: feeds/numbers, stream: true}
      exchanges: [{reply: {lines: "1 2\n"}}]
      outcome: *undecodable
    a broken connection gives no last line, and is not resumed:
      call: *numbers
      exchanges: [{reply: {lines: "1\nnull\n23", fault: cut_after_body}}]
      outcome: *broken
      items_before: [1, null]
    no content:
      call: *numbers
      exchanges: [{reply: {status: 204}}]
      outcome: *none
    an endless line:
      call: {<<: *export, client: {max_event_bytes: 1000}}
      exchanges: [{reply: {lines: [{repeat: " ", times: 1100}], fault: hang_after_body}}]
      outcome: *too_large
      within_ms: 4000
    a union keeps its tag, and the end is a line:
      call: &export_changes {route: feeds/export_changes, stream: true}
      exchanges: [{reply: {lines: "{\"type\": \"added\", \"text\": \"a\"}\nEOF\r\nnot read"}}]
      outcome: {items: [{type: added, text: a}]}
    lines that stop before their end:
      call: *export_changes
      exchanges: [{reply: {lines: "\"ping\"\n"}}]
      outcome: {error: {kind: transport, mentions: [EOF]}}
    a constant in the query:
      call: {route: feeds/report_lines, arg: {}, stream: true}
      exchanges: [{expect: {target: "/report?format=lines"}, reply: {lines: *line}}]
      outcome: *first

pages:
  spec: specs/streams
  base_path: /v1
  is_newer: true
  scenarios:
    dotted paths:
      call: &nested {route: pages/nested, arg: {}, pages: true}
      exchanges:
        - reply: {json: {data: {items: [&x {id: x}]}, page.info: {links: {next_cursor: c1}}}}
        - {expect: {query: {cursor: [c1]}}, reply: {json: {data: null, page.info: {more: true, links: {next_cursor: c2}}}}}
        - {expect: {query: {cursor: [c2]}}, reply: {json: {data: {items: [&y {id: y}]}}}}
      outcome: &xy {items: [*x, *y]}
    a nested flag ends the pages:
      call: *nested
      exchanges: [{reply: {json: {data: {items: [*x]}, page.info: {more: false, links: {next_cursor: c1}}}}}]
      outcome: &only_x {items: [*x]}

    after the last key:
      call: &after {route: pages/after, arg: {limit: 2}, pages: true}
      exchanges:
        - {expect: {target: "/v1/after?limit=2"}, reply: &more {json: {data: [*x, *y], has_more: true}}}
        - {expect: {target: "/v1/after?limit=2&starting_after=y"}, reply: {json: {data: [&z {id: z}], has_more: false}}}
      outcome: &xyz {items: [*x, *y, *z]}
    an empty page has no key:
      call: *after
      exchanges: [{reply: *more}, {reply: {json: {data: [], has_more: true}}}]
      outcome: *xy
    keys that go round in a cycle:
      call: *after
      exchanges: [{reply: *more}, {reply: {json: {data: [*z], has_more: true}}}, {reply: *more}]
      outcome: *undecodable
    a nested key in a plain list:
      call: &ranked {route: pages/after_rank, arg: {}, pages: true}
      exchanges:
        - {expect: {json: {}}, reply: {json: [&zero {id: x, rank: {value: 0}}]}}
        - {expect: {json: {since: 0}}, reply: {json: [&huge {id: y, rank: {value: 18446744073709551615}}]}}
        - {expect: {json: {since: 18446744073709551615}}, reply: {json: []}}
      outcome: {items: [*zero, *huge]}
    a last item without its key:
      call: *ranked
      exchanges: [{reply: {json: [*x]}}]
      outcome: *undecodable
      items_before: [*x]

    offsets end at the total:
      call: &offset {route: pages/by_offset, arg: {}, pages: true}
      exchanges:
        - reply: {json: {items: [*x, *y], total: 3}}
        - {expect: {query: {offset: ["2"]}}, reply: {json: {items: [*z], total: 3}}}
      outcome: *xyz
    offsets start at the caller's:
      call: {<<: *offset, arg: {offset: 10}}
      exchanges:
        - {expect: {query: {offset: ["10"]}}, reply: {json: {items: [*x]}}}
        - {expect: {query: {offset: ["11"]}}, reply: {json: {items: [*y], total: 12}}}
      outcome: *xy
    offsets end at an empty page before the total:
      call: *offset
      exchanges: [{reply: {json: {items: [*x], total: 5}}}, {reply: {json: {total: 5}}}]
      outcome: *only_x
    an offset that its type cannot hold:
      call: {<<: *offset, arg: {offset: 4294967295}}
      exchanges: [{reply: {json: {items: [*x]}}}]
      outcome: {error: {kind: invalid}}
      items_before: [*x]
    offsets over a plain list:
      call: {route: pages/list_by_offset, arg: {skip: "9007199254740993"}, pages: true}
      exchanges:
        - reply: {json: [*x, *y]}
        - {expect: {query: {skip: ["9007199254740995"]}}, reply: {json: []}}
      outcome: *xy

    numbers end at the last page:
      call: &number {route: pages/by_number, arg: {}, pages: true}
      exchanges:
        - {expect: {query: {}}, reply: {json: {items: [*x], pages: {last: 3}}}}
        - {expect: {query: {page: ["2"]}}, reply: {json: {items: [], pages: {last: 3}}}}
        - {expect: {query: {page: ["3"]}}, reply: {json: {items: [*y], pages: {last: 3}}}}
      outcome: *xy
    numbers start at the caller's, and without a last page end at an empty one:
      call: {<<: *number, arg: {page: 7}}
      exchanges: [{reply: {json: {items: [*x]}}}, {expect: {query: {page: ["8"]}}, reply: {json: {items: []}}}]
      outcome: *only_x
    no pages at all:
      call: *number
      exchanges: [{reply: {json: {items: [], pages: {last: 0}}}}]
      outcome: *none
    numbers from zero:
      call: {route: pages/from_zero, arg: {}, pages: true}
      exchanges: [{expect: {json: {}}, reply: {json: [*x]}}, {expect: {json: {page: 1}}, reply: {json: []}}]
      outcome: *only_x

    links:
      call: &link {route: pages/by_link, arg: {state: open, trace: t}, pages: true}
      exchanges:
        - expect: {target: "/v1/linked/items?state=open"}
          reply: {json: [*x], headers: {Link: '<http://127.0.0.1:{port}/other/7?a=b%2Fc,d&page=2>; rel="next", <http://127.0.0.1:{port}/last>; rel="last"'}}
        - expect: {method: GET, target: "/other/7?a=b%2Fc,d&page=2", headers: {X-Trace: t, Authorization: Bearer secret-token}}
          reply: {json: [], headers: {Link: ["</first>; rel=first", "<../up?page=3#top>;REL=Next"]}}
        - expect: {target: "/up?page=3"}
          reply: {json: [*y], headers: {Link: '</first>; rel="prev first"'}}
      outcome: *xy
    a link among awkward ones:
      call: *link
      exchanges:
        - reply:
            json: [*x]
            headers: {Link: ', </a>; title="\", </b>; rel=next", </c>; rel=prev; rel=next, </d>; anchor="#x"; rel=next, </e>; rel=next-day, <?page=2;x> ; flag ; rel = "last next"'}
        - {expect: {target: "/v1/linked/items?page=2;x"}, reply: {json: [*y]}}
      outcome: *xy
    a link is relative to where a redirect led:
      call: *link
      exchanges:
        - reply: {status: 307, headers: {Location: /moved/items}}
        - reply: {json: [*x], headers: {Link: "<second>; rel=next"}}
        - {expect: {target: /moved/second}, reply: {json: [*y]}}
      outcome: *xy
    a link to another origin:
      call: *link
      exchanges: [{reply: {json: [*x], headers: {Link: "<{elsewhere}/items>; rel=next"}}}]
      outcome: &foreign {error: {kind: decode, mentions: [origin]}}
      items_before: [*x]
    a link to another scheme:
      call: *link
      exchanges: [{reply: {json: [*x], headers: {Link: "<https://127.0.0.1:{port}/items>; rel=next"}}}]
      outcome: *foreign
    a link with a login:
      call: *link
      exchanges: [{reply: {json: [*x], headers: {Link: "<http://me:secret@127.0.0.1:{port}/items>; rel=next"}}}]
      outcome: *undecodable
    a link that cannot be read:
      call: *link
      exchanges: [{reply: {json: [*x], headers: {Link: "/items?page=2; rel=next"}}}]
      outcome: *undecodable
    links that go round in a cycle:
      call: *link
      exchanges: [&to_a {reply: {json: [], headers: {Link: "</a>; rel=next"}}}, {reply: {json: [], headers: {Link: "</b>; rel=next"}}}, *to_a]
      outcome: *undecodable
    a link back to the first page:
      call: *link
      exchanges: [{reply: {json: [*x], headers: {Link: "<items?state=open>; rel=next"}}}]
      outcome: *undecodable
      items_before: [*x]
    a later link is retried:
      call: *link
      exchanges: [*to_a, {reply: {status: 503}}, {expect: {target: /a}, reply: {json: [*x]}}]
      outcome: *only_x
    a link gets the key in its query once:
      call: {route: pages/with_headers, pages: true, client: {credentials: {key: secret-key}}}
      exchanges:
        - reply: {json: [*x], headers: {Link: "<?page=2>; rel=next"}}
        - {expect: {target: "/v1/headed?page=2&api_key=secret-key"}, reply: {json: [*y], headers: {Link: "<?api_key=old&page=3>; rel=next"}}}
        - {expect: {target: "/v1/headed?page=3&api_key=secret-key"}, reply: {json: [*z]}}
      outcome: *xyz
    a URL in the result:
      call: &url {route: pages/by_url, arg: {text: a}, pages: true}
      exchanges:
        - reply: {json: {items: [*x], next_page: "/v1/search?from=é 1%"}, headers: {Link: "</ignored>; rel=next"}}
        - {expect: {method: POST, target: "/v1/search?from=%C3%A9%201%25", json: {text: a}}, reply: {json: {items: [*y], next_page: ""}}}
      outcome: *xy
    a URL in the result that has another host:
      call: *url
      exchanges: [{reply: {json: {items: [*x], next_page: "//localhost:{port}/search"}}}]
      outcome: *foreign
