"""An OAuth 2 authorization server on loopback. oauthlib speaks the protocol, and this file only stores its data."""

import base64
import threading
import time
from types import SimpleNamespace
from urllib.parse import unquote_plus

from oauthlib import oauth2

from .loopback import LoopbackServer, QuietHandler

# Each app's secret. One without is a public client, which must use PKCE.
APPS = {"service": "secret:+/ %", "desktop": None}
REDIRECT_URI = "http://127.0.0.1:1/done?from=app"
SCOPES = {"read", "pay"}


class Store(oauth2.RequestValidator):
    """A code and a refresh token each work once, so a client that fetches twice with one fails."""

    def __init__(self):
        self.codes, self.access_tokens, self.refresh_tokens = {}, {}, {}

    def client_authentication_required(self, request, *_, **__):
        return request.client_id != "desktop"

    def authenticate_client(self, request, *_, **__):
        login = base64.b64decode(request.headers.get("Authorization", "").removeprefix("Basic ")).decode()
        app, _, secret = map(unquote_plus, login.partition(":"))
        request.client_id, request.client = app, SimpleNamespace(client_id=app)
        return APPS.get(app) == secret

    def validate_client_id(self, client_id, request, *_, **__):
        request.client = SimpleNamespace(client_id=client_id)
        return client_id in APPS

    authenticate_client_id = validate_client_id

    def validate_grant_type(self, client_id, grant_type, *_, **__):
        return grant_type != "client_credentials" or APPS[client_id] is not None

    def validate_response_type(self, _client_id, response_type, *_, **__):
        return response_type == "code"

    def validate_redirect_uri(self, _client_id, redirect_uri, *_, **__):
        return redirect_uri == REDIRECT_URI

    def confirm_redirect_uri(self, _client_id, code, redirect_uri, *_, **__):
        return redirect_uri == self.codes[code].redirect_uri

    def validate_scopes(self, _client_id, scopes, *_, **__):
        return set(scopes) <= SCOPES

    def get_default_scopes(self, *_, **__):
        return []

    def is_pkce_required(self, *_):
        return True

    def save_authorization_code(self, _client_id, code, request, *_, **__):
        self.codes[code["code"]] = request

    def validate_code(self, _client_id, code, _client, request, *_, **__):
        request.scopes = code in self.codes and self.codes[code].scopes
        return code in self.codes

    def get_code_challenge(self, code, _request):
        return self.codes[code].code_challenge

    def get_code_challenge_method(self, code, _request):
        return self.codes[code].code_challenge_method

    def invalidate_authorization_code(self, _client_id, code, *_, **__):
        del self.codes[code]

    def save_bearer_token(self, token, request, *_, **__):
        self.access_tokens[token["access_token"]] = request.scopes
        self.refresh_tokens.pop(request.refresh_token, None)
        if "refresh_token" in token:
            self.refresh_tokens[token["refresh_token"]] = request.scopes

    def validate_refresh_token(self, refresh_token, *_, **__):
        return refresh_token in self.refresh_tokens

    def get_original_scopes(self, refresh_token, *_, **__):
        return self.refresh_tokens[refresh_token]

    def validate_bearer_token(self, token, scopes, _request):
        return token in self.access_tokens and set(scopes) <= set(self.access_tokens[token])


class OAuthServer(LoopbackServer):
    """Serves `/authorize` and `/oauth/token`. Any other path needs a token with the scope `read`."""

    request_queue_size = 256

    def __init__(self, token_delay_seconds=0):
        super().__init__(OAuthHandler)
        self.store, self.lock, self.token_delay_seconds = Store(), threading.Lock(), token_delay_seconds
        self.endpoints = oauth2.Server(self.store)
        # The path and the status of each request.
        self.seen = []

    def statuses(self, path):
        return [status for seen, status in self.seen if seen == path]


class OAuthHandler(QuietHandler):
    def serve(self):
        server, path = self.server, self.path.partition("?")[0]
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        if path == "/oauth/token":
            time.sleep(server.token_delay_seconds)
        with server.lock:
            headers, text, status = self.respond(path, (server.url + self.path, self.command, body, dict(self.headers)))
            server.seen.append((path, status))
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(text or "")}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write((text or "").encode())

    do_GET = do_POST = serve

    def respond(self, path, request):
        endpoints = self.server.endpoints
        if path == "/oauth/token":
            return endpoints.create_token_response(*request)
        if path == "/authorize":
            scopes, _ = endpoints.validate_authorization_request(*request)
            return endpoints.create_authorization_response(*request, scopes=scopes)
        is_valid, _ = endpoints.verify_request(*request, scopes=["read"])
        return {}, "", 200 if is_valid else 401
