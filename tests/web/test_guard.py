"""Only the user's own page gets through."""

import http.client
import re
import socket
from urllib.parse import urlsplit

import pytest

from ted_dsl.cli import run
from tests.report import village
from tests.web.serving import serving

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
UPGRADE["Sec-WebSocket-Key"] = "dGhlIHNhbXBsZSBub25jZQ=="


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    with serving(folder, village.write(folder).name) as started:
        yield started


def asked(server, path, headers, method="GET"):
    connection = http.client.HTTPConnection(server.host, timeout=120)
    connection.request(method, path, headers=headers)
    return connection.getresponse()


def test_every_route_and_socket_needs_the_token_and_this_servers_host_and_origin(server):
    first = asked(server, f"/?{urlsplit(server.address).query}", {})
    page, cookie = first.read().decode(), first.getheader("Set-Cookie")
    assert first.status == 200
    assert {"HttpOnly", "SameSite=Strict"} <= set(cookie.split("; "))
    assert "frame-ancestors 'none'" in first.getheader("Content-Security-Policy")
    own = {"Cookie": cookie.partition(";")[0], "Origin": f"http://{server.host}"}
    upload = re.search(r"/_nicegui/client/[\w-]+/upload/\d+", page)[0]
    routes = [
        ("GET", "/", {}, 200),
        ("GET", re.search(r"/_nicegui/[^\"]+nicegui\.js", page)[0], {}, 200),
        ("GET", SOCKET.replace("websocket", "polling"), {}, 200),
        ("GET", SOCKET, UPGRADE, 101),
        ("POST", upload, {}, 200),
    ]
    port = server.host.partition(":")[2]
    strangers = [
        {"Cookie": ""},
        {"Cookie": own["Cookie"][:-1]},
        {"Cookie": own["Cookie"] + "é"},
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Host": f"elsewhere.invalid:{port}", "Origin": f"http://elsewhere.invalid:{port}"},
    ]
    for method, path, headers, status in routes:
        assert asked(server, path, headers | own, method).status == status, path
        for stranger in strangers:
            assert asked(server, path, headers | own | stranger, method).status == 403, stranger
    assert asked(server, upload, own | {"Content-Length": str(10**9)}, "POST").status == 413
    assert asked(server, upload, own | {"Transfer-Encoding": "chunked"}, "POST").status == 411


def test_it_listens_on_the_loopback_address_alone(server):
    address = urlsplit(server.address)
    assert address.hostname == "127.0.0.1"
    with socket.socket() as own:  # this fails if the server holds the port on every address
        own.bind(("127.0.0.2", address.port))


def test_a_port_in_use_a_missing_spec_and_a_missing_extra_are_explained(
    tmp_path, capsys, monkeypatch
):
    with socket.create_server(("127.0.0.1", 0)) as own:
        assert run(["serve", "--port", str(own.getsockname()[1])]) == 2
    assert "leave out --port" in capsys.readouterr().err
    assert run(["serve", str(tmp_path / "absent.ted")]) == 2
    assert "cannot read" in capsys.readouterr().err
    monkeypatch.setattr("ted_dsl.cli.serve.find_spec", lambda name: None)
    assert run(["serve"]) == 2
    assert 'pip install ".[web]"' in capsys.readouterr().err
