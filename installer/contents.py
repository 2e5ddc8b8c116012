"""What the installer leaves out of the libraries, and the licences of what it keeps."""

import re
import shutil
from importlib import metadata
from pathlib import Path

_QT_MODULES = ("Core", "Gui", "Widgets", "Svg", "Test", "Multimedia", "Network")  # pyqtgraph loads Svg and Test
_QT_KEPT = {
    "PyQt5/*.pyd": rf"sip.*|Qt({'|'.join(_QT_MODULES)})\.pyd",
    "PyQt5/Qt5/*": "bin|plugins|translations",
    "PyQt5/Qt5/bin/*": rf"Qt5({'|'.join(_QT_MODULES)})\.dll|msvcp.*|vcruntime.*",
    "PyQt5/Qt5/plugins/*": "audio|imageformats|platforms|styles",
    "PyQt5/Qt5/plugins/platforms/*": r"qwindows\.dll|qoffscreen\.dll",
    "PyQt5/Qt5/translations/*": r"qtbase_(de|zh_CN)\.qm",
}
_KEPT = _QT_KEPT | {"babel/locale-data/*": r"(root|en|de|zh)\b.*|(en_US|zh_Hans).*|LICENSE.*"}
_LEFT_OUT = (
    *("bin", "share", "PyQt5/bindings", "pyqtgraph/examples", "numpy/_core/include"),
    *("**/tests", "**/__pycache__", "**/*.pyi", "**/*.pxd", "**/*.pyx", "**/*.lib", "**/*.a"),
    "cv2/opencv_videoio_ffmpeg*.dll",  # it reads video files; cameras do not need it
    *(f"scipy/{name}" for name in ("cluster", "datasets", "io", "odr", "signal")),
)
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_NSIS_LICENCE = Path("/usr/share/doc/nsis/copyright")
_ABOUT = """GearVision is free software under the GNU General Public License, version 3: see the folder gearvision.
Its source is in runtime\\packages\\gearvision. The source of each library is at its address in ABOUT.txt.
PyQt5 is under that same licence. Qt is under the Lesser GPL, version 3, and its source is at https://download.qt.io.
"""


def leave_out_unused(packages: Path) -> None:
    unused = [path for pattern in _LEFT_OUT for path in packages.glob(pattern)]
    unused += [
        path for pattern, kept in _KEPT.items() for path in packages.glob(pattern) if not re.fullmatch(kept, path.name)
    ]
    for path in unused:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def collect_licences(program: Path, launcher_package: Path, folder: Path) -> None:
    """A folder for each library, with its own description, which names the licences of any fonts in it too."""
    folder.mkdir()
    shutil.copy(program / "LICENSE.txt", folder / "Python.txt")
    if _NSIS_LICENCE.exists():
        shutil.copy(_NSIS_LICENCE, folder / "NSIS.txt")
    libraries = [
        *metadata.distributions(path=[str(program / "packages")]),
        *metadata.distributions(name=launcher_package.name, path=[str(launcher_package.parent)]),
    ]
    for library in libraries:
        (own := folder / library.name).mkdir()
        (own / "ABOUT.txt").write_text(library.read_text("METADATA") or "", encoding="utf-8")
        for file in library.files or ():
            if _LICENCE_FILE.search(str(file)) and file.suffix not in (".py", ".pyc"):
                name = file.name if not (own / file.name).exists() else " ".join(file.parts[-3:])
                shutil.copy(str(file.locate()), own / name)
    index = sorted((f"{library.name} {library.version}" for library in libraries), key=str.lower)
    (folder / "README.txt").write_text("\n".join([_ABOUT, *index, ""]), encoding="utf-8", newline="\r\n")
