"""Whether a file is on a network drive."""

import sys
from pathlib import Path

import psutil

_NETWORK_FILE_SYSTEMS = ("afpfs", "cifs", "fuse.sshfs", "nfs", "smb", "webdav")


def is_on_network(path: Path) -> bool:
    real = path.resolve()
    if sys.platform == "win32":
        # A mapped drive resolves to its share, \\server\share. \\?\C: is a local drive's long form.
        return real.drive.startswith("\\\\") and not real.drive.endswith(":")
    mounts = [mount for mount in psutil.disk_partitions(all=True) if real.is_relative_to(mount.mountpoint)]
    # Of two mounts on one folder, the later one hides the earlier.
    mounts.sort(key=lambda mount: len(mount.mountpoint))
    return bool(mounts) and mounts[-1].fstype.startswith(_NETWORK_FILE_SYSTEMS)
