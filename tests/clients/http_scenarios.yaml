# Scenarios for credentials, statuses and bodies. The opening comment of scenarios.yaml describes their keys.

credentials:
  spec: specs/http
  base_path: /v1
  is_newer: true
  client: {token: null}
  scenarios:
    a key in a header:
      call: &by_key {route: access/by_key, client: &key {credentials: {key: secret-key}}}
      exchanges: [&with_key {expect: {path: /v1/access/by_key, headers: {X-Api-Key: secret-key, Authorization: null}}, reply: {}}]
      outcome: &ok {result: null}
    a key with a prefix:
      call: {route: access/by_prefix, client: {credentials: {prefixed: secret-key}}}
      exchanges: [{expect: {headers: {Authorization: Token secret-key}}, reply: {}}]
      outcome: *ok
    a key in the query:
      call: &by_query {route: access/by_query, arg: {text: a b}, client: {credentials: {query_key: secret&key}}}
      exchanges: [{expect: {target: "/v1/search?text=a%20b&api%20key=secret%26key"}, reply: {}}]
      outcome: *ok
    a key in a cookie, between the fields and the caller's cookies:
      call: {route: access/by_cookie, arg: {theme: "dark; é", sizes: [1, 2]}, client: {credentials: {session: secret=}, headers: {cookie: a=b}}}
      exchanges: [{expect: {target: /v1/preferences, headers: {Cookie: "theme=dark%3B%20%C3%A9; sizes=1,2; sid=secret=; a=b"}}, reply: {}}]
      outcome: *ok
    a bearer token:
      call: {route: access/by_bearer, client: {token: secret-other, credentials: {bearer: secret-own}}}
      exchanges: [{expect: {headers: {Authorization: Bearer secret-own}}, reply: {}}]
      outcome: *ok
    the plain token serves a bearer scheme:
      call: {route: access/by_bearer, client: {token: secret-token}}
      exchanges: [&with_token {expect: {headers: {Authorization: Bearer secret-token, X-Api-Key: null}}, reply: {}}]
      outcome: *ok
    the plain token serves an OAuth scheme:
      call: {route: access/by_oauth, client: {token: secret-token}}
      exchanges: [*with_token]
      outcome: *ok
    a name and a password:
      call: {route: access/by_login, client: {credentials: {login: {username: zoë, password: "secret:1"}}}}
      exchanges: [&with_login {expect: {headers: {Authorization: Basic em/DqzpzZWNyZXQ6MQ==}}, reply: {}}]
      outcome: *ok
    the plain name and password serve a Basic scheme:
      call: {route: access/by_login, client: {basic: [zoë, "secret:1"]}}
      exchanges: [*with_login]
      outcome: *ok
    a provider is asked before each attempt:
      call: {route: access/by_key, client: {credentials: {key: {provider: [secret-1, secret-2]}}}}
      exchanges:
        - {expect: {headers: {X-Api-Key: secret-1}}, reply: &limited {status: 429, headers: {Retry-After: "0"}}}
        - {expect: {headers: {X-Api-Key: secret-2}}, reply: {}}
      outcome: *ok
    only the first of several ways is sent:
      call: {route: access/by_either, client: &both {credentials: {key: secret-key, bearer: secret-token}}}
      exchanges: [{expect: {headers: {X-Api-Key: secret-key, Authorization: null}}, reply: {}}]
      outcome: *ok
    the second of several ways:
      call: {route: access/by_either, client: {credentials: {bearer: secret-token}}}
      exchanges: [*with_token]
      outcome: *ok
    two schemes together:
      call: {route: access/by_both, client: *both}
      exchanges: [{expect: {headers: {X-Api-Key: secret-key, Authorization: Bearer secret-token}}, reply: {}}]
      outcome: *ok
    a public route gets no credentials:
      call: {route: access/health, client: {<<: *both, token: secret-token}}
      exchanges: [&anonymous {expect: {headers: {X-Api-Key: null, Authorization: null}}, reply: {status: 204}}]
      outcome: *ok
    optional credentials are sent:
      call: {route: access/by_choice, client: *key}
      exchanges: [{expect: {headers: {X-Api-Key: secret-key}}, reply: {}}]
      outcome: *ok
    optional credentials may be missing:
      call: {route: access/by_choice}
      exchanges: [*anonymous]
      outcome: *ok

    missing credentials name the variable:
      call: {route: access/by_key, client: {token: secret-token}}
      outcome: {error: {kind: invalid, mentions: [DESK_API_KEY]}}
    missing credentials name every way:
      call: {route: access/by_either}
      outcome: {error: {kind: invalid, mentions: [DESK_API_KEY, DESK_TOKEN]}}
    half of two schemes:
      call: {route: access/by_both, client: *key}
      outcome: {error: {kind: invalid, mentions: [DESK_TOKEN]}}
    a client id alone gets no token:
      call: {route: access/by_oauth, client: {credentials: {oauth: {client_id: app}}}}
      outcome: {error: {kind: invalid, mentions: [DESK_CLIENT_SECRET]}}
    the caller's header stands for the credentials:
      call: {route: access/by_key, client: {headers: {x-api-key: secret-key}}}
      exchanges: [*with_key]
      outcome: *ok
    a key that a header cannot hold:
      call: {route: access/by_key, client: {credentials: {key: "secret\r\nX-Admin: 1"}}}
      outcome: &invalid {error: {kind: invalid}}
    a key that a cookie cannot hold:
      call: {route: access/by_cookie, arg: {}, client: {credentials: {session: "secret; admin=1"}}}
      outcome: *invalid
    a name with a colon:
      call: {route: access/by_login, client: {credentials: {login: {username: "a:b", password: secret}}}}
      outcome: *invalid

    # No GET is cut before its response, because Java's HTTP library then repeats it by itself.
    a failed connection does not show a key in the query:
      call: *by_query
      exchanges: [{reply: {<<: *limited, fault: stop_listening}}]
      outcome: {error: {kind: transport}}
    a timeout does not show a key in the query:
      call: {<<: *by_query, client: {credentials: {query_key: secret&key}, timeout_ms: 1000, max_retries: 0}}
      exchanges: [{reply: {fault: hang}}]
      outcome: {error: {kind: timeout}}
    a message hides a key that the server repeats:
      call: {route: access/by_oauth, client: {token: hush-12345}}
      exchanges: [{reply: {status: 401, text: hush-12345 is not valid}}]
      outcome: {error: {kind: http, status: 401, omits: [hush-12345], body_has: hush-12345}}
    a key follows a redirect on its origin:
      call: *by_key
      exchanges: [{reply: {status: 307, headers: {Location: /v1/access/by_key}}}, *with_key]
      outcome: *ok
    a key in the query is sent again only where a redirect repeats it:
      call: *by_query
      exchanges:
        - reply: {status: 302, headers: {Location: "/a?api%20key=secret%26key"}}
        - {expect: {target: "/a?api%20key=secret%26key"}, reply: {status: 302, headers: {Location: /b}}}
        - {expect: {target: /b}, reply: {}}
      outcome: *ok
    a key in a header follows no redirect elsewhere:
      call: *by_key
      exchanges: [&away {reply: {status: 303, headers: {Location: "{elsewhere}/next"}}}]
      elsewhere: &clean {expect: {headers: {X-Api-Key: null, Cookie: null}}, reply: {}}
      outcome: *ok
    a key in a cookie follows no redirect elsewhere:
      call: {route: access/by_cookie, arg: {}, client: {credentials: {session: secret}}}
      exchanges: [*away]
      elsewhere: *clean
      outcome: *ok
    a key in the query follows no redirect elsewhere:
      call: *by_query
      exchanges: [{reply: {status: 302, headers: {Location: "{elsewhere}/next?text=a&api%20key=secret%26key"}}}]
      elsewhere: {expect: {target: "/next?text=a"}, reply: {}}
      outcome: *ok

    a token by client credentials is kept:
      call: &app_call {route: access/by_oauth, repeat: 2, client: &app {headers: {X-Team: blue}, credentials: {oauth: {client_id: app, client_secret: "secret:+"}}}}
      exchanges:
        - expect:
            method: POST
            path: /oauth/token
            headers: {Authorization: Basic YXBwOnNlY3JldCUzQSUyQg==, X-Team: null}
            form: {grant_type: [client_credentials], scope: [read]}
          reply: &token_1 {json: {access_token: secret-1, token_type: bearer, expires_in: 3600}}
        - &used_1 {expect: {path: /v1/access/by_oauth, headers: {Authorization: Bearer secret-1}}, reply: {}}
        - *used_1
      outcome: *ok
    the caller's scopes replace the route's:
      call: {route: access/by_oauth, client: {credentials: {oauth: {client_id: app, client_secret: secret, scopes: [read, pay]}}}}
      exchanges: [{expect: {form: {grant_type: [client_credentials], scope: [read pay]}}, reply: *token_1}, *used_1]
      outcome: *ok
    a token is replaced before it ends:
      call: {<<: *app_call, pause_ms: 700}
      exchanges:
        - reply: {json: {access_token: secret-1, expires_in: "1"}}
        - *used_1
        - &fetch_2 {expect: {path: /oauth/token}, reply: {json: {access_token: secret-2, token_type: Bearer}}}
        - &used_2 {expect: {path: /v1/access/by_oauth, headers: {Authorization: Bearer secret-2}}, reply: {}}
      outcome: *ok
    a token whose life no clock can hold:
      call: *app_call
      exchanges: [{reply: {json: {access_token: secret-1, expires_in: 1.0e+30}}}, *used_1, *used_1]
      outcome: *ok
    a refresh token is rotated:
      call: {route: access/by_oauth, client: {max_retries: 0, credentials: {oauth: {client_id: app, refresh_token: r1}}}}
      exchanges:
        - expect: {headers: {Authorization: null}, form: {grant_type: [refresh_token], refresh_token: [r1], client_id: [app]}}
          reply: {json: {access_token: secret-1, refresh_token: r2}}
        - &refused {reply: {status: 401}}
        - expect: {form: {grant_type: [refresh_token], refresh_token: [r2], client_id: [app]}}
          reply: {json: {access_token: secret-2, refresh_token: r2}}
        - *used_2
      outcome: {result: null, rotated: [r2]}
    an access token is used until it is refused:
      call: {route: access/by_oauth, client: &user {credentials: {oauth: {access_token: secret-1, client_id: app, refresh_token: secret-r}}}}
      exchanges: [{<<: *used_1, reply: {status: 401}}, *fetch_2, *used_2]
      outcome: {result: null, rotated: []}
    a second 401 is an error:
      call: {route: access/by_oauth, client: *user}
      exchanges: [*refused, *fetch_2, *refused]
      outcome: &got_401 {error: {kind: http, status: 401, class: unauthorized}}
    an access token alone is not refreshed:
      call: {route: access/by_oauth, client: {credentials: {oauth: {access_token: secret-1}}}}
      exchanges: [*refused]
      outcome: *got_401
    a file in memory is sent again after a 401:
      call: {route: access/store, arg: {content: aGk=}, client: *user}
      exchanges: [*refused, *fetch_2, {expect: {body: hi}, reply: {}}]
      outcome: *ok
    a derived client shares the token:
      call: {<<: *app_call, derive: {headers: {X-Team: red}}}
      exchanges: [{reply: *token_1}, *used_1, *used_1]
      outcome: *ok
    a token endpoint that refuses:
      call: &app_once {route: access/by_oauth, client: *app}
      exchanges: [{reply: {status: 401, json: {error: invalid_client, error_description: "secret:+ is wrong"}}}]
      outcome: {error: {kind: oauth, status: 401, code: invalid_client}}
    a token endpoint that fails is not retried:
      call: *app_once
      exchanges: [{reply: {status: 503, text: secret}}]
      outcome: {error: {kind: oauth, status: 503, code: null}}
    the next call tries the token endpoint again:
      call: *app_call
      exchanges: [{reply: {status: 500}}, {reply: *token_1}, *used_1]
      outcome: {result: null, failures: 1}
    a token endpoint that redirects:
      call: *app_once
      exchanges: [{reply: {status: 307, headers: {Location: "{elsewhere}/token"}}}]
      outcome: &no_token {error: {kind: oauth}}
    a token endpoint that hangs up:
      call: *app_once
      exchanges: [&cut {reply: {fault: cut}}]
      outcome: *no_token
    a token endpoint that is silent:
      call: {route: access/by_oauth, client: {<<: *app, timeout_ms: 300}}
      exchanges: [{reply: {fault: hang}}]
      outcome: *no_token
      within_ms: 8000
    a token that is not JSON:
      call: *app_once
      exchanges: [{reply: {text: access_token=secret-1}}]
      outcome: *no_token
    a token that is missing:
      call: *app_once
      exchanges: [{reply: {json: [secret-1]}}]
      outcome: *no_token
    a token that a header cannot hold:
      call: *app_once
      exchanges: [{reply: {json: {access_token: "secret\nX-Admin: 1"}}}]
      outcome: *no_token
    a token of another type:
      call: *app_once
      exchanges: [{reply: {json: {access_token: secret-1, token_type: mac}}}]
      outcome: *no_token

    a derived client has other credentials and more headers:
      call: {route: access/by_key, client: {headers: {X-Team: blue, X-Trace: "1"}, credentials: {key: secret-0}}, derive: {<<: *key, headers: {x-team: red}}}
      exchanges: [{expect: {headers: {X-Api-Key: secret-key, X-Team: red, X-Trace: "1"}}, reply: {}}]
      outcome: *ok
    a derived client leaves the first as it was, and shares its connections:
      call: {route: access/by_key, repeat: 2, client: {credentials: {key: secret-0}}, derive: {<<: *key, max_retries: 0}}
      exchanges:
        - {expect: {headers: {X-Api-Key: secret-0}}, reply: {headers: {Connection: keep-alive}}}
        - {expect: {headers: {X-Api-Key: secret-key}}, reply: *limited}
      outcome: {error: {kind: http, status: 429}}
      connections: 1
    hooks see each attempt:
      call: {<<: *by_query, hooks: true}
      exchanges: [{reply: *limited}, {expect: {headers: {X-Hook: access/by_query}}, reply: {}}]
      outcome: {result: null, hooks: [before access/by_query GET, after access/by_query 429, before access/by_query GET, after access/by_query 200]}
    a hook does not see a key in a header:
      call: {<<: *by_key, hooks: true}
      exchanges: [*with_key]
      outcome: *ok
    the log has a line for each attempt:
      call: {route: billing/pay, arg: {id: 7}, client: *key, log: true}
      exchanges: [{reply: *limited}, *cut, {reply: {status: 204}}]
      outcome: {result: {.tag: unchanged}, logged: [[billing/pay, POST, "/invoices/{id}/payments", "429"], [billing/pay], [billing/pay, "204"]]}
    the log does not show a key in the query:
      call: {<<: *by_query, log: true}
      exchanges: [{reply: {<<: *limited, fault: stop_listening}}]
      outcome: {error: {kind: transport}}

