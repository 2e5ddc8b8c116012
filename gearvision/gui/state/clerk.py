"""The outbox's work that no verdict waits for, as jobs: owed results, images, reports and pruning."""

from collections.abc import Callable

from PyQt5.QtCore import QObject, QTimer, pyqtSignal

from gearvision.gui.state.jobs import Jobs
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import say
from gearvision.station import auto_reports
from gearvision.station.outbox import Outbox

_PRUNE_MS = 6 * 3600 * 1000
_LOOK_FOR_OWED_MS = 10_000  # what another program left waiting must not go unseen in an idle window


class Clerk(QObject):
    """`kept` may be emitted on any thread. `report_fault` is why the last report could not be saved."""

    kept = pyqtSignal()
    records_changed = pyqtSignal()
    reports_saved = pyqtSignal()

    def __init__(
        self, outbox: Outbox, jobs: Jobs, warn: Callable[[str], None], is_unattended: Callable[[], bool]
    ) -> None:
        super().__init__()
        self._outbox, self._jobs, self._warn, self._is_unattended = outbox, jobs, warn, is_unattended
        self._is_trying = False
        self.report_fault = ""
        self._newest_warned_of: list[str] = []
        self.kept.connect(lambda: jobs.after_drawing(self._follow_up))
        self._timer = QTimer(self, interval=_PRUNE_MS, timeout=self.prune)
        self._owed_timer = QTimer(self, interval=_LOOK_FOR_OWED_MS, timeout=self._store_waiting)

    def start(self) -> None:
        """With whatever the last run left undone."""
        self._timer.start()
        self.prune()
        self.save_reports()
        self._owed_timer.start()
        self._store_waiting()

    def close(self) -> None:
        self._timer.stop()
        self._owed_timer.stop()

    def prune(self) -> None:
        self._jobs.run(self._outbox.prune)

    def save_reports(self) -> None:
        """Those that are owed. A failure is told, and they stay owed."""

        def ended(error: GearVisionError | None) -> None:
            self.report_fault = error.message if error else ""
            if error:
                self._warn(say("A report was NOT saved, and will be tried again. {message}", message=error.message))
            self.reports_saved.emit()

        if auto_reports.owed():
            self._jobs.run_aside(self._outbox.save_reports, ended, ended)

    def _store_waiting(self) -> None:
        """Once a fault is on the screen the next try is any operator's, since each may wait long for a lock."""

        def ended(outcome: str | GearVisionError) -> None:
            self._is_trying = False
            if isinstance(outcome, GearVisionError):
                self._warn(outcome.message)

        may_try = not self._is_trying and (self._is_unattended() or not self._outbox.fault)
        if may_try and (self._outbox.fault or self._outbox.waiting.names()):
            self._is_trying = True
            self._jobs.run(self._outbox.store_waiting, ended, ended)

    def _follow_up(self) -> None:
        """All that can wait until the verdict is on the screen."""
        owed, fault = self._outbox.waiting.names()[-1:], self._outbox.fault
        if fault and owed != self._newest_warned_of:
            self._newest_warned_of = owed
            self._warn(
                say("The result was NOT stored. Save it with the button on the Inspect screen. {fault}", fault=fault)
            )
        self._jobs.run(self._outbox.keep_images)
        self.save_reports()
        self.records_changed.emit()
