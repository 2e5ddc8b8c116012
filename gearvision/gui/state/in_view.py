"""The result and the tooth that every screen shows."""

from collections.abc import Sequence

from PyQt5.QtCore import QObject, pyqtSignal

from gearvision.records.record import Record


class InView(QObject):
    changed = pyqtSignal()
    tooth_chosen = pyqtSignal()
    detail_wanted = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.records: Sequence[Record] = ()
        self.tooth: int | None = None

    def show(self, records: Sequence[Record]) -> None:
        self.records = records
        if not records or (self.tooth or 0) > records[0].result.gear.teeth:
            self.tooth = None
        self.changed.emit()

    def show_in_detail(self, record: Record) -> None:
        self.show([record])
        self.detail_wanted.emit()

    def choose_tooth(self, tooth: int | None) -> None:
        if (tooth or None) != self.tooth:
            self.tooth = tooth or None
            self.tooth_chosen.emit()
