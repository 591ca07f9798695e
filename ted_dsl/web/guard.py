"""Letting only the user's own page through. A spec can read any of their files."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_FORM_BYTES = 100_000  # that an upload has beside its file
_NOT_OURS = "Open the address that ted-dsl serve printed, with its token."


class Guard:
    """Every request and socket needs this run's token, and this server's `Host` and `Origin`.

    The token comes in the address, and from then on in a cookie.
    """

    def __init__(self, app: ASGIApp, port: int, token: str, most_bytes: int) -> None:
        self._app, self._token, self._most_bytes = app, token, most_bytes + _FORM_BYTES
        self._hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}
        self._cookie = f"ted-dsl-{port}"  # cookies know no ports

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        connection = HTTPConnection(scope)
        refusal = self._refusal(connection)
        if refusal and scope["type"] == "websocket":
            return await send({"type": "websocket.close", "code": 1008})
        if refusal:
            return await refusal(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._add_headers(MutableHeaders(scope=message), connection)
            await send(message)

        return await self._app(scope, receive, send_with_headers)

    def _refusal(self, connection: HTTPConnection) -> PlainTextResponse | None:
        headers = connection.headers
        host = headers.get("host")
        is_own = host in self._hosts and headers.get("origin") in (None, f"http://{host}")
        tokens = connection.query_params.get("token"), connection.cookies.get(self._cookie)
        if not (is_own and any(map(self._is_token, tokens))):
            return PlainTextResponse(_NOT_OURS, 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("A request must state its length.", 411)
        if int(headers.get("content-length", 0)) > self._most_bytes:
            return PlainTextResponse("The file is larger than the reader's limit.", 413)
        return None

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(), self._token.encode())

    def _add_headers(self, headers: MutableHeaders, connection: HTTPConnection) -> None:
        # Vue compiles its templates in the browser, which needs the two that are called unsafe.
        sources = "'self' 'unsafe-inline' 'unsafe-eval' data: blob:"
        socket = f"ws://{connection.headers['host']}"
        policy = f"default-src {sources} {socket}; frame-ancestors 'none'; form-action 'self'"
        headers["Content-Security-Policy"] = policy
        headers["Referrer-Policy"] = "same-origin"
        headers["X-Content-Type-Options"] = "nosniff"
        if "token" in connection.query_params:
            cookie = f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict"
            headers.append("Set-Cookie", cookie)
