"""Every screen in each language and theme, at each size of display, by keyboard, with its help."""

import os
import re
from dataclasses import replace

import pytest
from PyQt5.QtCore import QEvent, QObject, QPoint, Qt
from PyQt5.QtWidgets import QAbstractButton, QLabel, QTabBar, QTabWidget, QWidget

from gearvision.gui.app import reopened
from gearvision.gui.manual_pages import MANUAL, anchor_of
from gearvision.gui.screens import ROLES, SCREENS
from gearvision.gui.widgets.basic import Line
from gearvision.records.selection import Selection
from gearvision.simulation import bench
from gearvision.station.station import Station
from tests.support import runs

AT_150_PERCENT = (1280, 672)  # 1920 × 1080, less the title and the task bar

ENGLISH_WORD = re.compile(r"\b(?![a-f]+\b)[A-Za-z][a-z]{3,}\b", re.ASCII)  # and not part of a record's id


def visible(window, kind):
    return [each for each in window.findChildren(kind) if each.isVisible()]


def cut_off(window):
    texts = [each for each in visible(window, (QAbstractButton, QLabel)) if each.text()]
    wrapping = [each for each in texts if isinstance(each, QLabel) and each.wordWrap()]
    single = [each for each in texts if each not in wrapping and not isinstance(each, Line)]
    cut = [each.text() for each in single if each.width() < each.sizeHint().width() - 8 * each.inherits("QToolButton")]
    cut += [each.text() for each in wrapping if each.height() < each.heightForWidth(each.width())]
    return cut + [each.tabText(0) for each in visible(window, QTabBar) if each.width() < each.sizeHint().width()]


def walk(user, window):
    """Stop at every screen, and at every tab within it."""
    for at, role in enumerate(ROLES):
        user.qtbot.keyClick(window, Qt.Key_1 + at, Qt.ControlModifier)
        for screen in role.screens:
            assert window.navigation.screen is screen
            inner = window.page.findChild(QTabWidget)
            for tab in range(inner.count()) if inner else [0]:
                inner and inner.setCurrentIndex(tab)
                user.settle()
                user.qtbot.wait(30)
                yield screen.name
            user.qtbot.keyClick(window, Qt.Key_Tab, Qt.ControlModifier)


@pytest.mark.soak
@pytest.mark.parametrize(
    ("language", "theme", "size"),
    [
        ("en", "light", AT_150_PERCENT),
        ("de", "dark", AT_150_PERCENT),
        ("zh", "light", AT_150_PERCENT),
        *runs([], [("en", "dark", (1366, 768)), ("de", "light", (1920, 1080))]),
    ],
)
def test_nothing_is_cut_off_and_all_takes_the_keyboard(user, language, theme, size):
    Station().change(language=language, theme=theme)
    window = user.open(size=size)
    user.station.change(
        part_file=user.station.model.library.save(replace(bench.PART, name="17"), user.station.settings.part_file)
    )
    window.inspect.names["batch"].setText("<b>" + "W" * 190)
    user.station.camera.lay("gears", 3)
    user.click(window.inspect.capture)
    for name in walk(user, window):
        assert (window.width(), window.height()) == size, name
        assert cut_off(window) == [], name
        buttons = [each for each in visible(window.page, QAbstractButton) if each.text()]
        assert all(each.focusPolicy() & Qt.TabFocus for each in buttons)
        assert all(window.rect().contains(each.mapTo(window, QPoint(5, 5))) for each in buttons)
        captions = buttons + [each for each in visible(window.page, QLabel) if each.buddy()]
        keys = [key for each in captions if (key := each.text().replace("&&", "").partition("&")[2][:1].lower())]
        assert sorted(keys) == sorted(set(keys)), name
        if language == "zh":
            texts = [each.text() for each in visible(window, QAbstractButton) + visible(window, QLabel)]
            own = [
                re.sub("Ctrl|Modbus", "", text)
                for text in texts
                if os.sep not in text and "/" not in text and "WWW" not in text
            ]
            assert [text for text in own if ENGLISH_WORD.search(text)] == [], name


