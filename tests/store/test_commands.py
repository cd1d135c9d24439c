"""`penguin-sd app` and `penguin-sd rooms`."""

import json
import os
import socket
import subprocess
import sys
from contextlib import nullcontext
from http.client import HTTPConnection
from types import SimpleNamespace

import psutil
import pytest
from typer.testing import CliRunner
from websockets import InvalidStatus
from websockets.sync.client import connect

from penguin_sd.cli import app, hosting
from penguin_sd.errors import InputError
from penguin_sd.store import DATA_DIR_VARIABLE, FILE_NAME
from penguin_sd.store.database import StoreError
from penguin_sd.store.rooms import Visitor
from penguin_sd.ui.server.guards import COOKIE


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def served(monkeypatch, tmp_path):
    """The addresses and ports that the command would have served."""
    calls = []
    monkeypatch.setenv(DATA_DIR_VARIABLE, str(tmp_path))
    monkeypatch.setattr(hosting, "_serve", lambda *place: calls.append(place))
    monkeypatch.setattr(hosting, "_open_browser", lambda port: None)
    return calls


def test_with_no_command_the_app_is_served_to_this_computer_alone(served):
    printed = run().output
    ((address, port),) = served
    assert address == "127.0.0.1"
    assert f"http://localhost:{port}" in printed and "Only this computer" in printed


def test_workshop_mode_says_so_and_prints_the_likeliest_address_first(served, monkeypatch):
    interfaces = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "wlan0": "192.168.4.20", "eth0": "10.0.0.9"}
    addresses = {
        name: [SimpleNamespace(family=socket.AF_INET, address=at)] for name, at in interfaces.items()
    }
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(
        psutil, "net_if_stats", lambda: {name: SimpleNamespace(isup=name != "eth0") for name in interfaces}
    )
    printed = run("app", "--workshop").output
    ((address, port),) = served
    assert address == "0.0.0.0" and "everyone on the local network" in printed
    assert [word for word in printed.split() if word.endswith("/workshop")] == [
        f"http://192.168.4.20:{port}/workshop",
        f"http://172.17.0.1:{port}/workshop",
    ]


def test_a_busy_port_is_named_if_it_was_asked_for_and_skipped_if_not(served, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with pytest.raises(InputError, match=f"{port}.*--port"):
            run("app", "--port", port)
        monkeypatch.setattr(hosting, "USUAL_PORTS", range(port, port + 20))
        run("app")
    assert served[0][1] > port


def test_a_damaged_store_stops_the_start(served, tmp_path):
    (tmp_path / FILE_NAME).write_text("not a database")
    with pytest.raises(StoreError, match="damaged"):
        run("app")
    assert not served


def test_the_person_at_the_server_recovers_a_key_and_deletes_a_room(store, setup):
    folder = store.database.path.parent
    code = store.rooms.open("lost laptop", "[bold]Monday", setup).view()[0].code
    assert "[bold]Monday" in run("rooms", "--data-dir", folder).stdout
    (listed,) = json.loads(run("rooms", "--data-dir", folder, "--json").stdout)
    assert store.rooms.take_over(Visitor("new laptop"), listed["key"]) == code
    with pytest.raises(InputError, match="AAAAAA"):
        run("rooms", "--data-dir", folder, "--delete", "AAAAAA")
    assert "There are no rooms" in run("rooms", "--data-dir", folder, "--delete", code.lower()).stdout
    with pytest.raises(InputError, match="folder"):
        run("rooms", "--data-dir", folder / "elsewhere")


def test_the_server_starts_without_waiting_for_the_heavy_libraries(pytestconfig):
    script = (
        "import sys, app, penguin_sd.cli; print({'numba', 'openpyxl', 'pandas', 'scipy'} & set(sys.modules))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", script], cwd=pytestconfig.rootpath).strip() == b"set()"
    )


@pytest.fixture(scope="module")
def launched(tmp_path_factory):
    """The real command, started in a folder that is not the checkout."""
    folder = tmp_path_factory.mktemp("elsewhere")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "penguin_sd", "app", "--no-browser", f"--port={port}", "--data-dir=work"]
    with subprocess.Popen(command, cwd=folder, env=os.environ, stdout=subprocess.DEVNULL) as server:
        try:
            assert hosting.wait_for_port(port, lambda: server.poll() is None)
            yield SimpleNamespace(host=f"127.0.0.1:{port}", folder=folder, pid=server.pid)
        finally:
            server.kill()


def visit(host, path, **headers):
    connection = HTTPConnection(host)
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    connection.close()
    return response.status, [one for one in response.headers.get_all("Set-Cookie", []) if COOKIE in one]


def test_the_launcher_listens_on_loopback_and_saves_where_it_was_told(launched):
    sockets = psutil.Process(launched.pid).net_connections()
    assert {one.laddr.ip for one in sockets} == {"127.0.0.1"}
    assert (launched.folder / "work" / FILE_NAME).is_file()


def test_each_visitor_gets_a_cookie_of_their_own_and_keeps_it(launched):
    (status, (first,)), (_, (second,)) = visit(launched.host, "/workshop"), visit(launched.host, "/")
    assert status == 200 and first != second and "HttpOnly; SameSite=Lax" in first
    assert visit(launched.host, "/game", Cookie=first.partition(";")[0]) == (200, [first])
    assert "guessable" not in visit(launched.host, "/", Cookie=f"{COOKIE}=guessable")[1][0]
    assert visit(launched.host, "/_stcore/health") == (200, [])


def test_only_the_apps_own_page_may_use_the_cookie(launched):
    stream = f"ws://{launched.host}/_stcore/stream"
    with connect(stream, origin=f"http://{launched.host}", proxy=None, open_timeout=60) as own:
        assert own.response.status_code == 101
    with pytest.raises(InvalidStatus, match="403"):
        connect(stream, origin="http://127.0.0.1:1", proxy=None)


@pytest.mark.parametrize(
    ("origin", "forwarded", "is_answered"),
    [
        ("http://192.168.4.20:{port}", {}, True),
        ("https://penguins.example", {"X-Forwarded-Proto": "https", "X-Forwarded-For": "192.0.2.7"}, True),
        ("http://other.example:{port}", {}, False),
    ],
    ids=["a team", "a proxy", "another site's name"],
)
def test_the_server_answers_only_to_its_own_names(launched, origin, forwarded, is_answered):
    address, port = launched.host.split(":")
    origin = origin.format(port=port)
    host = origin.partition("//")[2]
    assert visit(launched.host, "/", Host=host, **forwarded)[0] == (200 if is_answered else 403)
    # The name goes only into the headers: the connection is to our own server.
    with socket.create_connection((address, port)) as wire:
        options = {"sock": wire, "origin": origin, "additional_headers": forwarded, "open_timeout": 60}
        refusal = nullcontext() if is_answered else pytest.raises(InvalidStatus, match="403")
        with refusal, connect(f"ws://{host}/_stcore/stream", **options) as stream:
            assert stream.response.status_code == 101
