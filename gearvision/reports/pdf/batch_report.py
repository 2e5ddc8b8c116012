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
from gearvision.messages.terms import marked_if_simulated, term, verdict_word
from gearvision.messages.text import say
from gearvision.records import attempts
from gearvision.records.record import Record
from gearvision.records.statistics import analyse
from gearvision.reports import wording
from gearvision.reports.pdf.layout import chart_rows, facts_table, grid_table, heading, masthead, write_pdf
from gearvision.reports.pdf.text import paragraph
from gearvision.reports.sheet import Grid
from gearvision.reports.study_sheets import statistics_sheet

_CHARTED = ("left.fp", "runout")
_COUNTED_AS = {
    "pass": say("Pass"),
    "fail": say("Fail"),
    "undecided": say("Undecided"),
    "measured": say("Measured"),
    "void": say("Void"),
    "study": say("Study"),
    "superseded": say("Superseded"),
}


@dataclass(frozen=True)
class _Line:
    """The little that is kept of each record, since a batch may have thousands."""

    entry: attempts.Entry
    history: tuple[attempts.Entry, ...]
    is_study: bool
    outcome: str
    cells: list[str]
    counted: tuple[Reading, ...]


def write_batch_pdf(records: Iterable[Record], path: PathLike, logo: PathLike | None = None) -> None:
    """Records come oldest first. All are listed, and each gear is counted once."""
    lines = [_line(record) for record in records]
    counts = Counter(line.outcome for line in lines)
    gears = {line.entry.gear_id: line.history for line in lines if not line.is_study}
    facts = [
        (say("Records"), str(len(lines))),
        *((_COUNTED_AS[outcome], str(count)) for outcome, count in counts.most_common()),
    ]
    facts += attempts.yield_of(gears.values()).summary()
    times = sorted((line.entry.measured for line in lines), key=milliseconds)
    facts += [(say("From"), wording.zoned_time_text(times[0])), (say("To"), wording.zoned_time_text(times[-1]))]
    headings = [say("Time"), say("Part"), say("Batch"), say("Serial"), say("Attempt"), say("Verdict")]
    headings += [f"{CHARACTERISTICS[key].symbol} (µm)" for key in MAIN_DEVIATIONS]
    story = [
        masthead(say("Batch summary"), logo),
        facts_table(facts, label_width=80),
        paragraph(attempts.COUNTING_RULE, 7, spaceBefore=4),
        *_capability(lines),
        heading(say("Gears, worse side of each")),
        grid_table(Grid("", [headings, *(line.cells for line in lines)])),
    ]
    is_simulated = any(line.entry.simulated for line in lines)
    write_pdf(story, path, say("Batch summary"), say("Holds SIMULATED results") if is_simulated else "")


def _line(record: Record) -> _Line:
    result, who = record.result, record.identity
    readings = [each for each in result.readings if each.value is not None and result.is_gradable]
    outcome: str
    if record.is_in_force:
        outcome, word = result.verdict or "measured", verdict_word(result.verdict)
    else:
        outcome = "void" if record.void else "study" if who.study else "superseded"
        word = term(outcome)
    worst = (max((each.value or 0 for each in readings if each.key == key), default=None) for key in MAIN_DEVIATIONS)
    cells = [wording.time_text(record.measured)[:16], record.conditions.part.name, who.batch, who.serial]
    cells += [str(record.attempt), marked_if_simulated(word, record.measurement.simulated)]
    cells += map(CHARACTERISTICS["fp"].format, worst)
    wanted = (each.for_statistics() for each in readings if each.limit_text or each.key in MAIN_DEVIATIONS)
    return _Line(
        record.entry, record.entries, bool(who.study), outcome, cells, tuple(wanted) if record.is_counted else ()
    )


def _capability(lines: list[_Line]) -> list[Flowable]:
    parts: dict[tuple[str, bool], dict[str, list[Reading]]] = {}
    for line in sorted(lines, key=lambda line: milliseconds(line.entry.measured)):
        for reading in line.counted:
            parts.setdefault((line.entry.part, line.entry.simulated), {}).setdefault(reading.name, []).append(reading)
    story = []
    for (part, simulated), by_name in parts.items():
        rows = [
            [
                say("Characteristic"),
                say("Gears"),
                say("Mean"),
                say("Least"),
                say("Most"),
                say("Unit"),
                say("Limit"),
                say("Failed"),
                "Ppk",
            ]
        ]
        charts = []
        for name, each in by_name.items():
            values, (item, title) = np.array([reading.value for reading in each]), describe(name)
            found = analyse(name, values, each[-1].lower, each[-1].upper)
            figures = map(item.format, (values.mean(), values.min(), values.max()))
            failed = sum(reading.status == "fail" for reading in each)
            ppk = "–" if found.ppk is None else f"{found.ppk:.2f}"
            rows.append([title, str(len(each)), *figures, item.unit, each[-1].limit_text, str(failed), ppk])
            charts += statistics_sheet(found, part).charts[:1] if name in _CHARTED and len(each) > 1 else []
        name = marked_if_simulated(part or say("Unnamed part"), simulated)
        story += [heading(name), grid_table(Grid("", rows))]
        story += [Spacer(0, 6), *chart_rows(charts, 130)]
    return story