environment:
  spec: specs/http
  is_newer: true
  client: {token: null}
  env:
    DESK_API_KEY: secret-env
    DESK_TOKEN: ""
    DESK_LOGIN_USERNAME: zoë
    DESK_LOGIN_PASSWORD: "secret:1"
    DESK_CLIENT_ID: app
    DESK_CLIENT_SECRET: secret
    DESK_REFRESH_TOKEN: secret-r
  scenarios:
    a key:
      call: {route: access/by_key}
      exchanges: [{expect: {headers: {X-Api-Key: secret-env}}, reply: {}}]
      outcome: *ok
    a name and a password:
      call: {route: access/by_login}
      exchanges: [*with_login]
      outcome: *ok
    a refresh token:
      call: {route: access/by_oauth}
      exchanges:
        - {expect: {headers: {Authorization: Basic YXBwOnNlY3JldA==}, form: {grant_type: [refresh_token], refresh_token: [secret-r]}}, reply: *token_1}
        - {expect: {headers: {Authorization: Bearer secret-1}}, reply: {}}
      outcome: *ok
    an empty variable is unset:
      call: {route: access/by_bearer}
      outcome: {error: {kind: invalid, mentions: [DESK_TOKEN]}}
    the caller's key wins:
      call: *by_key
      exchanges: [{expect: {headers: {X-Api-Key: secret-key}}, reply: {}}]
      outcome: *ok
    the caller's scheme wins over an earlier one:
      call: {route: access/by_either, client: {token: secret-token}}
      exchanges: [*with_token]
      outcome: *ok
    the caller's credentials are not mixed with the environment's:
      call: {route: access/by_oauth, client: {credentials: {oauth: {access_token: secret-1}}}}
      exchanges: [*refused]
      outcome: *got_401

