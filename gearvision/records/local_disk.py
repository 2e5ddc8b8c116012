"""SQLite's locks and its write-ahead log need a local disk. On a network share they can lose records in silence."""

import os
from pathlib import Path

from gearvision.messages.errors import record_errors

_NETWORK_FILE_SYSTEMS = (
    "nfs",
    "cifs",
    "smb",
    "afpfs",
    "afs",
    "webdav",
    "davfs",
    "ncpfs",
    "fuse.sshfs",
    "fuse.gvfs",
    "fuse.rclone",
)


def require_local_disk(path: Path) -> None:
    if share := _share_of(os.path.realpath(path)):
        raise record_errors.ON_A_NETWORK_SHARE(folder=path.parent, share=share)


def _share_of(path: str) -> str:
    import psutil

    if path.startswith("\\\\") and not path.startswith(
        ("\\\\?\\", "\\\\.\\")
    ):  # Windows resolves a mapped drive to this too
        return "\\".join(path.split("\\")[:4])
    holding = [each for each in psutil.disk_partitions(all=True) if Path(path).is_relative_to(each.mountpoint)]
    mount = max(reversed(holding), key=lambda each: len(each.mountpoint), default=None)
    is_remote = mount and (mount.fstype.lower().startswith(_NETWORK_FILE_SYSTEMS) or "remote" in mount.opts.split(","))
    return str(mount.device) if mount and is_remote else ""
