"""An entry in a Linux desktop's menu, after the Desktop Entry Specification 1.5 of freedesktop.org."""

import re
import sys
from pathlib import Path

import platformdirs

from gearvision.base.files import write_bytes
from gearvision.gui.app_icon import icon_png


def add_to_menu() -> Path:
    """For this user, and this installation."""
    shared = platformdirs.user_data_path()
    icon, entry = shared / "icons" / "gearvision.png", shared / "applications" / "gearvision.desktop"
    lines = [
        "[Desktop Entry]",
        "Type=Application",
        "Name=GearVision",
        "Comment=Inspect spur gears",
        f"Exec={_escaped(_quoted(sys.executable))} -m gearvision.cli.windowed",
        f"Icon={_escaped(str(icon))}",
        "Terminal=false",
        "Categories=Science;Engineering;",
        "StartupWMClass=GearVision",
    ]
    write_bytes(icon, icon_png())
    write_bytes(entry, "\n".join([*lines, ""]).encode("utf-8", "surrogateescape"))
    return entry


def _quoted(word: str) -> str:
    return '"' + re.sub(r'["`$\\]', r"\\\g<0>", word).replace("%", "%%") + '"'


def _escaped(value: str) -> str:
    return value.replace("\\", "\\\\").replace("\n", "\\n")
