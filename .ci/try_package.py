"""Run an installed `gearvision` outside the checkout: open the window, measure a gear, and write its PDF."""

import sys
from importlib.metadata import entry_points
from pathlib import Path

from PyQt5.QtCore import QTimer

from gearvision.gui import app

(command,) = entry_points(group="console_scripts", name="gearvision")
open_window, seen = app.open_window, []


def main(words):
    sys.argv[1:] = words
    return command.load()()


def open_and_press():
    window = open_window()
    page = window.inspect
    page.inspector.changed.connect(
        lambda: page.inspector.outcome and (seen.append(page.verdict.word.text()), window.close())
    )
    QTimer.singleShot(0, page.capture.click)
    return window


app.open_window = open_and_press
assert Path(sys.prefix) in Path(app.__file__).parents, app.__file__
assert (main([]), seen) == (0, ["PASS"]), seen
assert main(["records", "--pdf", "gear.pdf"]) == 0
assert Path("gear.pdf").read_bytes().startswith(b"%PDF")
print("The installed package opens the window, measures a gear and writes a PDF.")
