"""The manual, offline."""

import html
import re

from PyQt5.QtCore import Qt, QUrl
from PyQt5.QtGui import QImage, QTextCursor, QTextDocument, QTextFormat, QTextTable
from PyQt5.QtWidgets import QDialog, QLineEdit, QTextBrowser, QWidget

from gearvision.gui.manual_pages import CONTENTS, MANUAL, anchor_of, search, text_of, titles
from gearvision.gui.widgets.basic import choice, column, label, row
from gearvision.messages.language import language, translated
from gearvision.messages.text import say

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
        self.query = QLineEdit(placeholderText=translated(say("Search the manual")), clearButtonEnabled=True)
        self.query.textEdited.connect(self._search)
        self.query.returnPressed.connect(self._open_the_first_hit)
        top = row(self.pages, (self.query, 1), note)
        self.setLayout(column(top, self.browser))
        self.resize(900, 640)
        self.query.setFocus()

    def open_at(self, topic: str) -> None:
        """`topic` is a link within the manual, such as operating.md#measure-a-gear. Any other link does nothing."""
        page, _, anchor = topic.partition("#")
        if not (MANUAL / (page or self.page)).is_file():
            return
        self.page = page or self.page
        self.pages.setCurrentIndex(self.pages.findData(self.page))
        self.browser.setMarkdown(text_of(self.page))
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

    def _search(self, query: str) -> None:
        if not query.strip():
            self.open_at(self.page or CONTENTS)
            return
        hits = [
            f'<p><a href="{hit.topic}">{html.escape(hit.title)}</a><br>{html.escape(hit.excerpt)}</p>'
            for hit in search(query)
        ]
        self.browser.setHtml("".join(hits) or html.escape(translated(say("No section has all of these words."))))

    def _open_the_first_hit(self) -> None:
        for hit in search(self.query.text())[:1]:
            self.open_at(hit.topic)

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
        for name in re.findall(r"!\[[^]]*]\(([^)]+)\)", text_of(self.page)):
            if (image := QImage(str(MANUAL / name))).width() > _WIDEST_IMAGE_PX:
                fitted = image.scaledToWidth(_WIDEST_IMAGE_PX, Qt.SmoothTransformation)
                document.addResource(QTextDocument.ImageResource, QUrl(name), fitted)
        document.markContentsDirty(0, document.characterCount())
