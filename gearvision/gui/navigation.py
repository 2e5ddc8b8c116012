"""The roles down the left edge, and each role's screens across the top."""

from functools import partial

from PyQt5.QtCore import QSize, Qt, pyqtSignal
from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import QFrame, QShortcut, QSizePolicy, QStackedWidget, QTabBar, QToolButton, QWidget

from gearvision.gui import theme
from gearvision.gui.screens import ROLES, Role, Screen
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import STRETCH, column, row
from gearvision.messages.language import translated

_RAIL_PX = 84


class Navigation(QWidget):
    """Ctrl with a digit chooses a role, and Ctrl+Tab goes through its screens."""

    changed = pyqtSignal()

    def __init__(self, station: Workstation, lock: QWidget, corner: list[QWidget]) -> None:
        """`lock` is shown in place of the screens that need the PIN, while `is_locked`."""
        super().__init__()
        self._station, self._lock, self.is_locked = station, lock, False
        self._pages: dict[Screen, QWidget] = {}
        self.role, self.screen = ROLES[0], ROLES[0].screens[0]
        self._last = {role.name: role.screens[0] for role in ROLES}
        self.tabs = QTabBar(objectName="screens", drawBase=False, expanding=False, usesScrollButtons=False)
        self.tabs.currentChanged.connect(lambda at: self.open(self.role.screens[at]))
        self.stack = QStackedWidget()
        self.stack.addWidget(lock)
        self.buttons = [self._role_button(role, number) for number, role in enumerate(ROLES, 1)]
        rail = QFrame(objectName="rail")
        rail.setLayout(column(*self.buttons, STRETCH))
        rail.setFixedWidth(_RAIL_PX)
        self.body = column(top := row(self.tabs, STRETCH, *corner), (self.stack, 1))
        self.setLayout(row(rail, (self.body, 1)))
        for layout in (rail.layout(), self.layout(), self.body):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)
        top.setContentsMargins(6, 2, 9, 0)
        top.setSpacing(6)
        for keys, step in (("Ctrl+Tab", 1), ("Ctrl+Shift+Tab", -1)):
            QShortcut(QKeySequence(keys), self, partial(self._step, step))

    def page_of(self, screen: Screen) -> QWidget:
        if screen not in self._pages:
            self._pages[screen] = screen.build(self._station)
            self.stack.addWidget(self._pages[screen])
        return self._pages[screen]

    def go(self, page: QWidget) -> None:
        self.open(next(screen for screen, own in self._pages.items() if own is page))

    def open(self, screen: Screen) -> None:
        page, self.screen = self.page_of(screen), screen
        self.role = next(role for role in ROLES if self.screen in role.screens)
        self._last[self.role.name] = self.screen
        self.buttons[ROLES.index(self.role)].setChecked(True)
        names = [translated(screen.name) for screen in self.role.screens]
        self.tabs.blockSignals(True)
        if names != [self.tabs.tabText(at) for at in range(self.tabs.count())]:
            while self.tabs.count():
                self.tabs.removeTab(0)
            for name in names:
                self.tabs.addTab(name)
        self.tabs.setCurrentIndex(self.role.screens.index(self.screen))
        self.tabs.blockSignals(False)
        self.changed.emit()
        self.stack.setCurrentWidget(self._lock if self.screen.needs_pin and self.is_locked else page)

    def _step(self, step: int) -> None:
        self.tabs.setCurrentIndex((self.tabs.currentIndex() + step) % self.tabs.count())

    def _role_button(self, role: Role, number: int) -> QToolButton:
        def choose() -> None:
            self.open(self._last[role.name])

        own = QToolButton(text=translated(role.name), checkable=True, autoExclusive=True, toolTip=f"Ctrl+{number}")
        own.setIcon(theme.icon(role.icon, "#ffffff"))
        own.setIconSize(QSize(28, 28))
        own.setToolButtonStyle(Qt.ToolButtonTextUnderIcon)
        own.setSizePolicy(QSizePolicy.Expanding, QSizePolicy.Fixed)
        own.clicked.connect(lambda: choose())
        QShortcut(QKeySequence(f"Ctrl+{number}"), self, choose)
        return own