statuses:
  spec: specs/http
  is_newer: true
  client: *key
  scenarios:
    a result's status names its tag:
      call: &pay {route: billing/pay, arg: {id: 7}}
      exchanges:
        - expect: {path: /invoices/7/payments, headers: {Accept: "application/json, application/problem+json, text/html"}}
          reply: &receipt {json: {total: 5}}
      outcome: &done {result: {.tag: done, total: 5}}
    a tag that is made from headers:
      call: *pay
      exchanges: [{reply: {status: 202, headers: {Location: /jobs/1}}}]
      outcome: {result: {.tag: pending, location: /jobs/1}}
    a void tag:
      call: *pay
      exchanges: [{reply: {status: 204}}]
      outcome: {result: {.tag: unchanged}}
    a tag with a range and a list:
      call: {route: billing/settle}
      exchanges: [{reply: {status: 207, json: [{total: 5}]}}]
      outcome: {result: {.tag: parts, parts: [{total: 5}]}}
    a redirect that is a result is not followed:
      call: *pay
      exchanges: [{reply: {status: 303, headers: {Location: /jobs/1}}}]
      outcome: {result: {.tag: elsewhere, location: /jobs/1}}
    a success that no tag has:
      call: *pay
      exchanges: [{reply: {<<: *receipt, status: 201}}]
      outcome: {error: {kind: decode, status: 201}}
    a tag that lacks its header:
      call: *pay
      exchanges: [{reply: {status: 202}}]
      outcome: {error: {kind: decode, status: 202}}
    a further status of success:
      call: &refund {route: billing/refund, arg: {total: 5}}
      exchanges: [{reply: {<<: *receipt, status: 303, headers: {Location: /next}}}]
      outcome: &got_receipt {result: {total: 5}}
    the status and headers of a response:
      call: {<<: *refund, with_response: true}
      exchanges: [{reply: {<<: *receipt, status: 201, headers: {X-Left: "9"}}}]
      outcome: {<<: *got_receipt, status: 201, has_headers: {x-left: "9"}}

    an error's status names its tag:
      call: *pay
      exchanges: [{reply: {status: 404, headers: {Content-Type: application/problem+json}, json: &details {title: Oh}}}]
      outcome: {error: {kind: route, status: 404, class: not_found, value: {.tag: not_found, title: Oh}}}
    a void error ignores the body:
      call: *pay
      exchanges: [{reply: {status: 410, text: <html>}}]
      outcome: {error: {kind: route, class: null, value: {.tag: gone}}}
    retries come before an error with headers:
      call: *pay
      exchanges: [&spent {reply: {status: 429, headers: {X-Left: "0", Retry-After: "0"}, json: {reason: quota}}}, *spent, *spent]
      outcome: {error: {kind: route, class: rate_limited, value: {.tag: limited, left: 0, reason: quota}}}
    an error that is text:
      call: &settle {route: billing/settle}
      exchanges: [{reply: {status: 502, text: <h1>Oh</h1>}}]
      outcome: {error: {kind: route, class: server_error, value: {.tag: broken, broken: <h1>Oh</h1>}}}
    the narrowest range wins:
      call: *settle
      exchanges: [{reply: {status: 503}}]
      outcome: {error: {kind: route, value: {.tag: unavailable}}}
    any other status:
      call: *settle
      exchanges: [{reply: {status: 422, json: *details}}]
      outcome: {error: {kind: route, class: unprocessable, value: {.tag: failed, title: Oh}}}
    a body that is not the tag's value:
      call: *settle
      exchanges: [{reply: {status: 404, text: <html>}}]
      outcome: {error: {kind: http, status: 404, class: not_found}}
    a tagged error with a range:
      call: &audit {route: billing/audit}
      exchanges: [{reply: {status: 403, json: {.tag: denied}}}]
      outcome: {error: {kind: route, class: forbidden, value: {.tag: denied}}}
    a tagged error with any status:
      call: *audit
      exchanges: [{reply: {status: 409, json: {.tag: crashed}}}]
      outcome: {error: {kind: route, class: conflict, value: {.tag: crashed}}}
    a bad request:
      call: *audit
      exchanges: [{reply: {status: 400}}]
      outcome: {error: {kind: http, class: bad_request}}

    one idempotency key for all attempts:
      call: *pay
      exchanges: [{reply: {status: 500}}, *cut, {reply: *receipt}]
      distinct: {Idempotency-Key: 1}
      outcome: *done
    another idempotency key for each call:
      call: {<<: *refund, repeat: 2}
      exchanges: [{reply: *receipt}, {reply: *receipt}]
      distinct: {X-Once: 2}
      outcome: *got_receipt
    another idempotency key for each page:
      call: {route: billing/list_receipts, arg: {}, pages: true}
      exchanges: [{reply: {json: {receipts: [], cursor: c1}}}, {reply: {json: {receipts: [{total: 5}]}}}]
      distinct: {Idempotency-Key: 2}
      outcome: {items: [{total: 5}]}
    an idempotency key from a field:
      call: {route: billing/refund, arg: {total: 5, key: mine}}
      exchanges: [{expect: {headers: {X-Once: mine}}, reply: *receipt}]
      outcome: *got_receipt
    an idempotency key from the caller:
      call: {<<: *pay, client: {headers: {idempotency-key: mine}}}
      exchanges: [{expect: {headers: {Idempotency-Key: mine}}, reply: *receipt}]
      outcome: *done
    a route's timeout outlasts the client's:
      call: {route: billing/wait, client: {timeout_ms: 200}}
      exchanges: [{reply: {<<: *receipt, wait_ms: 800}}]
      outcome: *got_receipt

