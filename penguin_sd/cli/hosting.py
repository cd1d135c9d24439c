"""The commands of a host: `app` serves the app, and `rooms`, `backup` and `tidy` look after its store."""

import errno
import os
import runpy
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Callable, Sized
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any

import typer

from penguin_sd.cli.console import JsonOption, notice, print_json, print_table
from penguin_sd.datasets import SHIPPED
from penguin_sd.errors import InputError
from penguin_sd.words import counted

# --- `penguin-sd app`: serve the app.

USUAL_PORTS = range(8501, 8521)
LOOPBACK, EVERY_INTERFACE = "127.0.0.1", "0.0.0.0"

DataDirOption = Annotated[
    Path | None, typer.Option("--data-dir", help="Where work is saved. Default: your user data folder.")
]


def app_command(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Default: the first free one from 8501.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
    workshop: Annotated[
        bool, typer.Option("--workshop", help="Serve everyone on the local network, not just this computer.")
    ] = False,
    data_dir: DataDirOption = None,
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Also answer to this host name. Repeatable.")
    ] = None,
    access_code: Annotated[
        str | None,
        typer.Option(
            metavar="CODE",
            help="Ask each browser for this code, once. PENGUIN_SD_ACCESS_CODE does the same, and does not "
            "show in the list of processes.",
        ),
    ] = None,
) -> None:
    """Open the app in a browser."""
    from penguin_sd.store import DATA_DIR_VARIABLE, open_store
    from penguin_sd.ui.server import access
    from penguin_sd.ui.server.guards import allow_hosts, local_addresses

    allow_hosts(allow_host or [])
    if access_code is not None:
        os.environ[access.CODE_VARIABLE] = access_code
    has_code = bool(access.access_code())
    address = EVERY_INTERFACE if workshop else LOOPBACK
    port = free_port(address, port)
    database = open_store(data_dir and data_dir.expanduser()).database
    folder = database.path.parent
    os.environ[DATA_DIR_VARIABLE] = str(folder)
    print(f"Penguin SD is at http://localhost:{port}")
    if workshop:
        print("Workshop mode: everyone on the local network can open it. No internet is needed.")
        for local in (found := local_addresses()):
            print(f"Teams join at http://{local}:{port}/workshop")
        if not found:
            print("This computer is on no network yet. Once it is, the Workshop page shows the address.")
    else:
        print("Only this computer can open it. For the local network, use: penguin-sd app --workshop")
    if has_code:
        print("Each browser is asked for the access code, unless it comes by a room's QR code.")
    if cause := database.obstacle():
        print(f"NOTHING IS BEING KEPT. {cause} Mend {folder}, or choose another with --data-dir.")
    else:
        print(f"Work is saved in {folder}")
    print("Press Ctrl+C to stop.", flush=True)
    if not no_browser:
        threading.Thread(target=_open_browser, args=(port,), daemon=True).start()
    _serve(address, port)


def free_port(address: str, wanted: int | None) -> int:
    """The wanted port, or else the first usual one, if `localhost` reaches no other server there."""
    # A browser tries IPv6 first. Windows and macOS let loopback be bound beside a server on every interface.
    behind_localhost = [LOOPBACK, "::1", *([] if sys.platform == "linux" else [EVERY_INTERFACE, "::"])]
    for port in [wanted] if wanted else USUAL_PORTS:
        try:
            for interface in {address, *behind_localhost}:
                _try_to_bind(interface, port)
            return port
        except OSError as error:
            is_busy = error.errno == errno.EADDRINUSE
    if wanted:
        cause = "is in use, perhaps by Penguin SD itself" if is_busy else "is not open to this user"
        raise InputError(f"Port {wanted} {cause}. Choose another with --port, or leave --port out.")
    raise InputError(f"Ports {USUAL_PORTS[0]} to {USUAL_PORTS[-1]} are all in use. Give one with --port.")


def _try_to_bind(address: str, port: int) -> None:
    """It does not listen, which would make a firewall ask for permission."""
    is_ipv6 = ":" in address
    try:
        with socket.socket(socket.AF_INET6 if is_ipv6 else socket.AF_INET) as probe:
            # This passes over a stopped server's last connections. On Windows it would pass over a live server.
            if sys.platform != "win32":
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((address, port))
    except OSError as error:
        is_taken = error.errno == errno.EADDRINUSE or isinstance(error, PermissionError)
        # Any other failure on IPv6 means that the computer has none.
        if is_taken or not is_ipv6:
            raise


def wait_for_port(port: int, keep_waiting: Callable[[], bool] = lambda: True) -> bool:
    """Whether something came to listen on this port of loopback."""
    while keep_waiting():
        with socket.socket() as probe:
            if probe.connect_ex((LOOPBACK, port)) == 0:
                return True
        time.sleep(0.02)
    return False


def _open_browser(port: int) -> None:
    # With no desktop, a text browser would take over the terminal.
    has_desktop = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & os.environ.keys()
    if has_desktop and wait_for_port(port):
        webbrowser.open(f"http://localhost:{port}")


