# The HTTP scenarios that every client must pass, grouped by spec. A scenario has these keys:
#
# call         The line sent to the driver (see README.md). The client has the token `secret-token`, 2 retries and a 5 ms
#              backoff, unless `client` sets others; null removes a setting. The driver's reply must not contain `secret`.
# outcome      Keys that the driver's reply must have. In an error, `mentions` lists parts of the message, and `body_has`
#              is a part of the body.
# exchanges    Exactly the requests that the server must receive, in order. Each has:
#   expect       Checks of the request: method, path (as sent), segments (the path unescaped), query, headers (null means
#                absent), arg_header, size, and the body with its media type: json, raw, form or multipart. For a long
#                multipart body, opens_multipart names the first part.
#   after_ms     The minimum time since the previous request.
#   reply        The response: status (200 by default), headers, and a body: json, text, or stream (a number of bytes).
#                retry_at adds a `Retry-After` date that many seconds ahead; date chooses its format, rfc850 or asctime.
#                fault injects a failure: hang, hang_in_request, hang_in_body, cut (close the connection), cut_in_body,
#                garble_in_body (under TLS), stop_listening, or answer_early (before the request's body is read).
#                read_ms and write_ms slow the request's or the response's body to last that long, with short pauses only.
# fill         Fields to add to the argument, each with its length. The value repeats `x`, so it is valid base64 too.
# tls          The server uses HTTPS, with a certificate for 127.0.0.1: trusted, untrusted, mutual (trusted, but it requires
#              a client certificate) or hang (in the handshake).
# http2        The server uses HTTPS and prefers HTTP/2. HTTP/2 requests get the header `Via: 2 front`. The value lists
#              faults for the first of them: refuse (REFUSED_STREAM), go_away (GOAWAY, then the response) or answer_early
#              (401, then a reset of the stream).
# proxy        The client uses a proxy. Either `down`, or a map with the number of `requests` that the proxy must receive
#              and `rejections`, the statuses with which it rejects the first ones.
# proxy_login  `user:password` for the proxy's URL. The proxy must receive it, and a server behind a tunnel must not.
# connections  The number of connections that the server must receive.
# by_name      The base URL has `localhost` in place of 127.0.0.1.
# elsewhere    The exchange with a second origin, for a client that follows redirects to one.
# within_ms    The maximum time for the whole call: far more than it needs, and less than a hang lasts.
# least_ms     The minimum time for the whole call.

