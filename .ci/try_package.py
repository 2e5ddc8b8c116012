"""Run an installed `gearvision` outside the checkout: open the window, measure a gear, and write PDFs."""

import sys
from importlib.metadata import entry_points
from pathlib import Path

import pypdfium2
from PyQt5.QtCore import QTimer

from gearvision.gui import app
from gearvision.gui.manual_pages import MANUAL

(command,) = entry_points(group="console_scripts", name="gearvision")
open_window, seen = app.open_window, {}


def main(words):
    sys.argv[1:] = words
    return command.load()()


def open_and_press():
    window = open_window()
    page = window.inspect
    window.show_help()
    seen["help"] = "Measure a gear" in window.manual.browser.toPlainText()
    seen["pictures"] = (MANUAL / "screens" / "measure.png").is_file()
    seen["icons"] = not page.capture.icon().pixmap(16).isNull()
    page.inspector.changed.connect(
        lambda: page.inspector.outcome and (seen.update(verdict=page.verdict.word.text()), window.close())
    )
    window.manual.close()
    QTimer.singleShot(0, page.capture.click)
    return window


app.open_window = open_and_press
assert {Path(sys.prefix)} <= set(Path(app.__file__).parents) & set(MANUAL.parents), app.__file__
assert (main([]), seen) == (0, {"help": True, "pictures": True, "icons": True, "verdict": "PASS"}), seen
for language, title in (("de", "Teilung"), ("zh", "齿距")):
    assert main(["records", "--pdf", f"{language}.pdf", "--language", language]) == 0
    assert title in pypdfium2.PdfDocument(f"{language}.pdf")[0].get_textpage().get_text_range()
print("The installed package opens the window and its manual, measures a gear and writes translated PDFs.")
