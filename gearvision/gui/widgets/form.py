"""Labelled fields."""

import re
from collections.abc import Iterable
from typing import Any

from PyQt5.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from gearvision.base.text import parse_number
from gearvision.gui.widgets.basic import tip
from gearvision.messages.errors import window_errors
from gearvision.messages.language import translated

_SHORTCUT_MARK = re.compile(r"\(&.\)|&")  # Chinese has the key's letter in brackets


class Form(QFormLayout):
    """Typed fields by key. A number that cannot be read is refused under its label."""

    def __init__(self) -> None:
        super().__init__(fieldGrowthPolicy=QFormLayout.AllNonFixedFieldsGrow)
        self.fields: dict[str, Any] = {}
        self._labels: dict[str, str] = {}

    def add(self, key: str, text: str, widget: QWidget | None = None, value: object = None, hint: str = "") -> Any:
        self.fields[key] = QLineEdit(placeholderText=translated(hint), toolTip=tip(hint)) if widget is None else widget
        self._labels[key] = _SHORTCUT_MARK.sub("", translated(text))
        self.addRow(translated(text), self.fields[key])
        if value is not None:
            self.fill(**{key: value})
        return self.fields[key]

    def fill(self, **values: Any) -> None:
        for key, value in values.items():
            if isinstance(self.fields[key], QComboBox):
                self.fields[key].setCurrentIndex(max(self.fields[key].findData(value), 0))
            else:
                self.fields[key].setText(
                    "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)
                )

    def text(self, key: str) -> Any:
        field = self.fields[key]
        return field.currentData() if isinstance(field, QComboBox) else field.text().strip()

    def optional(self, key: str, whole: bool = False) -> Any:
        if not self.text(key):
            return None
        value = parse_number(self.text(key), self._labels[key])
        if whole and not value.is_integer():
            raise window_errors.NOT_WHOLE(label=self._labels[key], typed=self.text(key))
        return int(value) if whole else value

    def required(self, key: str) -> str:
        if not self.text(key):
            raise window_errors.FIELD_EMPTY(label=self._labels[key])
        return self.text(key)

    def number(self, key: str, whole: bool = False) -> Any:
        return self.required(key) and self.optional(key, whole)

    def show_row(self, key: str, is_shown: bool) -> None:
        for widget in (self.fields[key], self.labelForField(self.fields[key])):
            if widget.parent() or not is_shown:  # one that has no place yet would open as a window
                widget.setVisible(is_shown)

    def show_only(self, keys: Iterable[str]) -> None:
        wanted = set(keys)
        for key, field in self.fields.items():
            field.setEnabled(key in wanted)