rpc:
  spec: specs/rpc
  scenarios:
    a call:
      call: {route: calls/echo, arg: {text: "é😀", count: 18446744073709551615}, client: {headers: {X-Team: blue}}}
      exchanges:
        - expect:
            method: POST
            path: /calls/echo
            headers: {Authorization: Bearer secret-token, X-Team: blue}
            json: {text: "é😀", count: 18446744073709551615}
          reply: {json: {text: "ü😀", count: 9007199254740993, added_later: [1]}}
      outcome: {result: {text: "ü😀", count: 9007199254740993}}
    a second version:
      call: {route: "calls/echo:2", arg: &note {text: hi}}
      exchanges: [{expect: {path: /calls/echo_v2}, reply: &noted {json: *note}}]
      outcome: &got_note {result: *note}
    no argument and no token:
      call: {route: calls/ping, client: {token: null}}
      exchanges: [{expect: {method: POST, path: /calls/ping, size: 0, headers: {Authorization: null}}, reply: {json: null}}]
      outcome: &got_nothing {result: null}
    an empty body for no result:
      call: {route: calls/ping}
      exchanges: [{reply: {}}]
      outcome: *got_nothing
    a token provider:
      call: {route: calls/ping, client: {token: null, token_provider: [secret-1]}}
      exchanges: [{expect: {headers: {Authorization: Bearer secret-1}}, reply: {}}]
      outcome: *got_nothing

    a typed error:
      call: &echo {route: calls/echo, arg: *note}
      exchanges: [{reply: {status: 409, headers: {X-Request-Id: r1}, json: &over_quota {.tag: over_quota, limit: 5}}}]
      outcome: {error: {kind: route, status: 409, request_id: r1, value: *over_quota, body_has: over_quota}}
    a typed error with its own status:
      call: *echo
      exchanges: [{reply: {status: 423, json: {.tag: locked}}}]
      outcome: {error: {kind: route, status: 423, value: {.tag: locked}}}
    an unknown error tag:
      call: *echo
      exchanges: [{reply: {status: 409, json: &novel {.tag: novel, detail: [1]}}}]
      outcome: {error: {kind: route, value: *novel}}
    a 409 whose body is not the route's error:
      call: *echo
      exchanges: [{reply: {status: 409, text: "<html>Conflict</html>"}}]
      outcome: {error: {kind: http, status: 409, body_has: Conflict}}
    a 400 is not retried:
      call: &read {route: calls/read, arg: *note}
      exchanges: [{reply: {status: 400, headers: {X-Request-Id: r2}, text: bad input}}]
      outcome: {error: {kind: http, status: 400, request_id: r2, body_has: bad input}}
    an HTML 502 is not retried on a route that is not idempotent:
      call: *echo
      exchanges: [{reply: &bad_gateway {status: 502, headers: {Content-Type: text/html, X-Request-Id: r3}, text: "<h1>Bad Gateway</h1>"}}]
      outcome: &got_502 {error: {kind: http, status: 502, request_id: r3, body_has: "<h1>Bad Gateway</h1>"}}
    a success that is not JSON:
      call: *echo
      exchanges: [{reply: {headers: {X-Request-Id: r4}, text: "<html>Sign in</html>"}}]
      outcome: {error: {kind: decode, status: 200, request_id: r4, body_has: Sign in}}
    a value of the wrong type is reported with its path:
      call: {route: calls/list_notes, arg: {prefix: a}}
      exchanges: [{reply: {json: {notes: [*note, {text: hi, loud: 1}]}}}]
      outcome: {error: {kind: decode, status: 200, mentions: ["notes[1].loud"]}}
    a response may break a constraint:
      call: {route: calls/echo, arg: *note, discard: true}
      exchanges: [{reply: {json: {text: more than the twenty characters allowed, location: nowhere, count: 0}}}]
      outcome: *got_nothing

    a 429 is retried after a Retry-After in seconds:
      call: *echo
      exchanges:
        - reply: {status: 429, headers: {Retry-After: "1"}}
        - {after_ms: 950, expect: {json: *note}, reply: *noted}
      outcome: *got_note
    a 429 is retried after a Retry-After date:
      call: *echo
      exchanges:
        - reply: {status: 429, retry_at: 1.6}
        - {after_ms: 550, reply: *noted}
      outcome: *got_note
    an invalid Retry-After:
      call: *echo
      exchanges: [{reply: {status: 429, headers: {Retry-After: soon}}}, {reply: *noted}]
      outcome: *got_note
    retries are bounded:
      call: *echo
      exchanges: [&limited {reply: {status: 429, headers: {Retry-After: "0"}}}, *limited, *limited]
      outcome: &got_429 {error: {kind: http, status: 429}}
    a Retry-After of an hour is left to the caller:
      call: *echo
      exchanges: [{reply: {status: 429, headers: {Retry-After: "3600"}}}]
      outcome: *got_429
    a Retry-After too large for any clock:
      call: *echo
      exchanges: [{reply: {status: 429, headers: {Retry-After: "999999999999999999999999999999"}}}]
      outcome: *got_429
    a Retry-After date in RFC 850 format:
      call: *echo
      exchanges: [{reply: {status: 429, retry_at: 3600, date: rfc850}}]
      outcome: *got_429
    a Retry-After date in asctime format:
      call: *echo
      exchanges: [{reply: {status: 429, retry_at: 3600, date: asctime}}]
      outcome: *got_429
    a Retry-After date with a one-digit day:
      call: *echo
      exchanges: [{reply: {status: 429, headers: {Retry-After: "Sat Nov  6 08:49:37 2094"}}}]
      outcome: *got_429
    a negative Retry-After gets the default backoff:
      call: {route: calls/echo, arg: *note, client: {backoff_ms: 200}}
      exchanges: [{reply: {status: 429, headers: {Retry-After: "-1"}}}, {after_ms: 95, reply: *noted}]
      outcome: *got_note
    a Retry-After in a 503:
      call: *read
      exchanges: [{reply: {status: 503, headers: {Retry-After: "3600"}}}]
      outcome: {error: {kind: http, status: 503}}
    retries can be turned off:
      call: {route: calls/read, arg: *note, client: {max_retries: 0}}
      exchanges: [*limited]
      outcome: *got_429
    a 5xx is retried on an idempotent route:
      call: *read
      exchanges: [{reply: {status: 503}}, {reply: *bad_gateway}, {expect: {json: *note}, reply: *noted}]
      outcome: *got_note
    the last failure is reported:
      call: *read
      exchanges: [{reply: {status: 500}}, {reply: {status: 503}}, {reply: *bad_gateway}]
      outcome: *got_502
    a dropped connection is retried on an idempotent route:
      call: *read
      exchanges: [&cut {reply: {fault: cut}}, {reply: *noted}]
      outcome: *got_note
    a dropped connection is not retried on a route that is not idempotent:
      call: *echo
      exchanges: [*cut]
      outcome: &got_cut {error: {kind: transport}}
    a body that is cut short:
      call: *echo
      exchanges: [{reply: {json: *note, fault: cut_in_body}}]
      outcome: *got_cut

    a timeout:
      call: &hasty {route: calls/echo, arg: *note, client: {timeout_ms: 400}}
      exchanges: [&hang {reply: {json: *note, fault: hang}}]
      outcome: &got_timeout {error: {kind: timeout}}
      within_ms: 8000
    a timeout in the body:
      call: *hasty
      exchanges: [{reply: {json: *note, fault: hang_in_body}}]
      outcome: {error: {kind: timeout}}
      within_ms: 8000
    a large body that is sent slowly does not time out:
      call: {route: rest/attach, arg: {id: i1, photo: AAFwaG90bw==}, client: {timeout_ms: 800}}
      # Far more than the 4 MB that the client's socket may buffer.
      fill: {caption: 12000000}
      exchanges: [{expect: {opens_multipart: caption}, reply: {status: 204, read_ms: 1000}}]
      outcome: *got_nothing
    a large body follows a redirect:
      call: {route: rest/put_blob, arg: {id: b1}}
      fill: {content: 1400000}
      exchanges:
        - {expect: {size: 1050000}, reply: {status: 307, headers: {Location: /moved}}}
        - {expect: {path: /moved, size: 1050000}, reply: {status: 303, headers: {Location: /outcome}}}
        - {expect: {method: GET, path: /outcome, size: 0}, reply: {status: 204}}
      outcome: *got_nothing
    a cancelled call is not retried:
      call: &cancelled {route: calls/read, arg: *note, cancel_after_ms: 500}
      exchanges: [*hang]
      outcome: {error: {kind: cancelled}}
      within_ms: 8000
    cancelling ends the wait for a retry:
      call: *cancelled
      exchanges: [{reply: {status: 429, headers: {Retry-After: "10"}}}]
      outcome: {error: {kind: cancelled}}
      within_ms: 8000

    TLS with a trusted certificate:
      call: *echo
      tls: trusted
      exchanges: [&signed {expect: {path: /calls/echo, json: *note, headers: {Authorization: Bearer secret-token}}, reply: *noted}]
      outcome: *got_note
    TLS with an untrusted certificate:
      call: *read
      tls: untrusted
      connections: 3
      outcome: *got_cut
    TLS with a certificate for another name:
      call: *read
      tls: trusted
      by_name: true
      connections: 3
      outcome: *got_cut
    TLS with a server that requires a client certificate:
      call: *echo
      tls: mutual
      outcome: *got_cut
    TLS that breaks in the body:
      call: *echo
      tls: trusted
      exchanges: [{reply: {json: *note, fault: garble_in_body}}]
      outcome: *got_cut
    TLS that stalls in the handshake:
      call: {route: calls/echo, arg: *note, client: {timeout_ms: 400, max_retries: 0}}
      tls: hang
      outcome: *got_timeout
      within_ms: 8000
    a redirect from HTTPS to HTTP is not followed:
      call: {route: rest/get_item, arg: {id: i1}}
      tls: trusted
      exchanges: [{reply: {status: 307, headers: {Location: "http://127.0.0.1:{port}/plain"}}}]
      outcome: {error: {kind: http, status: 307}}

    a response still arrives after an HTTP/2 GOAWAY:
      call: *echo
      http2: [go_away]
      exchanges: [*signed]
      outcome: *got_note
    a refused HTTP/2 stream counts as never sent:
      call: *echo
      http2: [refuse]
      exchanges: [*signed]
      outcome: *got_note

    a proxy forwards a call:
      call: *echo
      proxy: {requests: 1}
      exchanges: [*signed]
      outcome: *got_note
    a proxy tunnels TLS:
      call: *echo
      tls: trusted
      proxy: {requests: 1}
      exchanges: [*signed]
      outcome: *got_note
    a proxy does not make a certificate trusted:
      call: *read
      tls: untrusted
      proxy: {requests: 3}
      outcome: *got_cut
    a proxy failure is retried on an idempotent route:
      call: *read
      tls: trusted
      proxy: {rejections: [502], requests: 2}
      exchanges: [{reply: *noted}]
      outcome: *got_note
    a proxy that requires a password:
      call: *read
      tls: trusted
      proxy: {rejections: [407, 407, 407], requests: 3}
      outcome: *got_cut
    a proxy that is down is tried again, and not bypassed:
      call: {route: calls/echo, arg: *note, client: {backoff_ms: 300, max_retries: 1}}
      proxy: down
      connections: 0
      least_ms: 145
      outcome: *got_cut

    a redirect within the origin keeps the call:
      call: {route: calls/echo, arg: *note, client: {headers: {X-Team: blue}}}
      exchanges:
        - reply: {status: 307, headers: {Location: "../moved/echo?a=1"}}
        - {expect: {path: /moved/echo, query: {a: ["1"]}}, reply: {status: 308, headers: {Location: "http://127.0.0.1:{port}/last"}}}
        - expect: {method: POST, path: /last, json: *note, headers: {Authorization: Bearer secret-token, X-Team: blue}}
          reply: *noted
      outcome: *got_note
    a redirect with only a query keeps the path:
      call: *echo
      exchanges:
        - reply: {status: 307, headers: {Location: "?shard=2"}}
        - {expect: {path: /calls/echo, query: {shard: ["2"]}}, reply: *noted}
      outcome: *got_note
    a redirect may spell the origin in another way:
      call: *echo
      by_name: true
      exchanges:
        - reply: {status: 307, headers: {Location: "HTTP://LOCALHOST:{port}/moved"}}
        - {expect: {path: /moved, json: *note, headers: {Authorization: Bearer secret-token}}, reply: *noted}
      outcome: *got_note
    a 303 redirect is followed by a GET without a body:
      call: *echo
      exchanges:
        - reply: {status: 303, headers: {Location: /outcome}}
        - {expect: {method: GET, path: /outcome, size: 0, headers: {Content-Type: null}}, reply: *noted}
      outcome: *got_note
    a 302 redirect does not turn a call into a GET:
      call: *echo
      exchanges: [{reply: {status: 302, headers: {Location: /sign-in}}}]
      outcome: {error: {kind: http, status: 302}}
    a redirect without a Location:
      call: *echo
      exchanges: [{reply: {status: 307}}]
      outcome: {error: {kind: http, status: 307}}
    a redirect shows that the call arrived, so a refused connection does not repeat it:
      call: {route: calls/echo, arg: *note, client: {backoff_ms: 20000, max_retries: 1}}
      exchanges: [{reply: {status: 303, headers: {Location: /outcome}, fault: stop_listening}}]
      outcome: *got_cut
      within_ms: 8000
    credentials do not follow a redirect:
      call: *echo
      exchanges: [{reply: {status: 307, headers: {Location: "{elsewhere}/calls/echo"}}}]
      elsewhere: {expect: {headers: {Authorization: null}}, reply: *noted}
      outcome: *got_note
    a line break in an extra header:
      call: {route: calls/ping, client: {headers: {X-Team: "blue\r\nX-Admin: yes"}}}
      outcome: &rejected {error: {kind: invalid}}
    a line break in a token:
      call: {route: calls/ping, client: {token: "secret-token\nX-Admin: yes"}}
      outcome: *rejected

    a length is checked in code points:
      call: {route: calls/echo, arg: &twenty {text: "😀😀😀😀😀😀😀😀😀😀😀😀😀😀😀😀😀😀😀😀"}}
      exchanges: [{expect: {json: *twenty}, reply: *noted}]
      outcome: *got_note
    a string that is too long:
      call: {route: calls/echo, arg: {text: twenty-one characters}}
      outcome: {error: {kind: invalid, mentions: [text, "20", twenty-one characters]}}
    a pattern that does not match:
      call: {route: calls/echo, arg: {text: hi, location: nowhere}}
      outcome: {error: {kind: invalid, mentions: [location, nowhere, Starts with a slash]}}
    a number that is too small:
      call: {route: calls/echo, arg: {text: hi, count: 0}}
      outcome: {error: {kind: invalid, mentions: [count, "1", "0"]}}
    an invalid list item:
      call: {route: calls/echo, arg: {text: hi, labels: [a, ""]}}
      outcome: {error: {kind: invalid, mentions: ["labels[1]"]}}
    too many items:
      call: {route: calls/echo, arg: {text: hi, labels: [a, b, c]}}
      outcome: {error: {kind: invalid, mentions: [labels, "2"]}}

    pages:
      call: &pages {route: calls/list_notes, arg: {prefix: a}, pages: true}
      exchanges:
        - &first_page {expect: {json: {prefix: a}}, reply: {json: {notes: [{text: one}, {text: two}], next_cursor: c1}}}
        - {expect: {json: {prefix: a, cursor: c1}}, reply: {json: {notes: [], next_cursor: c2}}}
        - {expect: {json: {prefix: a, cursor: c2}}, reply: {json: {notes: [{text: three}]}}}
      outcome: {items: [{text: one}, {text: two}, {text: three}]}
    an empty cursor ends the pages:
      call: *pages
      exchanges: [{reply: {json: {notes: [*note], next_cursor: ""}}}]
      outcome: {items: [*note]}
    pages are fetched only when needed:
      call: {<<: *pages, take: 2}
      exchanges: [*first_page]
      outcome: {items: [{text: one}, {text: two}]}
    an error on a later page:
      call: *pages
      exchanges: [*first_page, {reply: {status: 409, json: {.tag: missing}}}]
      outcome: {error: {kind: route, value: {.tag: missing}}}

    REST escapes a path value:
      call: {route: rest/get_item, arg: {id: "a/b c?d#e%20+é😀", trace: t1}}
      exchanges:
        - expect: {method: GET, segments: [items, "a/b c?d#e%20+é😀"], query: {}, size: 0, headers: {X-Trace: t1, Authorization: Bearer secret-token}}
          reply: &an_item {json: &item {id: i1, size: 0}}
      outcome: &got_item {result: *item}
    REST fills a path that names one field twice:
      call: {route: rest/twice, arg: {itemId: i1}}
      exchanges:
        - expect: {method: GET, segments: [twice, i1, i1]}
          reply: {status: 204}
      outcome: {result: null}
    A HEAD's error has no body and is an HTTP error:
      call: {route: rest/probe_item, arg: {id: i1}}
      exchanges:
        - expect: {method: HEAD, segments: [probes, i1]}
          reply: {status: 404}
      outcome: {error: {kind: http, status: 404}}
    REST rejects a dot segment as a path value:
      call: {route: rest/delete_item, arg: {id: ".."}}
      outcome: *rejected
    REST rejects an empty path value:
      call: {route: rest/get_item, arg: {id: ""}}
      outcome: *rejected
    REST rejects a line break in a header:
      call: {route: rest/get_item, arg: {id: i1, trace: "t1\r\nX-Admin: yes"}}
      outcome: *rejected
    REST rejects a header that is not ASCII:
      call: {route: rest/get_item, arg: {id: i1, trace: "é😀"}}
      outcome: *rejected
    REST writes a query:
      call:
        route: rest/search
        arg:
          text: "a&b=c d+e#f%é"
          limit: 0
          exact: false
          order: oldest
          since: "2024-05-31T12:00:00Z"
          ids: [1, 18446744073709551615]
          colors: [red, "b&w"]
          labels: ["x,y", z]
      exchanges:
        - expect:
            path: /items
            query:
              text: ["a&b=c d+e#f%é"]
              limit: ["0"]
              exact: ["false"]
              order: [oldest]
              since: ["2024-05-31T12:00:00Z"]
              ids: ["1,18446744073709551615"]
              colors: ["red|b&w"]
              labels: ["x,y", z]
          reply: {json: &no_items {items: [], has_more: false}}
      outcome: {result: *no_items}
    REST checks a query value:
      call: {route: rest/search, arg: {limit: 101}}
      outcome: {error: {kind: invalid, mentions: [limit, "100", "101"]}}
    REST pages:
      call: {route: rest/search, arg: {text: a}, pages: true}
      exchanges:
        - {expect: {query: {text: [a]}}, reply: {json: {items: [{id: one}], next: "c+1=", has_more: true}}}
        - {expect: {query: {text: [a], pageToken: ["c+1="]}}, reply: {json: {items: [{id: two}], next: c2, has_more: false}}}
      outcome: {items: [{id: one}, {id: two}]}
    REST pages end where the default says that there are no more:
      call: {route: rest/search, arg: {text: a}, pages: true}
      exchanges: [{reply: {json: {items: [{id: one}], next: c1}}}]
      outcome: {items: [{id: one}]}
    REST splits an argument and assembles a result:
      call: &create {route: rest/create_item, arg: {shelf: top, dry_run: true, name: lamp}}
      exchanges:
        - expect: {method: POST, path: /shelves/top/items, query: {dry_run: ["true"]}, json: {name: lamp}}
          reply: {status: 201, headers: {location: /items/i1, X-Remaining: "0"}, json: {id: i1}}
      outcome: {result: {location: /items/i1, remaining: 0, id: i1}}
    REST gets a response without a required header:
      call: *create
      exchanges: [{reply: {status: 201, json: {id: i1}}}]
      outcome: {error: {kind: decode, status: 201}}
    REST gets a result header of the wrong type:
      call: *create
      exchanges: [{reply: {status: 201, headers: {Location: /items/i1, X-Remaining: many}, json: {id: i1}}}]
      outcome: {error: {kind: decode, status: 201}}
    REST sends a field as the body:
      call: &replace {route: rest/replace_item, arg: {id: i1, item: *item}}
      exchanges: [{expect: {method: PUT, path: /items/i1, json: *item}, reply: *an_item}]
      outcome: *got_item
    REST has no content:
      call: {route: rest/delete_item, arg: {id: i1}}
      exchanges: [{expect: {method: DELETE, path: /items/i1, size: 0, headers: {X-Trace: null}}, reply: &done {status: 204}}]
      outcome: *got_nothing
    REST sends a form:
      call: {route: rest/login, arg: {user: "a&b=c d+é", scopes: [read, write]}}
      exchanges: [{expect: {form: {user: ["a&b=c d+é"], scopes: [read, write]}}, reply: *done}]
      outcome: *got_nothing
    REST sends a file again after a 429:
      call: {route: rest/attach, arg: {id: i1, caption: "é \"x\"", photo: AAFwaG90bw==}}
      exchanges:
        - *limited
        - {expect: {path: /items/i1/photo, multipart: {caption: {text: "é \"x\""}, photo: {file: "\0\x01photo"}}}, reply: *done}
      outcome: *got_nothing
    REST sends raw bytes:
      call: {route: rest/put_blob, arg: {id: b1, content: AAFwaG90bw==}}
      exchanges: [{expect: {method: PUT, path: /blobs/b1, raw: "\0\x01photo"}, reply: *done}]
      outcome: *got_nothing
    REST receives raw bytes:
      call: {route: rest/get_blob, arg: {id: b1}}
      exchanges: [{reply: {headers: {ETag: '"v1"'}, stream: 4}}]
      outcome: {result: {etag: '"v1"', content: eHh4eA==}}
    REST has a typed error:
      call: &get {route: rest/get_item, arg: {id: i1}}
      exchanges: [{reply: {status: 404, headers: {X-Request-Id: r5}, json: {.tag: not_found}}}]
      outcome: {error: {kind: route, status: 404, request_id: r5, value: {.tag: not_found}}}
    REST gets a 404 whose body is not the route's error:
      call: *get
      exchanges: [{reply: {status: 404, text: no such page}}]
      outcome: {error: {kind: http, status: 404, body_has: no such page}}
    REST retries a GET:
      call: *get
      exchanges: [*cut, {reply: *bad_gateway}, {reply: *an_item}]
      outcome: *got_item
    REST retries a PUT:
      call: *replace
      exchanges: [{reply: *bad_gateway}, {expect: {json: *item}, reply: *an_item}]
      outcome: *got_item
    REST does not retry a POST:
      call: *create
      exchanges: [{reply: *bad_gateway}]
      outcome: *got_502

