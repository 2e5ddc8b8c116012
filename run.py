#!/usr/bin/env python3
"""Sets GearVision up in .venv beside this file, then runs it.

python3 run.py            open the workstation
python3 run.py test       run the tests; further arguments go to pytest
python3 run.py ...        any gearvision command, such as --help
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def install(extra: str) -> None:
    """Once, and again when the pinned versions change or the folder has moved."""
    pins = ROOT / "constraints.txt"
    wanted = hashlib.sha256(pins.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed{extra}"
    if stamp.exists() and stamp.read_text() == wanted and os.path.exists(PYTHON):
        return
    print(f"Setting up {VENV}. This takes a minute or two, once.", file=sys.stderr)
    has_pip = (
        os.path.exists(PYTHON) and not subprocess.run([PYTHON, "-c", "import pip"], capture_output=True).returncode
    )
    if (
        not has_pip
        and subprocess.run([sys.executable, "-m", "venv", "--clear", str(VENV)], stdout=sys.stderr).returncode
    ):
        sys.exit("Python could not make a virtual environment. On Debian or Ubuntu: sudo apt-get install python3-venv")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--constraint", pins.name]
    if subprocess.run([*pip, "--editable", f".{extra}"], cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit("The libraries could not be installed; pip says why above. Check the network, and run this again.")
    # pip compiles an ordinary install but not an editable one, which may then be compiled anew at every start.
    subprocess.run([PYTHON, "-m", "compileall", "-q", str(ROOT / "gearvision")], stdout=sys.stderr)
    for own in (stamp, VENV / "installed"):  # what the tests need includes what the program does
        own.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036 - the launcher is what meets an old Python
        sys.exit(f"GearVision needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    testing = arguments[:1] == ["test"]
    install("[test]" if testing else "")
    if testing or not arguments:
        subprocess.run([PYTHON, "-m", "gearvision.cli.desktop", *arguments[:1]])
    if testing:
        # Each core has a test process, so further threads would only get in its way.
        settings = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        pytest = [PYTHON, "-m", "pytest", "--numprocesses=auto", "--dist=worksteal"]
        return subprocess.run([*pytest, *arguments[1:]], cwd=ROOT, env=settings).returncode
    return subprocess.run([PYTHON, "-m", "gearvision", *arguments]).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(2)
