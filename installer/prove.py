#!/usr/bin/env python3
"""Builds the installer and tries it under Wine, from installing to uninstalling. It takes about half an hour."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import build
from wine import Windows, install_tools

_IS_RUNNING = 3  # the installer's exit status
STEPS = ("build", "install", "command", "cameras", "window", "failed_start", "upgrade", "tests", "uninstall", "clone")


class Proof:
    def __init__(self, folder: Path, windows: Windows, runtime: Path) -> None:
        self._folder, self._windows, self._runtime = folder, windows, runtime
        self._setup, self._installed = folder / "GearVision-setup.exe", windows.drive / "Prüf Stände" / "Gear Vision é"
        self._program = self._installed / "runtime"

    def build(self) -> None:
        subprocess.run(
            [sys.executable, build.__file__, "--runtime", self._runtime, "--output", self._setup], check=True
        )

    def install(self) -> None:
        self._install()
        shortcut = self._shortcuts()[0].read_bytes()
        for words in ("gearvision.cli.windowed", "gearvision.ico"):
            assert words.encode("utf-16-le") in shortcut, words
        assert b"pythonw.exe" in shortcut
        for name in (
            "calibration_boards/dots-11x9-2mm.pdf",
            "sample_images/good-gear.png",
            "licences/psycopg/ABOUT.txt",
        ):
            assert (self._installed / name).is_file(), name

    def command(self) -> None:
        sample = ("sample_images\\good-gear.png", "--pixel-size", "24", "--class", "10")
        result = self._gearvision("measure", *sample, "--store", "--serial", "Prüf 齿")[0]
        assert (result["gears"][0]["verdict"], result["gears"][0]["gear"]["teeth"]) == ("pass", 17)
        assert "Prüf 齿" in [each["serial"] for each in self._gearvision("records")]
        self._windows.run(self._program / "python.exe", "-c", "import psycopg; assert psycopg.pq.__impl__ == 'binary'")

    def cameras(self) -> None:
        """Search in a process that never loads Qt, as on a Windows N that has no C++ runtime of its own."""
        lacking = {"WINEDLLOVERRIDES": self._windows.environment["WINEDLLOVERRIDES"] + ";msvcp140,msvcp140_1=n;mf=d"}
        search = (self._installed / "gearvision.exe", "cameras", "--cti", "absent.cti")
        assert "does not exist" in self._windows.run(*search, variables=lacking)

    def window(self) -> None:
        shutil.rmtree(out := self._folder / "window", ignore_errors=True)
        out.mkdir()
        self._windows.run(self._program / "pythonw.exe", build.HERE / "drive_window.py", self._windows.name_of(out))
        seen = json.loads((out / "seen.json").read_text())
        assert seen == {
            "errors": [],
            "has a console": False,
            "verdict": "PASS",
            "manual": True,
            "measuring processes": 1,
        }, seen
        assert (out / "Prüfung 齿轮.pdf").read_bytes().startswith(b"%PDF")

    def failed_start(self) -> None:
        library = self._program / "packages" / "cv2" / "cv2.pyd"
        hidden = library.rename(library.with_suffix(".hidden"))
        try:
            process = self._windows.start(self._program / "pythonw.exe", "-m", "gearvision.cli.windowed")
            box = self._windows.wait_for_window("could not start")
            self._windows.xdotool("windowfocus", "--sync", box, "key", "Return")
            assert process.wait(60) == 2
        finally:
            hidden.rename(library)
        assert "cv2" in (self._data() / "gearvision start.log").read_text(encoding="utf-8")

    def upgrade(self) -> None:
        (stale := self._program / "packages" / "of_an_older_version.py").touch()
        process = self._windows.start(self._program / "pythonw.exe", "-m", "gearvision.cli.windowed")
        self._windows.wait_for_window(f"GearVision {build.VERSION}")
        self._install(_IS_RUNNING)
        self._uninstall(_IS_RUNNING)
        assert stale.exists() and process.poll() is None
        self._windows.run("taskkill", "/im", "pythonw.exe")  # which asks the window to close
        assert process.wait(60) == 0

        records, before = self._gearvision("records"), _contents(self._data())
        self._install()
        assert not stale.exists() and _contents(self._data()) == before
        assert len(records) >= 2 and self._gearvision("records") == records

    def tests(self) -> None:
        """On a copy of the installed runtime, so that they also find any file that was wrongly left out."""
        shutil.rmtree(trial := self._windows.drive / "trial", ignore_errors=True)
        shutil.copytree(self._program, trial / "runtime", ignore=shutil.ignore_patterns("gearvision"))
        _copy_checkout(trial / "checkout")
        self._install_wheels(trial / "for tests", "-r", "pyproject.toml", "--extra", "test")
        for package in (trial / "for tests").iterdir():
            if (trial / "runtime" / "packages" / package.name).exists() and package.is_dir():
                shutil.rmtree(package)
        (paths,) = (trial / "runtime").glob("*._pth")
        paths.write_text(paths.read_text().replace("packages", "..\\checkout\npackages\n..\\for tests"))
        pytest = ("-m", "pytest", "-q", "--numprocesses=auto", "--dist=worksteal", "--tb=short")
        print(
            self._windows.run(
                trial / "runtime" / "python.exe",
                *pytest,
                folder=trial / "checkout",
                variables={"OPENBLAS_NUM_THREADS": "1"},
            )
        )

    def uninstall(self) -> None:
        (own := self._installed / "sample_images" / "my own gear.png").touch()
        before = _contents(self._data())
        self._uninstall()
        left = {path for path in self._installed.rglob("*") if path.is_file()}
        assert left <= {own, self._installed / "Uninstall.exe"} and own.exists(), left
        assert not self._shortcuts() and _contents(self._data()) == before

    def clone(self) -> None:
        """Wine's pip is given the wheels, since it has no way to the network here."""
        shutil.rmtree(clone := self._windows.drive / "My Clone é", ignore_errors=True)
        _copy_checkout(clone)
        wheels = self._folder / "wheels"
        wanted = subprocess.check_output(
            [
                self._tools() / "uv",
                "pip",
                "compile",
                "-q",
                "--python-platform",
                "windows",
                "--python-version",
                "3.11",
                "--no-annotate",
                "--no-header",
                "-c",
                "constraints.txt",
                "pyproject.toml",
            ],
            cwd=clone,
            text=True,
        )
        only_windows = ("--platform", "win_amd64", "--python-version", "3.11", "--only-binary", ":all:", "--no-deps")
        subprocess.run(
            [self._tools() / "pip", "download", "-q", "-d", wheels, *only_windows, "setuptools", *wanted.split()],
            check=True,
        )
        offline = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": self._windows.name_of(wheels)}
        sample = ("sample_images\\good-gear.png", "--pixel-size", "24", "--class", "10")
        assert "PASS" in self._windows.run(
            self._windows.whole_python, "run.py", "measure", *sample, folder=clone, variables=offline
        )

    def _install(self, status: int = 0) -> None:
        """NSIS wants the folder last and without quotes, so each of its words is an argument."""
        self._windows.run(self._setup, "/S", *f"/D={self._windows.name_of(self._installed)}".split(), status=status)

    def _uninstall(self, status: int = 0) -> None:
        """`_?=` keeps it from going on in a copy of itself, whose end could not be waited for."""
        place = f"_?={self._windows.name_of(self._installed)}".split()
        self._windows.run(self._installed / "Uninstall.exe", "/S", *place, status=status)

    def _gearvision(self, *words: str) -> list[dict]:
        output = self._windows.run(self._installed / "gearvision.exe", *words, "--json", folder=self._installed)
        return [json.loads(line) for line in output.splitlines() if line.startswith("{")]

    def _shortcuts(self) -> list[Path]:
        return list(
            self._windows.drive.glob("users/*/AppData/Roaming/Microsoft/Windows/Start Menu/Programs/GearVision.lnk")
        )

    def _data(self) -> Path:
        return next(self._windows.drive.glob("users/*/AppData/Local/GearVision"))

    def _tools(self) -> Path:
        return build.make_tools(self._folder / "tools")

    def _install_wheels(self, target: Path, *wanted: str) -> None:
        build.install_for_windows(self._tools(), build.python_version_of(self._runtime), target, *wanted)


def _copy_checkout(target: Path) -> None:
    shutil.copytree(
        build.ROOT, target, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist")
    )


def _contents(folder: Path) -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "steps", nargs="*", metavar="STEP", help=f"only these, in a folder that has had the earlier: {', '.join(STEPS)}"
    )
    parser.add_argument("--runtime", metavar="ZIP", type=Path, required=True, help="as for build.py")
    parser.add_argument("--folder", type=Path, help="work here, and keep what is made")
    options = parser.parse_args()
    if unknown := set(options.steps) - set(STEPS):
        parser.error(f"there is no step {min(unknown)}")
    install_tools()
    with tempfile.TemporaryDirectory() as scratch:
        (folder := (options.folder or Path(scratch)).resolve()).mkdir(parents=True, exist_ok=True)
        windows = Windows(folder)
        try:
            if not windows.whole_python.exists():
                windows.set_up()
            proof = Proof(folder, windows, options.runtime.resolve())
            for step in options.steps or STEPS:
                start = time.monotonic()
                getattr(proof, step)()
                print(f"{step}: holds, in {time.monotonic() - start:.0f} s", flush=True)
        finally:
            windows.close()


if __name__ == "__main__":
    main()