bodies:
  spec: specs/http
  is_newer: true
  client: *key
  scenarios:
    text each way:
      call: &convert {route: media/convert, arg: "# Zoë\r\n"}
      exchanges:
        - expect: {body: "# Zoë\r\n", headers: {Content-Type: text/markdown}}
          reply: {text: "<h1>\"Zoë\"</h1>", headers: {Content-Type: text/html, X-Words: "1"}}
      outcome: {result: {words: 1, html: "<h1>\"Zoë\"</h1>"}}
    empty text:
      call: {route: media/convert, arg: ""}
      exchanges: [{expect: {size: 0, headers: {Content-Type: text/markdown}}, reply: {headers: {X-Words: "0"}}}]
      outcome: {result: {words: 0, html: ""}}
    text in Latin-1:
      call: *convert
      exchanges: [{reply: {bytes: Zoë, headers: {Content-Type: text/html; charset="ISO-8859-1", X-Words: "1"}}}]
      outcome: {result: {words: 1, html: Zoë}}
    text that is not UTF-8:
      call: *convert
      exchanges: [{reply: {bytes: Zoë, headers: {Content-Type: text/html, X-Words: "1"}}}]
      outcome: {error: {kind: decode}}
    JSON with its own media type:
      call: {route: media/annotate, arg: &remark {text: hi}}
      exchanges:
        - expect: {body: '{"text":"hi"}', headers: {Content-Type: application/vnd.desk+json, Accept: "application/vnd.desk+json, application/problem+json, application/json, text/html"}}
          reply: {json: *remark}
      outcome: {result: *remark}
    bytes with their own media type:
      call: {route: media/checksum, arg: aGk=}
      exchanges: [{expect: {body: hi, headers: {Content-Type: application/x-protobuf}}, reply: {bytes: "\xff\0"}}]
      outcome: {result: /wA=}

    a file as the argument:
      call: {route: media/put_file, arg: {content: aGk=, name: a b.txt, media_type: text/plain}}
      exchanges:
        - expect: {body: hi, headers: {Content-Type: text/plain, Content-Length: "2", Content-Disposition: attachment; filename="a b.txt"}}
          reply: {}
      outcome: *ok
    a file without a name or a type:
      call: {route: media/put_file, arg: &hi {content: aGk=}}
      exchanges: [{expect: {raw: hi, headers: {Content-Disposition: null}}, reply: {}}]
      outcome: *ok
    a file's name stays text:
      call: {route: media/put_file, arg: {<<: *hi, name: "\"é\"\r\nX-Admin: 1"}}
      exchanges: [{expect: {headers: {Content-Disposition: "attachment; filename*=UTF-8''%22%C3%A9%22%0D%0AX-Admin%3A%201"}}, reply: {}}]
      outcome: *ok
    a file's media type that a header cannot hold:
      call: {route: media/put_file, arg: &smuggler {<<: *hi, media_type: "a/b\r\nX-Admin: 1"}}
      outcome: *invalid
    a file as the result:
      call: &get_file {route: media/get_file}
      exchanges:
        - expect: {headers: {Accept-Encoding: identity}}
          reply: {text: hi, headers: {Content-Disposition: 'attachment; filename="a;\"b\".txt"'}}
      outcome: {result: {content: aGk=, name: 'a;"b".txt', media_type: text/plain}}
    a file's encoded name wins, and loses its folders:
      call: *get_file
      exchanges: [{reply: {text: hi, headers: {Content-Disposition: "inline; FILENAME*=utf-8'en'..%2Fx%5C%C3%A9.txt; filename=e.txt"}}}]
      outcome: {result: {content: aGk=, name: é.txt, media_type: text/plain}}
    a file's name that is a folder:
      call: *get_file
      exchanges: [{reply: {text: hi, headers: {Content-Disposition: attachment; filename=..}}}]
      outcome: {result: {content: aGk=, media_type: text/plain}}
    a file that ends early:
      call: *get_file
      exchanges: [{reply: {stream: 100000, fault: cut_in_body}}]
      outcome: {error: {kind: transport}}
    a chunked file that is cut short:
      call: *get_file
      exchanges: [{reply: {lines: some content, fault: cut_after_body}}]
      outcome: {error: {kind: transport}}
    a file in a field, each way:
      call: {route: media/put_picture, arg: {name: me, image: *hi}}
      exchanges:
        - expect: {path: /picture, body: hi, headers: {Content-Type: image/png, X-Name: me}}
          reply: {text: ho, headers: {Content-Type: image/png, X-Name: me}}
      outcome: {result: {name: me, image: {content: aG8=, media_type: image/png}}}
    a file is fetched from where a 302 says:
      call: {route: media/put_picture, arg: {name: me, image: *hi}}
      exchanges:
        - reply: {status: 302, headers: {Location: /stored}}
        - {expect: {method: GET, path: /stored, size: 0}, reply: {text: ho, headers: {X-Name: me}}}
      outcome: {result: {name: me, image: {content: aG8=, media_type: text/plain}}}
    a file in a tag:
      call: {route: media/export}
      exchanges: [{reply: {text: hi}}]
      outcome: {result: {.tag: ready, ready: {content: aGk=, media_type: text/plain}}}
    an error instead of a file:
      call: {route: media/export}
      exchanges: [{reply: {status: 404, json: *details}}]
      outcome: {error: {kind: route, value: {.tag: not_found, title: Oh}}}
    files in a form:
      call:
        route: media/attach
        arg:
          title: Hi
          cover: *hi
          pages: [{content: MQ==, name: "é\"\n.txt", media_type: text/plain}, {content: Mg==}]
          source: https://example.com/a
          remark: *remark
          labels: {a: b}
      exchanges:
        - expect:
            parts:
              - [title, null, null, Hi]
              - [cover, cover, image/png, hi]
              - [pages, é%22%0A.txt, text/plain, "1"]
              - [pages, pages, application/octet-stream, "2"]
              - [source, null, null, "https://example.com/a"]
              - [remark, null, application/vnd.desk+json, '{"text":"hi"}']
              - ["labels[a]", null, null, b]
          reply: {}
      outcome: *ok
    a choice's file in a form:
      call: {route: media/attach, arg: {title: Hi, pages: *hi, source: *hi}}
      exchanges:
        - expect: {parts: [[title, null, null, Hi], [pages, pages, application/octet-stream, hi], [source, source, application/octet-stream, hi]]}
          reply: {}
      outcome: *ok
    a part's media type that a header cannot hold:
      call: {route: media/attach, arg: {title: Hi, cover: *smuggler}}
      outcome: *invalid

    nested values in a form:
      call: {route: media/order, arg: {items: [{price: 0.0000001, tags: [a b, c]}, {size: small, tags: []}], metadata: {é: "1"}, gift: {tags: [é]}}}
      exchanges:
        - expect:
            headers: {Content-Type: application/x-www-form-urlencoded}
            body: "items%5B0%5D%5Bprice%5D=0.0000001&items%5B0%5D%5Btags%5D%5B0%5D=a%20b&items%5B0%5D%5Btags%5D%5B1%5D=c\
              &items%5B1%5D%5Bsize%5D=small&metadata%5B%C3%A9%5D=1&gift=%7B%22tags%22%3A%5B%22%C3%A9%22%5D%7D"
          reply: {}
      outcome: *ok
    cleared fields in a form:
      call: {route: media/order, arg: {metadata: null, note: null}}
      exchanges: [{expect: {body: metadata=&note=}, reply: {}}]
      outcome: *ok
    a key with a bracket:
      call: {route: media/order, arg: {metadata: {"a][admin": "1"}}}
      outcome: *invalid
    an item that would be left out:
      call: {route: media/order, arg: {items: [{}, {size: small}]}}
      outcome: *invalid
    choices and nested values in a URL:
      call: {route: media/find, arg: {id: a/b, created: {gte: -1}, filter: {size: large}, size: small, ids: [1, 2]}}
      exchanges:
        - expect: {target: "/find/a%2Fb?created%5Bgte%5D=-1&filter=%7B%22size%22%3A%22large%22%7D&size=small&ids=1,2&version=2"}
          reply: {headers: {X-Mark: "18446744073709551615"}}
      outcome: {result: {mark: 18446744073709551615}}
    single values of choices in a URL:
      call: &find {route: media/find, arg: {id: 7, created: 5, ids: 1}}
      exchanges: [{expect: {target: "/find/7?created=5&ids=1&version=2"}, reply: {headers: {X-Mark: "true"}}}]
      outcome: {result: {mark: true}}
    a header that is a choice's string:
      call: *find
      exchanges: [{reply: {headers: {X-Mark: "-1"}}}]
      outcome: {result: {mark: "-1"}}
    a header that is a choice's list:
      call: *find
      exchanges: [{reply: {headers: {X-Mark: "a, b"}}}]
      outcome: {result: {mark: [a, b]}}

