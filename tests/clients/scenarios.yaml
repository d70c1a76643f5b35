# The HTTP scenarios that every client must pass, in groups; the other *_scenarios.yaml have more. A group has a `spec`, and may have
# `arguments` for `stonec generate`, a `base_path` for its URL, `env` for its driver, `client` settings for all its calls, and
# `is_newer` if it needs more than the first release's templates have. A scenario has these keys:
#
# call         The line sent to the driver (see README.md). The client has the token `secret-token`, 2 retries and a 5 ms
#              backoff, unless `client` sets others; null removes a setting. The driver's reply must not contain `secret`.
# outcome      Keys that the driver's reply must have. In an error, `mentions` lists parts of the message, `omits`
#              what must not be in it, and `body_has` is a part of the body. `has_headers` are some of the response's, and
#              `logged` lists parts of each line of the log.
# exchanges    Exactly the requests that the server must receive, in order. Each has:
#   expect       Checks of the request: method, path or target (as sent), segments (the path unescaped), query, headers
#                (null means absent), arg_header, size, body (as sent), and the body with its media type: json, patch, raw,
#                form or multipart. For a long multipart body, opens_multipart names the first part. parts lists each
#                part's name, file name, media type and content.
#   after_ms     The minimum time since the previous request.
#   reply        The response: status (200 by default), headers, and a body: json, text, bytes (a byte for each character,
#                as in a header) or stream (a number of bytes). A header that is a list is sent on several lines.
#                codings lists changes to the body, in order; they are the keys of CODINGS in kit/scripted.py.
#                retry_at adds a `Retry-After` date that many seconds ahead; date chooses its format, rfc850 or asctime.
#                fault injects a failure: hang, hang_in_request, hang_in_body, cut (close the connection), cut_in_body,
#                garble_in_body (under TLS), stop_listening, or answer_early (before the request's body is read).
#                read_ms and write_ms slow the request's or the response's body to last that long, with short pauses only.
#                wait_ms is a silence before the response.
#                events or lines is a chunked body of that media type: a text, or a list of chunks, each a text, {bytes} or
#                {repeat, times}. gap_ms is a silence after each, bytewise sends one byte at a time, and the faults are
#                hang_after_body and cut_after_body.
# items_before The items that an iterator gave before its error.
# is_closed    The client must close the connection on which the server hangs after the body.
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
# distinct     Headers that every request must have, each with the number of different UUIDs in it.
# by_name      The base URL has `localhost` in place of 127.0.0.1.
# elsewhere    The one exchange that a second origin must have. Without this key it must have none.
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
    a body does not follow a redirect to another origin:
      call: *echo
      exchanges: [{reply: {status: 307, headers: {Location: "{elsewhere}/calls/echo"}}}]
      outcome: {error: {kind: http, status: 307}}
    credentials and other headers do not follow a redirect to another origin:
      call: {route: rest/get_item, arg: {id: i1, trace: t1}, client: {headers: {X-Key: k, Cookie: a=b, Range: bytes=0-}}}
      exchanges: [{reply: {status: 302, headers: {Location: "{elsewhere}/items/i1"}}}]
      elsewhere:
        expect: {headers: {Authorization: null, X-Trace: null, X-Key: null, Cookie: null, Range: bytes=0-, Accept: application/json}}
        reply: {json: {id: i1}}
      outcome: {result: {id: i1}}
    a 303 to another origin is followed without credentials:
      call: *echo
      exchanges: [{reply: {status: 303, headers: {Location: "{elsewhere}/outcome"}}}]
      elsewhere: {expect: {method: GET, size: 0, headers: {Authorization: null}}, reply: *noted}
      outcome: *got_note
    a retry after a 303 repeats the GET and not the call:
      call: *echo
      exchanges:
        - reply: {status: 303, headers: {Location: /outcome}}
        - {expect: {method: GET}, reply: {status: 429, headers: {Retry-After: "0"}}}
        - {expect: {method: GET, path: /outcome, size: 0, headers: {Authorization: Bearer secret-token}}, reply: *noted}
      outcome: *got_note
    a 5xx after a 303 repeats the GET of an idempotent route:
      call: *read
      exchanges:
        - reply: {status: 303, headers: {Location: /outcome}}
        - reply: {status: 503}
        - {expect: {method: GET, path: /outcome}, reply: *noted}
      outcome: *got_note
    a 301 is followed by a GET:
      call: {route: rest/get_item, arg: {id: i1}}
      exchanges: [{reply: {status: 301, headers: {Location: /new}}}, {expect: {method: GET, path: /new}, reply: {json: {id: i1}}}]
      outcome: {result: {id: i1}}
    a 301 is not followed by a PUT:
      call: {route: rest/put_blob, arg: {id: b1, content: eA==}}
      exchanges: [{reply: {status: 301, headers: {Location: /new}}}]
      outcome: {error: {kind: http, status: 301}}
    a 302 is not followed by a DELETE:
      call: {route: rest/delete_item, arg: {id: i1}}
      exchanges: [{reply: {status: 302, headers: {Location: /items}}}]
      outcome: {error: {kind: http, status: 302}}
    a HEAD stays a HEAD after a 303:
      call: {route: rest/probe_item, arg: {id: i1}}
      exchanges: [{reply: {status: 303, headers: {Location: /new}}}, {expect: {method: HEAD, path: /new}, reply: {}}]
      outcome: *got_nothing
    a sixth redirect is not followed:
      call: *echo
      exchanges: [&moved {reply: {status: 307, headers: {Location: /again}}}, *moved, *moved, *moved, *moved, *moved]
      outcome: {error: {kind: http, status: 307}}
    cookies are not kept:
      call: *echo
      exchanges:
        - reply: {status: 429, headers: {Retry-After: "0", Set-Cookie: a=1}}
        - {expect: {headers: {Cookie: null}}, reply: {status: 307, headers: {Location: /moved, Set-Cookie: b=2}}}
        - {expect: {headers: {Cookie: null}}, reply: *noted}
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
    cursors that go round in a cycle:
      call: *pages
      exchanges:
        - *first_page
        - reply: {json: {notes: [], next_cursor: c2}}
        - reply: {json: {notes: [], next_cursor: c1}}
      outcome: {error: {kind: decode}}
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

    the default headers:
      call: *echo
      exchanges: [{expect: {headers: {Accept: application/json, Accept-Encoding: gzip, Content-Type: application/json}}, reply: *noted}]
      outcome: *got_note
    no body has no media type:
      call: {route: calls/ping}
      exchanges: [{expect: {headers: {Content-Type: null, Content-Length: "0"}}, reply: {}}]
      outcome: *got_nothing
    raw bytes may have any media type:
      call: &get_blob {route: rest/get_blob, arg: {id: b1}}
      exchanges: [{expect: {headers: {Accept: "*/*"}}, reply: {headers: {ETag: e}, text: abc}}]
      outcome: &got_blob {result: {etag: e, content: YWJj}}
    a field replaces a default header:
      call: {route: edges/put_photo, arg: {kind: image/png, data: aGk=}}
      exchanges: [{expect: {headers: {Content-Type: image/png}, body: hi}, reply: *done}]
      outcome: *got_nothing
    a field replaces Accept:
      call: {route: edges/headers, arg: {accept: text/csv}}
      exchanges: [{expect: {headers: {Accept: text/csv}}, reply: {}}]
      outcome: {result: {}}
    the caller's headers replace all others:
      call:
        route: edges/put_photo
        arg: {kind: image/png, data: aGk=}
        client: {headers: {content-type: image/gif, authorization: Key k, ACCEPT: text/csv, user-agent: mine, accept-encoding: identity}}
      exchanges:
        - expect: {headers: {Content-Type: image/gif, Authorization: Key k, Accept: text/csv, User-Agent: mine, Accept-Encoding: identity}}
          reply: *done
      outcome: *got_nothing
    a multipart form keeps its media type and its line breaks:
      call: {route: rest/attach, arg: {id: i1, caption: "a\nb\rc\r\nd\n", photo: Cg0=}, client: {headers: {Content-Type: multipart/form-data}}}
      exchanges: [{expect: {multipart: {caption: {text: "a\nb\rc\r\nd\n"}, photo: {file: "\n\r"}}}, reply: *done}]
      outcome: *got_nothing
    a form is escaped as a query is:
      call: {route: rest/login, arg: {user: "a b*~\n", scopes: [""]}}
      exchanges: [{expect: {body: "user=a%20b%2A~%0A&scopes="}, reply: *done}]
      outcome: *got_nothing
    a Content-Length that is right:
      call: {route: edges/put_photo, arg: {size: 2, data: aGk=}}
      exchanges: [{expect: {headers: {Content-Length: "2"}, body: hi}, reply: *done}]
      outcome: *got_nothing
    a Content-Length that is wrong:
      call: {route: edges/put_photo, arg: {size: 1, data: aGk=}}
      outcome: *rejected
    a Host of another server:
      call: {route: calls/ping, client: {headers: {Host: other.invalid}}}
      outcome: *rejected
    the headers of a connection are dropped:
      call:
        route: calls/echo
        arg: *note
        client: {headers: {Connection: Upgrade, Upgrade: h2c, Expect: 100-continue, Transfer-Encoding: chunked, TE: gzip, Trailer: X, Keep-Alive: max=1, Proxy-Connection: close}}
      exchanges:
        - expect: {json: *note, headers: {Upgrade: null, Expect: null, Transfer-Encoding: null, TE: null, Trailer: null, Keep-Alive: null, Proxy-Connection: null}}
          reply: *noted
      outcome: *got_note
    an extra header that is not ASCII:
      call: {route: calls/ping, client: {headers: {X-Team: é}}}
      outcome: *rejected
    an extra header is trimmed:
      call: {route: calls/ping, client: {headers: {X-Team: " blue "}}}
      exchanges: [{expect: {headers: {X-Team: blue}}, reply: {}}]
      outcome: *got_nothing
    a header field is not trimmed:
      call: {route: edges/headers, arg: {note: "a "}}
      outcome: *rejected
    lists and empty values in request headers:
      call: {route: edges/headers, arg: {note: "", marks: [a b, '"c,d"'], counts: []}}
      exchanges: [{expect: {headers: {X-Note: "", X-Marks: 'a b,"c,d"', X-Counts: ""}}, reply: {}}]
      outcome: {result: {}}
    a comma in an item of a header:
      call: {route: edges/headers, arg: {marks: ["a,b"]}}
      outcome: *rejected
    an empty item in a header:
      call: {route: edges/headers, arg: {marks: [a, ""]}}
      outcome: *rejected
    an unclosed quote in an item of a header:
      call: {route: edges/headers, arg: {marks: ['"a', b]}}
      outcome: *rejected
    response headers on several lines:
      call: &headers {route: edges/headers, arg: {}}
      exchanges: [{reply: {headers: {X-Note: [a, b], X-Marks: ['a , ,"b,c"', d], X-Counts: ["1, 2", "3"]}}}]
      outcome: {result: {note: "a, b", marks: [a, '"b,c"', d], counts: [1, 2, 3]}}
    empty response headers:
      call: *headers
      exchanges: [{reply: {headers: {X-Note: "", X-Marks: ""}}}]
      outcome: {result: {note: "", marks: []}}
    response headers in UTF-8 and in Latin-1:
      call: *headers
      exchanges: [{reply: {headers: {X-Note: "Malm\xc3\xb6", X-Marks: "Malm\xf6"}}}]
      outcome: {result: {note: Malmö, marks: [Malmö]}}

    only unreserved characters stay unescaped:
      call: {route: edges/find, arg: {text: "a-._~ !*'(),;:@/+é"}}
      exchanges: [{expect: {target: "/goods?text=a-._~%20%21%2A%27%28%29%2C%3B%3A%40%2F%2B%C3%A9"}, reply: *done}]
      outcome: *got_nothing
    lists in a query:
      call: {route: edges/find, arg: {towns: ["a,b", "", c], spaced: [a, "b,c"], piped: [a, b], repeated: ["a,b", ""]}}
      exchanges: [{expect: {target: "/goods?towns=a%2Cb,,c&spaced=a%20b%2Cc&piped=a%7Cb&repeated=a%2Cb&repeated="}, reply: *done}]
      outcome: *got_nothing
    empty values in a query:
      call: {route: edges/find, arg: {text: "", towns: [], repeated: []}}
      exchanges: [{expect: {target: "/goods?text=&towns="}, reply: *done}]
      outcome: *got_nothing
    a list of one empty item would be read as an empty list:
      call: {route: edges/find, arg: {towns: [""]}}
      outcome: *rejected
    an item that contains its separator:
      call: {route: edges/find, arg: {piped: [a|b]}}
      outcome: *rejected
    a whole number and a list in a path:
      call: {route: edges/shelf, arg: {shelf: 5.0, ids: ["a,b", c]}}
      exchanges: [{expect: {target: "/racks/5/a%2Cb,c"}, reply: *done}]
      outcome: *got_nothing
    an empty list in a path:
      call: {route: edges/shelf, arg: {shelf: 5, ids: []}}
      outcome: *rejected
    a large number has no exponent:
      call: {route: edges/find, arg: {ratio: 2.0e+23}}
      exchanges: [{expect: {target: "/goods?ratio=200000000000000000000000"}, reply: *done}]
      outcome: *got_nothing
    a small number has no exponent:
      call: {route: edges/find, arg: {ratio: -1.5e-7}}
      exchanges: [{expect: {target: "/goods?ratio=-0.00000015"}, reply: *done}]
      outcome: *got_nothing

    an integer in a response must fit its type:
      call: {route: edges/headers, arg: {}}
      exchanges: [{reply: {headers: {X-Counts: "4294967296"}}}]
      outcome: {error: {kind: decode}}
    minus zero is an integer:
      call: {route: edges/headers, arg: {}}
      exchanges: [{reply: {headers: {X-Counts: "-0"}}}]
      outcome: {result: {counts: [0]}}
    a 204 is a null result:
      call: &playing {route: edges/playing}
      exchanges: [{reply: *done}]
      outcome: *got_nothing
    an empty 200 is a null result:
      call: *playing
      exchanges: [{reply: {}}]
      outcome: *got_nothing
    a 204 is not a result that needs a body:
      call: *echo
      exchanges: [{reply: *done}]
      outcome: &undecoded {error: {kind: decode}}
    a damaged body for no result is ignored:
      call: {route: calls/ping}
      exchanges: [{reply: {json: null, headers: {Content-Encoding: gzip}, codings: [gzip, first_half]}}]
      outcome: *got_nothing
    a body for no result is ignored:
      call: {route: calls/ping}
      exchanges: [{reply: {text: OK}}]
      outcome: *got_nothing
    a byte-order mark is skipped:
      call: *playing
      exchanges: [{reply: {bytes: "\xef\xbb\xbf{\"name\": \"n\"}"}}]
      outcome: &got_name {result: &name {name: n}}
    a byte-order mark is skipped in an error:
      call: *echo
      exchanges: [{reply: {status: 409, bytes: "\xef\xbb\xbf{\".tag\": \"missing\"}"}}]
      outcome: {error: {kind: route, value: {.tag: missing}}}
    JSON in Latin-1:
      call: *playing
      exchanges: [{reply: {headers: {Content-Type: application/json; charset=iso-8859-1}, bytes: "{\"name\": \"Malm\xf6\"}"}}]
      outcome: *undecoded
    JSON in UTF-16:
      call: *playing
      exchanges: [{reply: {bytes: "n\0u\0l\0l\0"}}]
      outcome: *undecoded
    a surrogate encoded as UTF-8:
      call: *playing
      exchanges: [{reply: {bytes: "{\"name\": \"\xed\xa0\xbd\"}"}}]
      outcome: *undecoded
    half of a surrogate pair under an unknown key:
      call: *playing
      exchanges: [{reply: {bytes: '{"name": "n", "teaser": "so nice \ud83d", "\udc00": 1}'}}]
      outcome: *got_name
    half of a surrogate pair in a field:
      call: {route: edges/playing, discard: true}
      exchanges: [{reply: {bytes: '{"name": "so nice \ud83d"}'}}]
      outcome: *got_nothing
    a repeated key:
      call: *playing
      exchanges: [{reply: {bytes: '{"name": "first", "name": "n"}'}}]
      outcome: *got_name
    more after the JSON:
      call: *playing
      exchanges: [{reply: {bytes: '{"name": "n"} {}'}}]
      outcome: *undecoded
    base64 that is URL-safe, unpadded and wrapped:
      call: &draw {route: edges/draw}
      exchanges: [{reply: {json: {key: "c2Vj-_-_\r\ncmU"}}}]
      outcome: {result: {key: c2Vj+/+/cmU=}}
    base64 with other characters:
      call: *draw
      exchanges: [{reply: {json: {key: "c2Vj****cmV0"}}}]
      outcome: *undecoded
    base64 with more after its padding:
      call: *draw
      exchanges: [{reply: {json: {key: aGk=aGk=}}}]
      outcome: *undecoded

    gzip:
      call: *playing
      exchanges: [{reply: {headers: &gzip {Content-Encoding: gzip}, json: *name, codings: [gzip]}}]
      outcome: *got_name
    gzip around raw bytes:
      call: *get_blob
      exchanges: [{reply: {headers: {ETag: e, Content-Encoding: X-GZIP}, text: abc, codings: [gzip]}}]
      outcome: *got_blob
    gzip around an error:
      call: *echo
      exchanges: [{reply: {status: 409, headers: *gzip, json: {.tag: missing}, codings: [gzip]}}]
      outcome: {error: {kind: route, value: {.tag: missing}}}
    gzip in several members:
      call: *playing
      exchanges: [{reply: {headers: *gzip, json: *name, codings: [gzip_members]}}]
      outcome: *got_name
    deflate:
      call: *playing
      exchanges: [{reply: {headers: {Content-Encoding: deflate}, json: *name, codings: [deflate]}}]
      outcome: *got_name
    deflate without its header:
      call: *playing
      exchanges: [{reply: {headers: {Content-Encoding: deflate}, json: *name, codings: [raw_deflate]}}]
      outcome: *got_name
    several codings:
      call: *playing
      exchanges: [{reply: {headers: {Content-Encoding: ["deflate, identity", gzip]}, json: *name, codings: [deflate, gzip]}}]
      outcome: *got_name
    a coding of an empty body:
      call: *playing
      exchanges: [{reply: {headers: *gzip}}]
      outcome: *got_nothing
    gzip without its trailer:
      call: &blob_once {route: rest/get_blob, arg: {id: b1}, client: {max_retries: 0}}
      exchanges: [{reply: {headers: &gzip_blob {ETag: e, Content-Encoding: gzip}, text: abc, codings: [gzip, without_trailer]}}]
      outcome: *got_cut
    gzip with a wrong checksum:
      call: *blob_once
      exchanges: [{reply: {headers: *gzip_blob, text: abc, codings: [gzip, wrong_checksum]}}]
      outcome: *got_cut
    deflate that ends early:
      call: *blob_once
      exchanges: [{reply: {headers: {ETag: e, Content-Encoding: deflate}, text: abcdefghijklmnop, codings: [deflate, first_half]}}]
      outcome: *got_cut
    gzip that ends early is retried on an idempotent route:
      call: *get_blob
      exchanges:
        - reply: {headers: *gzip_blob, text: abc, codings: [gzip, first_half]}
        - reply: {headers: {ETag: e}, text: abc}
      outcome: *got_blob
    an unknown coding:
      call: *get_blob
      exchanges: [{reply: {headers: {ETag: e, Content-Encoding: compress}, text: abc}}]
      outcome: *undecoded
    an unknown coding of a failure:
      call: *echo
      exchanges: [{reply: {status: 409, headers: {Content-Encoding: compress}, json: {.tag: missing}}}]
      outcome: {error: {kind: http, status: 409}}

    the status chooses the member of an untagged error:
      call: &order {route: edges/order, arg: *name}
      exchanges: [{reply: {status: 422, json: &culprits {culprits: [size], note: dropped}}}]
      outcome: {error: {kind: route, status: 422, value: {culprits: [size]}}}
    the same body under another status:
      call: *order
      exchanges: [{reply: {status: 400, json: *culprits}}]
      outcome: {error: {kind: route, status: 400, value: {note: dropped}}}
    two members of an error with one status:
      call: *order
      exchanges: [{reply: {status: 422, json: {amount: 3}}}]
      outcome: {error: {kind: route, status: 422, value: {amount: 3}}}
    a body that fits only the member of another status:
      call: *order
      exchanges: [{reply: {status: 422, json: {note: n}}}]
      outcome: {error: {kind: http, status: 422}}
    a status that no member has:
      call: *order
      exchanges: [{reply: {status: 409, json: {note: n}}}]
      outcome: {error: {kind: http, status: 409}}
    a void member needs no body:
      call: *order
      exchanges: [{reply: {status: 404}}]
      outcome: &got_not_found {error: {kind: route, status: 404, value: null}}
    a void member takes any body:
      call: *order
      exchanges: [{reply: {status: 404, json: {note: n}}}]
      outcome: *got_not_found
    a void member is the error of a HEAD:
      call: {route: edges/probe_order}
      exchanges: [{reply: {status: 404}}]
      outcome: *got_not_found
    the member that knows most keys wins:
      call: {route: edges/contacts, arg: &contacts {all: [{phone: p}, {email: e}, {inner: {phone: p}}, [{phone: p}], {}]}}
      exchanges: [{expect: {json: *contacts}, reply: {json: {all: [{phone: p, added: 1}, {email: e, phone: p}, {inner: {phone: p, added: 1}}]}}}]
      outcome: {result: {all: [{phone: p}, {email: e}, {inner: {phone: p}}]}}

    read-only fields are neither checked nor sent, except in the path:
      call:
        route: edges/save_ticket
        arg:
          id: 7
          revision: no revision
          stamp: {by: b}
          views: 3
          title: t
          comments: [&comment {id: 0, text: c}]
          by_topic: {a: *comment}
          events: [{type: commented, id: 0, text: c}, {type: closed}]
      exchanges:
        - expect:
            target: /tickets/7
            json: {title: t, comments: [{text: c}], by_topic: {a: {text: c}}, events: [{type: commented, text: c}, {type: closed}]}
          reply: *done
      outcome: *got_nothing
    a result has its read-only fields:
      call: &echo_comment {route: edges/echo_comment, arg: {id: 1, text: c}}
      exchanges: [{expect: {json: {text: c}}, reply: {json: {id: 2, text: c}}}]
      outcome: {result: {id: 2, text: c}}
    a result needs its required read-only fields:
      call: *echo_comment
      exchanges: [{reply: {json: {text: c}}}]
      outcome: *undecoded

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
    bytes are uploaded again after a 307:
      call: {route: store/upload, arg: *path, upload: {text: hello}}
      exchanges: [*moved, {expect: {path: /again, arg_header: *path, raw: hello}, reply: *an_entry}]
      outcome: *got_entry
    a consumed stream is not sent again after a 307:
      call: *stream
      exchanges: [*moved]
      outcome: {error: {kind: http, status: 307}}
    an upload follows a 303:
      call: {route: store/upload, arg: *path, upload: {text: hello}}
      exchanges: [{reply: {status: 303, headers: {Location: /outcome}}}, {expect: {method: GET, size: 0}, reply: *an_entry}]
      outcome: *got_entry
    Content-Length declares the length of a stream:
      call: {route: store/upload, arg: *path, upload: {stream: 10}, client: {headers: {Content-Length: "10"}}}
      exchanges: [{expect: {size: 10, headers: {Content-Length: "10"}}, reply: *an_entry}]
      outcome: *got_entry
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
    a download asks for its content as it is:
      call: {route: store/download, arg: *path}
      exchanges:
        - expect: {headers: {Accept: "*/*", Accept-Encoding: identity, Content-Type: null}}
          reply: {headers: {Dropbox-API-Result: "{\"name\": \"\xc3\xa9\", \"size\": 5}"}, text: hello}
      outcome: {result: {name: é, size: 5}, download: {size: 5, head: hello}}
    a download in gzip:
      call: {route: store/download, arg: *path}
      exchanges: [{reply: {headers: &gzip_download {Dropbox-API-Result: '{"name": "a", "size": 5}', Content-Encoding: gzip}, text: hello, codings: [gzip]}}]
      outcome: {result: *entry, download: {size: 5, head: hello}}
    a download in gzip that ends early:
      call: {route: store/download, arg: *path}
      exchanges: [{reply: {headers: *gzip_download, text: hello, codings: [gzip, without_trailer]}}]
      outcome: *got_cut
    a download in an unknown coding:
      call: {route: store/download, arg: *path}
      exchanges: [{reply: {headers: {<<: *gzip_download, Content-Encoding: compress}, text: hello}}]
      outcome: *undecoded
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