@pytest.mark.parametrize(("setting", "value", "word"), [("language", "de", "N. I. O."), ("theme", "dark", "FAIL")])
def test_another_language_or_theme_keeps_the_screen_the_names_and_the_result(user, setting, value, word):
    window = user.open()
    user.station.camera.lay("gears", 1)
    window.inspect.names["serial"].setText("7")
    user.click(window.inspect.capture)
    (record,), part = user.station.in_view.records, user.station.snapshot.part
    user.qtbot.keyClicks(window.inspect.names["batch"], "B  9")
    user.qtbot.keyClicks(window.inspect.names["serial"], "8")
    user.go(window.detail)
    window._reopen_with(setting, value)
    window = user.take(reopened(user.windows.pop()))
    assert (window.page, window.detail.record.id, window.detail.verdict.word.text()) == (window.detail, record.id, word)
    page = user.go(window.inspect)
    user.qtbot.wait(300)  # some frames, which must show the same gear
    assert (user.station.snapshot.part, page.names["serial"].text(), page.names["batch"].text()) == (part, "8", "B  9")
    assert (page.verdict.word.text(), page.retest.isVisible()) == (word, True)


def test_a_capture_that_a_change_of_language_cuts_short_is_stored_and_is_the_gear_to_retest(user):
    window = user.open()
    user.click(window.inspect.capture)
    window.inspect.capture.click()
    window._reopen_with("language", "de")
    page = user.take(reopened(user.windows.pop())).inspect
    assert page.inspector.outcome is None
    assert page.inspector.last_gear.record.id == user.station.model.records().find(Selection())[0].id
    assert user.station.model.records().last_number() == 2


@pytest.mark.parametrize("language", ["en", "de"])
def test_detail_shows_every_name_whole_where_there_is_room(user, language):
    Station().change(language=language)
    window = user.open(size=(1600, 900))
    user.click(window.inspect.capture)
    table = user.go(window.detail).table
    assert table.columnWidth(0) >= table.sizeHintForColumn(0) > 200
    assert not table.horizontalScrollBar().isVisible()


def test_f1_opens_the_manual_at_each_screens_own_heading(user):
    window = user.open()
    for screen in SCREENS.values():
        user.go(getattr(window, screen.key))
        window.show_help()
        page, _, anchor = screen.topic.partition("#")
        assert window.manual.page == page
        assert not anchor or anchor_of(window.manual.browser.textCursor().block().text()) == anchor


def test_every_page_of_the_manual_can_be_chosen(user):
    manual = user.open().manual
    manual.pages.setCurrentIndex(manual.pages.findText("Troubleshooting"))
    manual.pages.activated.emit(manual.pages.currentIndex())
    assert ("no_producer" in manual.browser.toPlainText(), manual.pages.count()) == (True, len([*MANUAL.glob("*.md")]))


def test_every_link_in_the_manual_leads_somewhere():
    for page in MANUAL.glob("*.md"):
        for name, anchor in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
            target = MANUAL / name if name else page
            assert target.exists(), (page.name, name)
            headings = re.findall("(?m)^#+ (.*)", target.read_text(encoding="utf-8")) if anchor else []
            assert not anchor or anchor in map(anchor_of, headings), (page.name, anchor)


def test_the_manual_is_searched_as_one_types(user):
    window = user.open()
    window.show_help()
    manual = window.manual
    user.qtbot.keyClicks(manual.query, "CALIPER photograph")
    assert manual.browser.toPlainText().startswith("Identify a gear: From a photograph")
    user.qtbot.keyClick(manual.query, Qt.Key_Return)
    assert (manual.isVisible(), manual.browser.textCursor().block().text()) == (True, "From a photograph")
    user.qtbot.keyClicks(manual.query, " <b>(")
    assert manual.browser.toPlainText() == "No section has all of these words."


def test_building_a_screen_flashes_no_window_of_its_own(user, qapp):
    """A widget that is made visible before it has a parent does, and on Windows takes the keyboard with it."""

    class Watch(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Show and isinstance(watched, QWidget) and watched.isWindow():
                shown.append(type(watched).__name__)
            return False

    shown, watch = [], Watch()
    qapp.installEventFilter(watch)
    window = user.open()
    for screen in SCREENS.values():
        user.go(getattr(window, screen.key))
    qapp.removeEventFilter(watch)
    assert shown == ["Window"]