dropbox_app:
  spec: specs/dropbox_app
  base_path: /2
  arguments: [--option, "idempotent=store/*_again"]
  is_newer: true
  scenarios:
    a refresh token:
      call: {route: store/stat, client: &dropbox_user {token: null, credentials: {oauth: {client_id: key, client_secret: secret, refresh_token: secret-r}}}}
      exchanges:
        - {expect: {path: /oauth2/token, form: {grant_type: [refresh_token], refresh_token: [secret-r]}}, reply: *token_1}
        - reply: &expired {status: 401, json: {error_summary: expired_access_token/, error: {.tag: expired_access_token}}}
        - {expect: {path: /oauth2/token}, reply: {json: {access_token: secret-2}}}
        - {expect: {path: /2/store/stat, headers: {Authorization: Bearer secret-2}}, reply: &entry {json: {name: a}}}
      outcome: &got_entry {result: {name: a}}
    a client derived with OAuth no longer sends the plain token:
      call: {route: store/stat, derive: {credentials: {oauth: {access_token: secret-2}}}}
      exchanges: [{expect: {headers: {Authorization: Bearer secret-2}}, reply: *entry}]
      outcome: *got_entry
    the OAuth client is the app:
      call: {route: store/check_app, client: *dropbox_user}
      exchanges: [{expect: {headers: {Authorization: Basic a2V5OnNlY3JldA==}}, reply: *entry}]
      outcome: *got_entry
    a typed 401:
      call: &stat {route: store/stat}
      exchanges: [{reply: *expired}]
      outcome: {error: {kind: http, class: unauthorized, rejection: {name: AuthError, value: {.tag: expired_access_token}}}}
    a 401 that is not typed:
      call: *stat
      exchanges: [{reply: {status: 401, text: "no"}}]
      outcome: {error: {kind: http, status: 401, rejection: null}}
    a typed 403:
      call: *stat
      exchanges: [{reply: {status: 403, json: {error: {.tag: suspended}}}}]
      outcome: {error: {kind: http, class: forbidden, rejection: {name: AccessError, value: {.tag: suspended}}}}
    a 403 with the route's tag:
      call: *stat
      exchanges: [{reply: {status: 403, json: {error: {.tag: busy}}}}]
      outcome: {error: {kind: route, value: {.tag: busy}}}
    a typed 422:
      call: *stat
      exchanges: [{reply: {status: 422, json: {error: {.tag: no_permission}}}}]
      outcome: {error: {kind: http, rejection: {name: PathRootError, value: {.tag: no_permission}}}}
    a typed 429:
      call: {route: store/check_app, client: {max_retries: 0}}
      exchanges: [{reply: {status: 429, json: {error: &rate {reason: {.tag: too_many_requests}, retry_after: 7}}}}]
      outcome: {error: {kind: http, class: rate_limited, rejection: {name: RateLimitError, value: *rate}}}
    acting as a member, under a root:
      call: {route: store/stat, client: &member {settings: {select_user: "dbmid:1", path_root: {.tag: root, root: é}}}, derive: {settings: {select_admin: "dbmid:2"}}}
      exchanges:
        - expect: {headers: {Dropbox-API-Select-User: "dbmid:1", Dropbox-API-Select-Admin: "dbmid:2", Dropbox-API-Path-Root: '{".tag":"root","root":"\u00e9"}'}}
          reply: *entry
      outcome: *got_entry
    a member that a header cannot hold:
      call: {route: store/stat, client: {settings: {select_user: "a\r\nX-Admin: 1"}}}
      outcome: *invalid
    a long poll outlasts the client's timeout, and acts as nobody:
      call: {route: store/watch, arg: {}, client: {<<: *member, timeout_ms: 200}}
      exchanges:
        - expect: {headers: {Authorization: null, Dropbox-API-Select-User: null, Dropbox-API-Path-Root: null}}
          reply: {<<: *entry, wait_ms: 800}
      outcome: *got_entry
    a long poll whose timeout no clock can hold:
      call: {route: store/watch, arg: {timeout: 18446744073709551615}}
      exchanges: [{reply: *entry}]
      outcome: *got_entry
    the option makes a route safe to retry:
      call: {route: store/stat_again}
      exchanges: [{reply: {status: 500}}, {reply: *entry}]
      outcome: *got_entry
    the option leaves other routes alone:
      call: *stat
      exchanges: [{reply: {status: 500}}]
      outcome: {error: {kind: http, class: server_error}}
