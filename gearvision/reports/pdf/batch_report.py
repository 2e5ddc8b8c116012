"""The summary of a batch."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from reportlab.platypus import Flowable, Spacer

from gearvision.base.clock import milliseconds
from gearvision.base.files import PathLike
from gearvision.base.text import natural_order
from gearvision.evaluation.results import Reading, Verdict
from gearvision.gear.characteristics import CHARACTERISTICS, MAIN_DEVIATIONS
from gearvision.messages.terms import marked_if_simulated, term, verdict_word
from gearvision.messages.text import joined, say
from gearvision.records import attempts
from gearvision.records.gears import Gears
from gearvision.records.record import Identity, Record
from gearvision.records.statistics import Options
from gearvision.records.traceability import FIELDS
from gearvision.reports import wording
from gearvision.reports.batch_review import capability_of, names_to_analyse
from gearvision.reports.pdf.layout import chart_rows, facts_table, grid_table, heading, masthead, write_pdf
from gearvision.reports.pdf.text import paragraph
from gearvision.reports.sheet import Facts, Grid
from gearvision.reports.statistics_sheets import capability_grid, statistics_charts

_MOST_NAMES = 12  # of one field in the head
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
    who: Identity
    attempt: int
    outcome: str
    reason: str
    readings: dict[str, Reading]

    @property
    def verdict(self) -> Verdict | None:
        """Give the verdict that is marked: that of a record in force."""
        return "fail" if self.outcome == "fail" else "undecided" if self.outcome == "undecided" else None

    @property
    def word(self) -> str:
        is_in_force = self.outcome not in ("void", "study", "superseded")
        return verdict_word(self.entry.verdict) if is_in_force else term(self.outcome)


def write_batch_pdf(records: Iterable[Record], path: PathLike, logo: PathLike | None = None) -> None:
    """Records come oldest first. All are listed, and each gear is counted once."""
    lines = [_line(record) for record in records]
    is_simulated = any(line.entry.simulated for line in lines)
    story = [
        masthead(marked_if_simulated(say("Batch summary"), is_simulated), logo),
        facts_table(_facts(lines), label_width=80),
        paragraph(attempts.COUNTING_RULE, 7, spaceBefore=4),
        *_capability(lines),
    ]
    if rejects := [line for line in lines if line.verdict]:
        rows = [[*cells, line.reason] for cells, line in zip(_names(lines, rejects)[1:], rejects, strict=True)]
        marks = {(len(rows[0]) - 2, y): line.verdict for y, line in enumerate(rejects, 1)}
        grid = Grid("", [[*_names(lines, [])[0], say("Reason")], *rows])
        story += [heading(say("Gears that did not pass")), grid_table(grid, marks, 7)]
    story += [heading(say("Gears, worse side of each")), _all_gears(lines)]
    write_pdf(story, path, say("Batch summary"), say("Holds SIMULATED results") if is_simulated else "")


def _line(record: Record) -> _Line:
    result = record.result
    outcome: str = result.verdict or "measured"
    if not record.is_in_force:
        outcome = "void" if record.void else "study" if record.identity.study else "superseded"
    wanted = names_to_analyse(result) if result.is_gradable else []
    readings = {
        each.name: each for each in result.readings if wanted and (each.name in wanted or each.key in MAIN_DEVIATIONS)
    }
    return _Line(record.entry, record.entries, record.identity, record.attempt, outcome, result.reason, readings)


def _facts(lines: list[_Line]) -> Facts:
    named = {say("Part"): {line.entry.part for line in lines}}
    named |= {
        field.label: {getattr(line.who, key) for line in lines} for key, field in FIELDS.items() if key != "serial"
    }
    facts = []
    for name, texts in named.items():
        if shown := sorted(texts - {""}, key=natural_order):
            facts.append((name, ", ".join(shown[:_MOST_NAMES]) + " …" * (len(shown) > _MOST_NAMES)))
    counts = Counter(line.outcome for line in lines)
    facts += [(say("Records"), str(len(lines)))]
    facts += [(_COUNTED_AS[outcome], str(count)) for outcome, count in counts.most_common()]
    facts += attempts.yield_of(
        {line.entry.gear_id: line.history for line in lines if not line.who.study}.values()
    ).summary()
    times = sorted((line.entry.measured for line in lines), key=milliseconds)
    return [*facts, (say("From"), wording.zoned_time_text(times[0])), (say("To"), wording.zoned_time_text(times[-1]))]


def _names(lines: list[_Line], listed: list[_Line]) -> list[list[str]]:
    """Give the headings and the first cells of each listed line. What all lines share stands only in the head."""

    def cells(line: _Line) -> dict[str, str]:
        own = {say("Time"): wording.time_text(line.entry.measured)[:16], say("Part"): line.entry.part}
        own |= {field.label: getattr(line.who, key) for key, field in FIELDS.items() if field.names_the_gear}
        own[say("Attempt")] = str(line.attempt)
        return own | {say("Images"): term("simulated") if line.entry.simulated else ""}

    every = [cells(line) for line in lines]
    wanted = [
        name
        for name in every[0]
        if name == "Time" or len({own[name] for own in every}) > 1 or (name == "Serial" and every[0][name])
    ]
    return [[*wanted, say("Verdict")], *([*(cells(line)[name] for name in wanted), line.word] for line in listed)]


def _all_gears(lines: list[_Line]) -> Flowable:
    rows, marks = _names(lines, lines), {}
    in_inches = all(each.shown_in_inches for line in lines for each in line.readings.values())
    items = [
        CHARACTERISTICS[key].as_drawn(in_inches and any(line.readings for line in lines)) for key in MAIN_DEVIATIONS
    ]
    rows[0] += [f"{item.symbol} ({item.shown_unit})" for item in items]
    for y, line in enumerate(lines, 1):
        marks[len(rows[y]) - 1, y] = line.verdict
        for item in items:
            own = [each for each in line.readings.values() if each.key == item.key and each.value is not None]
            worst = max(own, key=lambda each: (each.status == "fail", each.value), default=None)
            marks[len(rows[y]), y] = worst.status if worst else None
            rows[y].append(item.format(worst.value if worst else None))
    return grid_table(Grid("", rows), marks, 7)


def _capability(lines: list[_Line]) -> list[Flowable]:
    parts: dict[tuple[str, bool], list[_Line]] = {}
    for line in sorted(lines, key=lambda line: milliseconds(line.entry.measured)):
        if not line.who.study:
            parts.setdefault((line.entry.part, line.entry.simulated), []).append(line)
    readings, story = {line.entry.id: line.readings for line in lines}, []
    for (part, is_simulated), own in parts.items():
        histories = list({line.entry.gear_id: line.history for line in own}.values())
        gears = Gears(histories, lambda record_id, name: readings.get(record_id, {}).get(name))
        names = {name: each for line in own for name, each in line.readings.items()}
        if not (found := capability_of(gears, names, Options())):
            continue
        in_inches = any(each.shown_in_inches for each in names.values())
        charts = statistics_charts(found[0], in_inches)
        title = joined([say("Capability"), marked_if_simulated(part or say("Unnamed part"), is_simulated)], ": ")
        story += [heading(title), grid_table(capability_grid(found, in_inches), size=6.5), Spacer(0, 6)]
        story += chart_rows([charts[0], charts[-1]], 130) if len(found[0].values) > 1 else []
    return story
