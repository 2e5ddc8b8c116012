"""Run by the installed Python with no console: start as the menu does, then capture, go live and write a PDF.

What it saw goes to seen.json in the folder that is its argument, with a screenshot.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

LIVE_RESULTS = 5


def steps(window: Any, folder: Path, seen: dict[str, Any]) -> Iterator[Any]:
    """Yields what must come true before it goes on."""
    import psutil

    from gearvision.gui.widgets import dialogs

    page = window.inspect
    yield lambda: window.station.camera.acquisition.frame
    page.capture.click()
    yield lambda: page.inspector.outcome and not page.charts.is_drawing
    seen["verdict"] = page.verdict.word.text()
    window.grab().save(str(folder / "window.png"))

    window.go(window.detail)
    dialogs.ask_to_save = lambda *_: folder / "Prüfung 齿轮.pdf"
    window.detail.export.menu().actions()[0].trigger()
    yield (folder / "Prüfung 齿轮.pdf").exists

    window.show_help()
    seen["manual"] = "Read the detail" in window.manual.browser.toPlainText()
    window.manual.close()

    window.go(page)
    page.modes["live"].click()
    for _ in range(LIVE_RESULTS):
        before = page.inspector.outcome
        yield (
            lambda before=before: (
                (now := page.inspector.outcome) is not before and now and now.is_preview and now.records
            )
        )
    seen["measuring processes"] = sum("spawn_main" in " ".join(each.cmdline()) for each in psutil.Process().children())


def main() -> int:
    from gearvision.base.cpp_runtime import load_cpp_runtime
    from gearvision.cli import windowed

    load_cpp_runtime()
    from PyQt5.QtCore import QTimer

    from gearvision.gui import app

    folder, open_window = Path(sys.argv.pop()), app.open_window
    seen: dict[str, Any] = {"errors": [], "has a console": sys.executable.endswith("python.exe")}

    def open_and_drive(camera: Any = None) -> Any:
        window = open_window(camera)
        window.station.told.connect(lambda text, is_error: is_error and seen["errors"].append(str(text)))
        remaining = steps(window, folder, seen)
        awaited = next(remaining)

        def tick() -> None:
            nonlocal awaited
            if awaited():
                awaited = next(remaining, None)
            if awaited is None or seen["errors"]:
                timer.stop()
                window.close()

        timer = QTimer(window, interval=50, timeout=tick)
        timer.start()
        return window

    app.open_window = open_and_drive
    status = windowed.main()
    (folder / "seen.json").write_text(json.dumps(seen))
    return status


if __name__ == "__main__":
    sys.exit(main())
