"""A stand-in for a Windows computer: a Wine prefix on a virtual display."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

Variables = dict[str, str] | None
_PACKAGES = {"wine": ("wine", "wine64"), "makensis": ("nsis",), "Xvfb": ("xvfb",), "xdotool": ("xdotool",)}


def install_tools() -> None:
    if not shutil.which("micromamba"):
        sys.exit(
            "micromamba is missing. It fetches Microsoft's C runtime and a whole Python for Windows from conda-forge."
        )
    if missing := [name for program, names in _PACKAGES.items() if not shutil.which(program) for name in names]:
        apt = ["apt-get"] if os.geteuid() == 0 else ["sudo", "apt-get"]
        subprocess.run([*apt, "update", "-qq"], check=True)
        subprocess.run([*apt, "install", "-y", "-qq", "--no-install-recommends", *missing], check=True)


class Windows:
    """`whole_python` is a Python with venv and pip, as someone who works from a clone has."""

    def __init__(self, folder: Path) -> None:
        display = ["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1080x24", "-nolisten", "tcp"]
        self._display = subprocess.Popen(display, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        assert self._display.stdout
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "LANG": "C.UTF-8",
            "DISPLAY": f":{int(self._display.stdout.readline())}",
            "WINEPREFIX": str(folder / "prefix"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "ucrtbase=n,b;winedbg.exe,winemenubuilder.exe,mscoree,mshtml=d",
        }
        self.drive = folder / "prefix" / "drive_c"
        self.whole_python = folder / "python" / "python.exe"

    def set_up(self) -> None:
        """NumPy calls a function of the C runtime that Wine 8 lacks, so Microsoft's own takes its place."""
        self.run("wineboot", "-i")
        self.run("winecfg", "-v", "win10")
        conda = ["micromamba", "create", "-y", "-q", "--platform", "win-64", "-c", "conda-forge"]
        subprocess.run([*conda, "-p", self.whole_python.parent, "python=3.11", "ucrt"], check=True)
        shutil.copy(self.whole_python.with_name("ucrtbase.dll"), self.drive / "windows" / "system32")

    def close(self) -> None:
        subprocess.run(["wineserver", "--kill"], env=self.environment)
        self._display.terminate()
        self._display.wait()

    def name_of(self, path: Path) -> str:
        """As Windows knows it."""
        drive, rest = (
            ("C:", path.relative_to(self.drive)) if path.is_relative_to(self.drive) else ("Z:", path.relative_to("/"))
        )
        return "\\".join([drive, *rest.parts])

    def start(self, *words: object, folder: Path | None = None, variables: Variables = None) -> subprocess.Popen[str]:
        """Python under Wine needs a pipe for its output."""
        return subprocess.Popen(
            ["wine", *map(str, words)],
            cwd=folder or (self.drive if self.drive.exists() else None),
            env=self.environment | (variables or {}),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )

    def run(self, *words: object, status: int = 0, folder: Path | None = None, variables: Variables = None) -> str:
        process = self.start(*words, folder=folder, variables=variables)
        output = process.communicate(timeout=3 * 3600)[0]
        assert process.returncode == status, f"{words} ended with {process.returncode}:\n{output}"
        return output

    def wait_for_window(self, title: str) -> str:
        """Returns its id on the display."""
        return self.xdotool("search", "--sync", "--onlyvisible", "--name", title).split()[0]

    def xdotool(self, *words: str) -> str:
        return subprocess.check_output(["xdotool", *words], env=self.environment, text=True, timeout=180)
