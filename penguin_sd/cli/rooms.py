"""`penguin-sd rooms`: the workshop rooms on this computer, with their keys."""

from typing import Annotated

import typer

from penguin_sd.cli.app_command import DataDirOption
from penguin_sd.cli.console import JsonOption, notice, print_json, print_table
from penguin_sd.errors import InputError


def command(
    data_dir: DataDirOption = None,
    delete: Annotated[
        str | None, typer.Option(metavar="CODE", help="Delete the room with this join code, and its games.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """List the workshop rooms on this computer, with the key that runs each."""
    from penguin_sd.game.rooms import grouped, tidy_code
    from penguin_sd.store import FILE_NAME, data_folder, open_store

    folder = data_dir.expanduser() if data_dir else data_folder()
    if data_dir and not (folder / FILE_NAME).exists():
        raise InputError(f"{folder} holds no store. Give the folder that the app names when it starts.")
    desks = open_store(folder).rooms.every_desk() if (folder / FILE_NAME).exists() else []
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
        header = ("Join code", "Name", "Opened", "State", "Teams", "Key")
        print_table(f"Rooms in {folder}", header, ([str(cell) for cell in room.values()] for room in rooms))
        notice("To run a room, enter its key on the Workshop page, under Use a key.")
    else:
        print(f"There are no rooms in {folder}.")