dropbox:
  spec: specs/dropbox
  base_path: /2
  scenarios:
    a call:
      call: &stat {route: store/stat, arg: &path {path: /a}}
      exchanges:
        - expect: {method: POST, path: /2/store/stat, headers: {Authorization: Bearer secret-token}, json: *path}
          reply: &an_entry {json: &entry {name: a, size: 5}}
      outcome: &got_entry {result: *entry}
    no argument:
      call: {route: store/ping}
      exchanges: [{expect: {size: 0}, reply: {json: null}}]
      outcome: *got_nothing
    a route without auth gets no token:
      call: {route: store/status}
      exchanges: [{expect: {path: /2/store/status, headers: {Authorization: null}}, reply: *an_entry}]
      outcome: *got_entry
    an app authenticates with its key:
      call: {route: store/check_app, client: {basic: [key, secret]}}
      exchanges: [{expect: {headers: {Authorization: Basic a2V5OnNlY3JldA==}}, reply: *an_entry}]
      outcome: *got_entry

    a typed error:
      call: *stat
      exchanges:
        - reply: &not_found
            status: 409
            headers: {X-Dropbox-Request-Id: r6}
            json: {error_summary: path/not_found/., error: &lost {.tag: path, path: {.tag: not_found}}, user_message: {locale: en, text: Gone}}
      outcome: &got_lost {error: {kind: route, status: 409, request_id: r6, value: *lost, body_has: path/not_found/.}}
    a typed error in a 403:
      call: *stat
      exchanges: [{reply: {status: 403, json: {error_summary: busy/, error: {.tag: busy}}}}]
      outcome: {error: {kind: route, status: 403, value: {.tag: busy}}}
    a typed error in a 404:
      call: *stat
      exchanges: [{reply: {<<: *not_found, status: 404}}]
      outcome: {error: {kind: route, status: 404, value: *lost}}
    a 400 in plain text:
      call: *stat
      exchanges: [{reply: {status: 400, text: Error in call to API function}}]
      outcome: {error: {kind: http, status: 400, body_has: Error in call}}
    a 401 is not the route's error:
      call: *stat
      exchanges: [{reply: {status: 401, json: {error_summary: expired_access_token/, error: {.tag: expired_access_token}}}}]
      outcome: {error: {kind: http, status: 401, body_has: expired_access_token}}
    a 429 with the retry delay in its body:
      call: *stat
      exchanges:
        - reply: {status: 429, json: {error_summary: too_many_requests/, error: {reason: {.tag: too_many_requests}, retry_after: 1}}}
        - {after_ms: 950, reply: *an_entry}
      outcome: *got_entry

    later pages come from the continue route:
      call: &browse {route: store/browse, arg: *path, pages: true}
      exchanges:
        - &first_listing {expect: {path: /2/store/browse, json: *path}, reply: {json: {entries: [*entry], cursor: c1, has_more: true}}}
        - {expect: {path: /2/store/browse/continue, json: {cursor: c1}}, reply: {json: {entries: [], cursor: c2, has_more: true}}}
        - {expect: {path: /2/store/browse/continue, json: {cursor: c2}}, reply: {json: {entries: [{name: b, size: 0}], cursor: c3, has_more: false}}}
      outcome: {items: [*entry, {name: b, size: 0}]}
    an error of the continue route:
      call: *browse
      exchanges: [*first_listing, {reply: {status: 409, json: {error_summary: reset/, error: {.tag: reset}}}}]
      outcome: {error: {kind: route, value: {.tag: reset}}}

    an upload escapes its header:
      call: {route: store/upload, arg: &awkward {path: "/é😀\x7f\r\n\"\\"}, upload: {text: "héllo"}}
      exchanges: [{expect: {path: /2/store/upload, arg_header: *awkward, raw: "héllo"}, reply: *an_entry}]
      outcome: *got_entry
    an upload from a stream:
      call: &stream {route: store/upload, arg: *path, upload: {stream: 3000000}}
      exchanges: [{expect: {arg_header: *path, size: 3000000, headers: {Content-Type: application/octet-stream}}, reply: *an_entry}]
      outcome: *got_entry
    an upload checks its argument:
      call: {route: store/upload, arg: {path: nowhere}, upload: {text: hello}}
      outcome: {error: {kind: invalid, mentions: [path, nowhere]}}
    bytes are uploaded again after a 429:
      call: {route: store/upload, arg: *path, upload: {text: hello}}
      exchanges: [*limited, {expect: {raw: hello}, reply: *an_entry}]
      outcome: *got_entry
    an upload that the server stops reading:
      call: {route: store/upload, arg: *path, upload: {stream: 100000000}, client: {timeout_ms: 400}}
      exchanges: [{reply: {fault: hang_in_request}}]
      outcome: *got_timeout
      within_ms: 8000
    an upload that the server rejects at its start:
      call: {route: store/upload, arg: *path, upload: {stream: 30000000}}
      exchanges: [{reply: {status: 401, text: too early, fault: answer_early}}]
      outcome: {error: {kind: http, status: 401, body_has: too early}}
      within_ms: 8000
    a consumed stream is not sent again after a 429:
      call: *stream
      exchanges: [*limited]
      outcome: *got_429
    a consumed stream is not sent again on an idempotent route:
      call: {<<: *stream, route: store/overwrite}
      exchanges: [{reply: *bad_gateway}]
      outcome: *got_502

    a download:
      call: {route: store/download, arg: *awkward}
      exchanges:
        - expect: {path: /2/store/download, arg_header: *awkward, size: 0}
          reply: {headers: {Dropbox-API-Result: '{"name": "\u00e9\ud83d\ude00", "size": 6}'}, text: "héllo"}
      outcome: {result: {name: "é😀", size: 6}, download: {size: 6, head: "héllo"}}
    a download has a typed error:
      call: &download {route: store/download, arg: *path}
      exchanges: [{reply: *not_found}]
      outcome: *got_lost
    a download without its result:
      call: *download
      exchanges: [{reply: {stream: 5}}]
      outcome: {error: {kind: decode, status: 200}}
    a download that is cut short:
      call: *download
      exchanges: [{reply: {headers: &result_header {Dropbox-API-Result: '{"name": "a", "size": 5}'}, stream: 200000, fault: cut_in_body}}]
      outcome: *got_cut
    a download that stalls:
      call: {<<: *download, client: {timeout_ms: 400}}
      exchanges: [{reply: {headers: *result_header, stream: 200000, fault: hang_in_body}}]
      outcome: *got_timeout
      within_ms: 8000
    a download that is slow but alive:
      call: {<<: *download, client: {timeout_ms: 800}}
      exchanges: [{reply: {headers: *result_header, stream: 60, write_ms: 1000}}]
      outcome: {result: *entry, download: {size: 60, head: xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx}}
    a download whose TLS breaks:
      call: *download
      tls: trusted
      exchanges: [{reply: {headers: *result_header, stream: 200000, fault: garble_in_body}}]
      outcome: *got_cut
    a download that is cancelled:
      call: {<<: *download, cancel_after_ms: 500}
      exchanges: [{reply: {headers: *result_header, stream: 200000, fault: hang_in_body}}]
      outcome: {error: {kind: cancelled}}
      within_ms: 8000
    credentials do not follow a download to another origin:
      call: *download
      exchanges: [{reply: {status: 302, headers: {Location: "{elsewhere}/content"}}}]
      elsewhere: {expect: {headers: {Authorization: null}}, reply: {headers: *result_header, text: hello}}
      outcome: {result: *entry, download: {size: 5, head: hello}}

header_non_ascii:
  spec: ../reports/header_non_ascii
  arguments: [--option, protocol=dropbox]
  scenarios:
    the argument is sent as ASCII:
      call: {route: a/put, arg: {name: "é😀"}, upload: {text: hello}}
      exchanges: [{expect: {path: /a/put, arg_header: {name: "é😀"}, raw: hello}, reply: {json: null}}]
      outcome: *got_nothing

download_typing:
  spec: ../reports/download_typing
  arguments: [--option, protocol=dropbox]
  scenarios:
    a typed result and a stream:
      call: {route: a/get}
      exchanges: [{reply: {headers: {Dropbox-API-Result: '{"size": 5}'}, text: hello}}]
      outcome: {result: {size: 5}, download: {size: 5, head: hello}}
    a 409 is read from the body:
      call: {route: a/get}
      exchanges: [{reply: {status: 409, json: {error_summary: gone/, error: {.tag: gone}}}}]
      outcome: {error: {kind: route, value: {.tag: gone}}}
