"""The start from a menu, where no console would show why the window did not open.

Nothing but the standard library is loaded before a failure can be caught.
"""

import contextlib
import ctypes
import faulthandler
import io
import shutil
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path

_TITLE, _LOG = "GearVision could not start", "gearvision start.log"
_ERROR_ICON, _SHOWN_LINES = 0x10, 4
_LINUX_BOXES = (["zenity", "--error", "--no-markup", "--text"], ["kdialog", "--error"], ["xmessage", "-center"])


def main() -> int:
    log_path = _log_path()
    with open(log_path, "a", encoding="utf-8", errors="backslashreplace") as log:
        faulthandler.enable(log)
        fault = _run()
        faulthandler.disable()
        if not fault:
            return 0
        log.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {_TITLE}\n{fault}\n")
    last_words = "\n".join(fault.splitlines()[-_SHOWN_LINES:])
    _show(
        f"{last_words}\n\nThe details are in {log_path}.\nInstalling again mends damaged files, and keeps the records."
    )
    return 2


def _run() -> str:
    """What went wrong, if anything did. The command prints a result only in place of a window that cannot open."""
    printed, said = io.StringIO(), io.StringIO()
    try:
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(said):
            from gearvision.cli.start import start

            status = start()
    except Exception:
        return said.getvalue() + traceback.format_exc()
    if printed.getvalue():
        return said.getvalue().partition("\n")[0]
    return said.getvalue() if status else ""


def _log_path() -> Path:
    """A file of its own, since Windows cannot rotate a log that is held open. Among the temporary files, if the
    station's folder is what is at fault.
    """
    try:
        from gearvision.records.home import data_folder

        data_folder().mkdir(parents=True, exist_ok=True)
        (data_folder() / _LOG).open("a").close()
        return data_folder() / _LOG
    except (ImportError, OSError):
        return Path(tempfile.mkdtemp(prefix="GearVision ")) / _LOG


def _show(text: str) -> None:
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, _TITLE, _ERROR_ICON)
    elif box := next((each for each in _LINUX_BOXES if shutil.which(each[0])), None):
        subprocess.run([*box, f"{_TITLE}.\n\n{text}"])


if __name__ == "__main__":
    sys.exit(main())
