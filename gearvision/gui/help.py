"""The manual, offline."""

import re
from pathlib import Path

from PyQt5.QtCore import Qt, QUrl
from PyQt5.QtGui import QImage, QTextCursor, QTextDocument, QTextFormat, QTextTable
from PyQt5.QtWidgets import QDialog, QTextBrowser, QWidget

from gearvision.gui.widgets.basic import STRETCH, choice, column, label, row
from gearvision.messages.language import language, translated
from gearvision.messages.text import say

_PACKAGE = Path(__file__).parent.parent
MANUAL = _PACKAGE / "manual" if (_PACKAGE / "manual").is_dir() else _PACKAGE.parent / "docs"
_WIDEST_IMAGE_PX, _GAP_PX = 800, 8


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, windowTitle=translated(say("Manual")))
        self.page = ""
        self.browser = QTextBrowser(openLinks=False, anchorClicked=lambda link: self.open_at(link.toString()))
        self.browser.setSearchPaths([str(MANUAL)])
        self.pages = choice(titles(), lambda: self.open_at(self.pages.currentData()))
        self.pages.setMinimumContentsLength(36)
        note = label(say("The manual is in English."), "quiet")
        note.setHidden(language() == "en")
        top = row(self.pages, note, STRETCH)
        self.setLayout(column(top, self.browser))
        self.resize(900, 640)

    def open_at(self, topic: str) -> None:
        """`topic` is a link within the manual, such as operating.md#measure-a-gear. Any other link does nothing."""
        page, _, anchor = topic.partition("#")
        if not (MANUAL / (page or self.page)).is_file():
            return
        self.page = page or self.page
        self.pages.setCurrentIndex(self.pages.findData(self.page))
        self.browser.setMarkdown((MANUAL / self.page).read_text(encoding="utf-8"))
        self._fit_images()
        self._space_out()
        self.show()
        block = self.browser.document().begin()
        while anchor and block.isValid():
            if block.blockFormat().headingLevel() and anchor_of(block.text()) == anchor:
                self.browser.moveCursor(QTextCursor.End)  # so that the heading comes to the top of the view
                self.browser.setTextCursor(QTextCursor(block))
                break
            block = block.next()

    def _space_out(self) -> None:
        """Qt sets Markdown with no room between paragraphs or in cells, and ignores style sheets for it."""
        document = self.browser.document()
        document.setDocumentMargin(2 * _GAP_PX)
        block = document.begin()
        while block.isValid():
            cursor, look = QTextCursor(block), block.blockFormat()
            if not (cursor.currentTable() or block.textList() or look.hasProperty(QTextFormat.BlockCodeLanguage)):
                look.setTopMargin(2 * _GAP_PX if look.headingLevel() else _GAP_PX)
                look.setBottomMargin(_GAP_PX)
                cursor.setBlockFormat(look)
            block = block.next()
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                grid = table.format()
                grid.setCellPadding(_GAP_PX / 2)
                grid.setBorderCollapse(True)
                table.setFormat(grid)

    def _fit_images(self) -> None:
        document = self.browser.document()
        for name in re.findall(r"!\[[^]]*]\(([^)]+)\)", (MANUAL / self.page).read_text(encoding="utf-8")):
            if (image := QImage(str(MANUAL / name))).width() > _WIDEST_IMAGE_PX:
                fitted = image.scaledToWidth(_WIDEST_IMAGE_PX, Qt.SmoothTransformation)
                document.addResource(QTextDocument.ImageResource, QUrl(name), fitted)
        document.markContentsDirty(0, document.characterCount())


def titles() -> dict[str, str]:
    """Each page's first heading by its file's name, in the order of the headings."""
    found = {
        page.name: page.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ") for page in MANUAL.glob("*.md")
    }
    return {name: found[name] for name in sorted(found, key=found.__getitem__)}


def anchor_of(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
