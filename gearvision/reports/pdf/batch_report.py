"""The summary of a batch."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from reportlab.platypus import Flowable, Spacer

from gearvision.base.clock import milliseconds
from gearvision.base.files import PathLike
from gearvision.evaluation.results import Reading
from gearvision.gear.characteristics import CHARACTERISTICS, MAIN_DEVIATIONS, describe
from gearvision.messages.language import Verbatim, translated
from gearvision.records import attempts
from gearvision.records.record import Record
from gearvision.records.statistics import analyse
from gearvision.reports import wording
from gearvision.reports.pdf.layout import chart_rows, facts_table, grid_table, heading, masthead, write_pdf
from gearvision.reports.pdf.text import paragraph
from gearvision.reports.sheet import Grid
from gearvision.reports.study_sheets import statistics_sheet

_CHARTED = ("left.fp", "runout")


@dataclass(frozen=True)
class _Line:
    """The little that is kept of each record, since a batch may have thousands."""

    entry: attempts.Entry
    history: tuple[attempts.Entry, ...]
    is_study: bool
    word: str
    cells: list[str]
    counted: tuple[Reading, ...]


def write_batch_pdf(records: Iterable[Record], path: PathLike, logo: PathLike | None = None) -> None:
    """Records come oldest first. All are listed, and each gear is counted once."""
    lines = [_line(record) for record in records]
    counts = Counter(line.word.lower() for line in lines)
    gears = {line.entry.gear_id: line.history for line in lines if not line.is_study}
    facts = [("Records", str(len(lines))), *((word.title(), str(count)) for word, count in counts.most_common())]
    facts += attempts.yield_of(gears.values()).summary()
    times = sorted((line.entry.measured for line in lines), key=milliseconds)
    facts += [("From", wording.zoned_time_text(times[0])), ("To", wording.zoned_time_text(times[-1]))]
    headings = ["Time", "Part", "Batch", "Serial", "Attempt", "Verdict"]
    headings += [f"{CHARACTERISTICS[key].symbol} (µm)" for key in MAIN_DEVIATIONS]
    story = [
        masthead("Batch summary", logo),
        facts_table(facts, label_width=80),
        paragraph(attempts.COUNTING_RULE, 7, spaceBefore=4),
        *_capability(lines),
        heading("Gears, worse side of each"),
        grid_table(Grid("", [headings, *(line.cells for line in lines)]), [15, 16, 11, 11, 8, 14, 7, 7, 7, 7]),
    ]
    write_pdf(story, path, "Batch summary", "Holds SIMULATED results" * any(line.entry.simulated for line in lines))


def _line(record: Record) -> _Line:
    result, who = record.result, record.identity
    readings = [each for each in result.readings if each.value is not None and result.is_gradable]
    word = wording.verdict_word(result.verdict)
    word = word if record.is_in_force else "void" if record.void else "study" if who.study else "superseded"
    worst = (max((each.value or 0 for each in readings if each.key == key), default=None) for key in MAIN_DEVIATIONS)
    cells = [wording.time_text(record.measured)[:16], record.conditions.part.name, who.batch, who.serial]
    cells += [str(record.attempt), word + " (simulated)" * record.measurement.simulated]
    cells += map(CHARACTERISTICS["fp"].format, worst)
    wanted = (each.for_statistics() for each in readings if each.limit_text or each.key in MAIN_DEVIATIONS)
    return _Line(record.entry, record.entries, bool(who.study), word, cells, tuple(wanted) if record.is_counted else ())


def _capability(lines: list[_Line]) -> list[Flowable]:
    parts: dict[tuple[str, bool], dict[str, list[Reading]]] = {}
    for line in sorted(lines, key=lambda line: milliseconds(line.entry.measured)):
        for reading in line.counted:
            parts.setdefault((line.entry.part, line.entry.simulated), {}).setdefault(reading.name, []).append(reading)
    story = []
    for (part, simulated), by_name in parts.items():
        rows, charts = [["Characteristic", "Gears", "Mean", "Least", "Most", "Unit", "Limit", "Failed", "Ppk"]], []
        for name, each in by_name.items():
            values, (item, title) = np.array([reading.value for reading in each]), describe(name)
            found = analyse(name, values, each[-1].lower, each[-1].upper)
            figures = map(item.format, (values.mean(), values.min(), values.max()))
            failed = sum(reading.status == "fail" for reading in each)
            ppk = "–" if found.ppk is None else f"{found.ppk:.2f}"
            rows.append([title, str(len(each)), *figures, item.unit, each[-1].limit_text, str(failed), ppk])
            charts += statistics_sheet(found, part).charts[:1] if name in _CHARTED and len(each) > 1 else []
        name = (part or translated("Unnamed part")) + f" ({translated('simulated')})" * simulated
        story += [heading(Verbatim(name)), grid_table(Grid("", rows))]
        story += [Spacer(0, 6), *chart_rows(charts, 130)]
    return story