def _serve(address: str, port: int) -> None:
    launcher = str(SHIPPED / "app.py")
    # Streamlit reads the .streamlit folder beside the script that it takes to be running.
    sys.argv = [launcher]
    options = {
        "server.address": address,
        "server.port": port,
        "server.headless": True,
        "logger.hideWelcomeMessage": True,
        "logger.level": "warning",
    }
    runpy.run_path(launcher)["app"].run(config=options)


# --- Looking after the store, while the app runs or not.


def _store_in(data_dir: Path | None, must_exist: bool = True) -> Path:
    from penguin_sd.store import FILE_NAME, data_folder

    folder = data_dir.expanduser() if data_dir else data_folder()
    if must_exist and not (folder / FILE_NAME).exists():
        raise InputError(f"{folder} holds no store. Give the folder that the app names when it starts.")
    return folder / FILE_NAME


def _print_rows(title: str, rows: list[dict[str, Any]]) -> None:
    """The rows of the command's JSON, under their keys. A workspace's long id is cut short."""
    if rows:
        header = [key.replace("_", " ").capitalize() for key in rows[0]]
        cells = ([cell[:8] if key == "id" else str(cell) for key, cell in row.items()] for row in rows)
        print_table(title, header, cells)


def rooms_command(
    data_dir: DataDirOption = None,
    delete: Annotated[
        str | None, typer.Option(metavar="CODE", help="Delete the room with this join code, and its games.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """List the workshop rooms on this computer, with the key that runs each."""
    from penguin_sd.game.rooms import grouped, tidy_code
    from penguin_sd.store import Store
    from penguin_sd.store.database import Database

    path = _store_in(data_dir, must_exist=data_dir is not None)
    folder = path.parent
    desks = Store(Database(path)).rooms.every_desk() if path.exists() else []
    views = {room.code: (desk, room, teams) for desk in desks for room, teams in [desk.view()]}
    if delete is not None:
        if (code := tidy_code(delete)) not in views:
            raise InputError(f"No room has the join code {code}. List the rooms with: penguin-sd rooms")
        views.pop(code)[0].delete()
        notice(f"Deleted room {code}.")
    rooms = [
        {
            "code": room.code,
            "name": room.name,
            "opened": room.opened_at.astimezone().isoformat(" ", "minutes"),
            "state": "ended" if room.has_ended else "open",
            "teams": len(teams),
            "key": grouped(desk.key),
        }
        for desk, room, teams in views.values()
    ]
    if as_json:
        print_json(rooms)
    elif rooms:
        _print_rows(f"Rooms in {folder}", rooms)
        notice("To run a room, enter its key on the Workshop page, under Use a key.")
    else:
        print(f"There are no rooms in {folder}.")


def backup_command(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write the copy, as in backup.sqlite.")],
    data_dir: DataDirOption = None,
) -> None:
    """Copy every workspace and room to one file. The app may be running."""
    from penguin_sd.store import FILE_NAME
    from penguin_sd.store.upkeep import back_up

    path, out = _store_in(data_dir), out.expanduser()
    back_up(path, out)
    print(f"Copied the store in {path.parent} to {out}. It holds everyone's work, and the rooms' keys.")
    print(f"To restore it, put it in an empty folder as {FILE_NAME}, and give that folder as --data-dir.")


def tidy_command(
    data_dir: DataDirOption = None,
    days: Annotated[
        int, typer.Option(min=1, max=36_500, help="What counts as old: unused for more than this.")
    ] = 180,
    remove: Annotated[bool, typer.Option("--remove", help="Remove what is listed, after asking.")] = False,
    yes: Annotated[bool, typer.Option("--yes", help="With --remove, do not ask.")] = False,
    as_json: JsonOption = False,
) -> None:
    """List old rooms and unused workspaces. Nothing is removed without --remove."""
    from penguin_sd.store import upkeep
    from penguin_sd.store.database import Database

    database = Database(_store_in(data_dir))
    since = datetime.now(UTC).date() - timedelta(days=days)
    unused = upkeep.unused_since(database, since)
    if not as_json:
        _print_rows("Old rooms", list(map(dict, unused.rooms)))
        _print_rows("Unused workspaces", list(map(dict, unused.workspaces)))
    if remove and any(unused) and not yes and not _agrees(f"Remove {_amount(*unused)} for good?"):
        raise InputError("Nothing was removed. To remove without being asked, add --yes.")
    if remove:
        unused = upkeep.remove(database, unused, since)
    if as_json:
        print_json(
            {kind: list(map(dict, rows)) for kind, rows in unused._asdict().items()} | {"removed": remove}
        )
    elif remove:
        print(f"Removed {_amount(*unused)}.")
    elif any(unused):
        print(f"Nothing was removed. --remove would remove {_amount(*unused)}, unused since before {since}.")
    else:
        print(f"Every room and workspace has been used since {since}.")


def _amount(rooms: Sized, workspaces: Sized) -> str:
    return f"{counted(len(rooms), 'rooms')} and {counted(len(workspaces), 'workspaces')}"


def _agrees(question: str) -> bool:
    try:
        return typer.confirm(question, err=True)
    except typer.Abort:  # There is nobody to ask.
        return False
