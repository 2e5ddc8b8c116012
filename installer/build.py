#!/usr/bin/env python3
"""Builds the Windows installer, on Linux. It needs the network, and `makensis` from the package `nsis`.

The runtime is the "Windows embeddable package (64-bit)" of Python 3.11 from python.org.
"""

import argparse
import io
import re
import runpy
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from contents import collect_licences, leave_out_unused

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
VERSION = runpy.run_path(str(ROOT / "gearvision" / "base" / "version.py"))["VERSION"]
_SOURCE = ("gearvision", "docs", "setup.py", "pyproject.toml", "README.md", "LICENSE")
_WRITE_ICON = """
import io, sys
from PIL import Image
from gearvision.gui.app_icon import icon_png
Image.open(io.BytesIO(icon_png())).save(sys.argv[1], bitmap_format="bmp")
"""


def build(runtime: Path, output: Path, scratch: Path) -> None:
    python_version, staged = python_version_of(runtime), scratch / "staged"
    program, packages = staged / "runtime", staged / "runtime" / "packages"
    tools = make_tools(scratch / "tools")
    wheel = _make_wheel(tools, scratch)

    _unpack_python(runtime, program)
    install_for_windows(tools, python_version, packages, f"{wheel}[plant]")
    for note in packages.glob("*.dist-info/direct_url.json"):  # it names a folder of the machine that builds
        note.unlink()
    collect_licences(program, _package_of(tools, "distlib"), staged / "licences")
    leave_out_unused(packages)
    _write_command(tools, staged / "gearvision.exe")

    _run(tools / "uv", "pip", "install", "--quiet", "--python", tools / "python", "-c", "constraints.txt", wheel)
    _run(tools / "python", "-I", "-c", _WRITE_ICON, program / "gearvision.ico")
    for name in ("sample_images", "calibration_boards"):
        shutil.copytree(ROOT / name, staged / name)

    _write_removals(staged, scratch / "removals.nsh")
    installed_kb = sum(path.stat().st_size for path in staged.rglob("*") if path.is_file()) // 1024
    values = {"VERSION": VERSION, "STAGED": staged, "SCRATCH": scratch, "OUTPUT": output, "INSTALLED_KB": installed_kb}
    output.parent.mkdir(parents=True, exist_ok=True)
    _run(
        "makensis",
        "-V2",
        "-INPUTCHARSET",
        "UTF8",
        *(f"-D{key}={value}" for key, value in values.items()),
        HERE / "setup.nsi",
    )
    print(f"{output}: {output.stat().st_size / 1e6:.0f} MB, and {installed_kb * 1024 / 1e6:.0f} MB when installed")


def python_version_of(runtime: Path) -> str:
    try:
        with zipfile.ZipFile(runtime) as archive:
            ((folder, minor),) = re.findall(r"^(.*)python3(\d+)\._pth$", "\n".join(archive.namelist()), re.MULTILINE)
            program = archive.read(f"{folder}python.exe")
    except (OSError, zipfile.BadZipFile, ValueError, KeyError):
        sys.exit(f"{runtime} is not an embeddable package of Python for Windows. Get one from python.org.")
    if int(minor) < 11 or b"PE\0\0\x64\x86" not in program:  # the header of a program for x86-64
        sys.exit(f"{runtime} must be of Python 3.11 or newer, for 64-bit Intel and AMD processors.")
    return f"3.{minor}"


def make_tools(folder: Path) -> Path:
    """Returns the folder of their programs. uv is used since pip would choose wheels by the markers of Linux."""
    _run(sys.executable, "-m", "venv", folder)
    _run(
        folder / "bin" / "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "-c",
        "constraints.txt",
        "uv",
        "distlib",
    )
    return folder / "bin"


def install_for_windows(tools: Path, python_version: str, target: Path, *wanted: str) -> None:
    platform = ("--python-platform", "windows", "--python-version", python_version, "--python", tools / "python")
    _run(
        tools / "uv",
        "pip",
        "install",
        "--quiet",
        "--link-mode=copy",
        *platform,
        "--target",
        target,
        "-c",
        "constraints.txt",
        *wanted,
    )


def _make_wheel(tools: Path, scratch: Path) -> Path:
    """From a copy, so that nothing is left in the checkout or taken from an earlier build."""
    (source := scratch / "source").mkdir()
    for name in _SOURCE:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    _run(tools / "uv", "build", "--quiet", "--wheel", "--python", tools / "python", "--out-dir", scratch, source)
    return next(scratch.glob("*.whl"))


def _unpack_python(runtime: Path, program: Path) -> None:
    """Its file of paths keeps it apart from any other Python on the computer."""
    with tempfile.TemporaryDirectory() as unpacked:
        shutil.unpack_archive(runtime, unpacked, "zip")
        (paths,) = Path(unpacked).rglob("python3*._pth")
        paths.write_text(f"{paths.stem}.zip\n.\npackages\nimport site\n", newline="\r\n")
        shutil.copytree(paths.parent, program)


def _write_command(tools: Path, path: Path) -> None:
    """As pip makes a command: distlib's launcher, the line that names the interpreter, and the script as a ZIP."""
    with zipfile.ZipFile(script := io.BytesIO(), "w") as archive:
        archive.writestr("__main__.py", "from gearvision.cli.start import start\n\nraise SystemExit(start())\n")
    launcher = (_package_of(tools, "distlib") / "t64.exe").read_bytes()
    path.write_bytes(launcher + b"#!<launcher_dir>\\runtime\\python.exe\r\n" + script.getvalue())


def _write_removals(staged: Path, path: Path) -> None:
    """Outside the runtime each file is deleted by name, since users may have saved their own beside them."""
    inside = sorted((each.relative_to(staged) for each in staged.rglob("*")), reverse=True)
    lines = [
        '{} "$INSTDIR\\{}"'.format("RMDir" if (staged / each).is_dir() else "Delete", "\\".join(each.parts))
        for each in inside
        if each.parts[0] != "runtime"
    ]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _package_of(tools: Path, name: str) -> Path:
    return next(tools.parent.glob(f"lib/python*/site-packages/{name}"))


def _run(*words: object) -> None:
    if subprocess.run([str(word) for word in words], cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit(f"{Path(str(words[0])).name} failed, and says why above.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runtime", metavar="ZIP", type=Path, required=True)
    parser.add_argument("--output", metavar="SETUP.exe", type=Path, required=True)
    options = parser.parse_args()
    if not shutil.which("makensis"):
        sys.exit("NSIS is missing. On Debian or Ubuntu: sudo apt-get install nsis")
    with tempfile.TemporaryDirectory() as scratch:
        build(options.runtime.resolve(), options.output.resolve(), Path(scratch))


if __name__ == "__main__":
    main()
