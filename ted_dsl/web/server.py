"""Serving the page to this machine alone."""

import os
import secrets
import socket
import sys
import threading
import webbrowser
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui
from starlette.types import ASGIApp, Receive, Scope, Send

from ted_dsl.editor.draft import MOST_DATA_BYTES
from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.report.text.translation import speaking
from ted_dsl.web.guard import Guard
from ted_dsl.web.page import Site

_HOST = "127.0.0.1"
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">'
    '<rect x="3" y="1" width="10" height="14" rx="4" fill="#0072b2"/></svg>'
)
_PATIENCE = 60.0  # seconds for which a page may be silent, as while the engine compiles


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((_HOST, port))
    except OSError as cause:
        message = f"cannot listen on port {port}: {os.strerror(cause.errno or 0)}"
        raise TedError(
            Diagnostic(message, None, "leave out --port, to take any free one")
        ) from None


def _application(site: Site) -> ASGIApp:
    served = FastAPI(docs_url=None, redoc_url=None, openapi_url=None)
    ui.page("/", response_timeout=_PATIENCE)(site.draw)
    app.on_startup(site.start)
    ui.run_with(
        served,
        title="ted-dsl",
        favicon=_ICON,
        tailwind=False,
        gzip_middleware_factory=None,
        binding_refresh_interval=None,
        reconnect_timeout=_PATIENCE,
        show_welcome_message=False,
    )

    async def in_its_language(scope: Scope, receive: Receive, send: Send) -> None:
        with speaking(site.language):
            await served(scope, receive, send)

    return in_its_language


def serve_page(spec: Path | None, port: int, language: str, *, opens_browser: bool) -> None:
    """Print the address, and serve until the process is ended."""
    site, listener, token = Site(spec, language), _listening(port), secrets.token_urlsafe(24)
    port = listener.getsockname()[1]
    guarded = Guard(_application(site), port, token, MOST_DATA_BYTES)
    address = f"http://{_HOST}:{port}/?token={token}"
    print(address, flush=True)
    print("The page is at that address, for this machine alone. Ctrl-C ends it.", file=sys.stderr)
    if opens_browser:  # a browser that runs in the terminal would block
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    config = uvicorn.Config(
        guarded, log_level="error", proxy_headers=False, timeout_graceful_shutdown=1
    )
    uvicorn.Server(config).run([listener])
