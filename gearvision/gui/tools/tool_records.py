"""Measuring with a tool (laser or close view), and storing the result under the right gear."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from PyQt5.QtWidgets import QWidget

from gearvision.gui.state.jobs import Failed
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.messages.errors import window_errors
from gearvision.records.record import Record
from gearvision.records.selection import Listing
from gearvision.station import filing, tickets

T = TypeVar("T")


def measure_and_keep(
    page: QWidget,
    station: Workstation,
    measure: Callable[[], tuple[T, Record]],
    show: Callable[[T, Record], None],
    refuse: Failed,
) -> None:
    """`measure` runs in a job, and gives what the sensor saw and its record. `show` gets both once that is stored.

    A serial that is already in the records is asked about first, so the answer cannot depend on the verdict.
    """

    def kept(record: Record) -> Record:
        return station.outbox.keep([record]).records[0]

    def work() -> tuple[T, Record, Listing | None]:
        seen, record = measure()
        record = filing.recognised(station, record)
        earlier = filing.gear_to_ask_about(station, record)
        return seen, record if earlier else kept(record), earlier

    def done(outcome: tuple[T, Record, Listing | None]) -> None:
        seen, record, earlier = outcome
        if not earlier:
            show(seen, record)
        elif (is_same_gear := dialogs.ask_if_same_gear(page, earlier)) is None:
            refuse(window_errors.SERIAL_NOT_ANSWERED())
        else:
            named = replace(record, identity=tickets.as_answered(record.identity, earlier, is_same_gear))
            station.jobs.run(lambda: kept(named), lambda stored: show(seen, stored), refuse)

    station.jobs.run(work, done, refuse)