types:
  spec: specs/types
  is_newer: true
  scenarios:
    a choice, a constant and a null that is always written:
      call: &create_ticket {route: desk/create, arg: {status: closed, body: [{text: hi}], labels: [a], refund: "1.50"}}
      exchanges:
        - expect:
            json: {status: closed, body: [{type: text, text: hi}], assignee: null, labels: [a], refund: "1.50"}
          reply:
            json: &ticket
              {created_at: "2024-05-31T12:00:00Z", id: "9007199254740993", status: novel, body: b, assignee: null, labels: [a]}
      outcome: {result: *ticket}
    a patch keeps null apart from absent:
      call: {route: desk/update, arg: {id: 7, assignee: null, status: open, address: {zip: null}, counts: {a: null}}}
      exchanges:
        - expect:
            method: PATCH
            path: /tickets/7
            patch: {assignee: null, status: open, address: {zip: null}, counts: {a: null}}
          reply: {json: *ticket}
      outcome: {result: *ticket}
    an empty patch:
      call: {route: desk/update, arg: {id: 7}}
      exchanges: [{expect: {patch: {}}, reply: {json: *ticket}}]
      outcome: {result: *ticket}
    enums, constants and numbers in a query:
      call: {route: desk/list, arg: {status: on-hold, priority: 2, after: "18446744073709551615", least: "0.0000001"}}
      exchanges:
        - expect: {target: "/tickets?status=on-hold&priority=2&version=2&after=18446744073709551615&least=0.0000001"}
          reply: {json: {data: []}}
      outcome: {result: {data: []}}
    pages of a generic type:
      call: {route: desk/list, arg: {}, pages: true}
      exchanges:
        - {expect: {target: "/tickets?version=2"}, reply: {json: {data: [*ticket], next_cursor: c}}}
        - {expect: {target: "/tickets?cursor=c&version=2"}, reply: {json: {data: [*ticket]}}}
      outcome: {items: [*ticket, *ticket]}
    a choice as the error:
      call: *create_ticket
      exchanges: [{reply: {status: 409, json: &locked {code: locked, by: me}}}]
      outcome: {error: {kind: route, status: 409, value: *locked}}
    an unknown member of the error:
      call: *create_ticket
      exchanges: [{reply: {status: 409, json: &new_code {code: novel, detail: [1]}}}]
      outcome: {error: {kind: route, value: *new_code}}
    a write-only field is sent, and ignored if it comes:
      call: &register {route: desk/register, arg: {id: 1, name: n, password: p, pin: 4}}
      exchanges: [{expect: {json: {name: n, password: p, pin: 4}}, reply: {json: {id: 2, name: n, password: 5, pin: 4}}}]
      outcome: &registered {result: {id: 2, name: n}}
    a response needs no write-only field:
      call: *register
      exchanges: [{reply: {json: {id: 2, name: n}}}]
      outcome: *registered
    a write-only field inside a choice:
      call: {route: desk/echo_part, arg: &image {type: image, url: u, token: t}}
      exchanges: [{expect: {json: *image}, reply: {json: *image}}]
      outcome: {result: {type: image, url: u}}
    an unknown member of a choice is sent back as it came:
      call: {route: desk/echo_part, arg: &video {type: video, frames: [9007199254740993, null]}}
      exchanges: [{expect: {json: *video}, reply: {json: *video}}]
      outcome: {result: *video}
    a faulty known member is a decoding error:
      call: {route: desk/echo_part, arg: *image}
      exchanges: [{reply: {json: {type: text}}}]
      outcome: {error: {kind: decode, mentions: [text]}}
    a member of a choice is checked before it is sent:
      call: {route: desk/echo_part, arg: {type: text, text: ""}}
      exchanges: []
      outcome: {error: {kind: invalid, mentions: [text]}}
    an enum as the whole argument and result:
      call: {route: desk/echo_status, arg: on-hold}
      exchanges: [{expect: {json: on-hold}, reply: {json: novel}}]
      outcome: {result: novel}
    a route and a type that differ only in case:
      call: {route: desk/health}
      exchanges: [{expect: {path: /desk/health}, reply: {json: {}}}]
      outcome: {result: {ok: true}}
    a constraint of an annotation is checked before sending:
      call: {route: odd/echo_rules, arg: {step: 0.35}}
      exchanges: []
      outcome: {error: {kind: invalid, mentions: [step]}}
    a constraint of an annotation is not checked in a response:
      call: {route: odd/echo_rules, arg: {}, discard: true}
      exchanges: [{reply: {json: {step: 0.35, few: {}}}}]
      outcome: {result: null}
    a result keeps a read-only null, and has the null of a write-only field:
      call: {route: odd/echo_one_way, arg: {found: 1, hint: h}}
      exchanges: [{expect: {json: {hint: h}}, reply: {json: {found: null, hint: h}}}]
      outcome: {result: {found: null, hint: null}}
