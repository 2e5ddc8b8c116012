"""A first-article report as plain data: a row for each limit, and a column for each sample."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from gearvision.base.text import natural_order
from gearvision.evaluation.results import Reading, Verdict
from gearvision.gear.characteristics import READING_NAMES, Characteristic
from gearvision.gear.limit import Limit
from gearvision.gear.part import Dimension, Part
from gearvision.messages.errors import record_errors
from gearvision.messages.text import joined, say, sentences
from gearvision.records.record import Record, require_one_part
from gearvision.records.traceability import FIELDS
from gearvision.reports import wording
from gearvision.reports.sheet import Facts

MOST_SAMPLES = 320  # five shots of 64 cavities
MARKS = {"fail": "✕", "undecided": "?"}
LEGEND = say(
    "✕ is out of tolerance, ? is undecided, and – has no value. U is the largest expanded uncertainty (k = 2) among "
    "the samples. A typed value was measured by other means, and is judged with no allowance for its uncertainty."
)
SIGNATURES = (say("Measured by"), say("Approved by"), say("Accepted by the customer"))


@dataclass(frozen=True)
class Row:
    """`item` says how its figures are shown. `cells` has each sample's value and status, or None twice."""

    balloon: str
    title: str
    item: Characteristic
    nominal: float | None
    limit: Limit
    method: str
    uncertainty: float | None
    cells: Sequence[tuple[float | None, Verdict | None]]


@dataclass(frozen=True)
class FirstArticle:
    """The samples are in the order of their cavities. The verdict is a pass only if the part conforms."""

    title: str
    facts: Facts
    samples: list[Record]
    rows: list[Row]
    verdict: Verdict
    conclusion: str

    @property
    def sample_names(self) -> list[str]:
        """Name each sample by its serial or else by its place, and say if it is a retest."""
        names = []
        for place, record in enumerate(self.samples, 1):
            retest = say("attempt {attempt}", attempt=record.attempt) if record.attempt > 1 else ""
            names.append(joined([record.identity.serial or f"({place})", retest]))
        return names

    @property
    def remarks(self) -> Facts:
        """Say why each sample that did not pass did not."""
        named = zip(self.sample_names, self.samples, strict=True)
        return [(name, each.result.reason) for name, each in named if each.result.verdict != "pass"]


def samples_of(records: Iterable[Record]) -> list[Record]:
    """Take the records in force, which must be of one revision of one part, and sort them by cavity."""
    samples = []
    for record in (record for record in records if record.is_in_force):
        samples.append(replace(record, crop=None))
        if len(samples) > MOST_SAMPLES:
            raise record_errors.TOO_MANY_SAMPLES(most=MOST_SAMPLES)
    if not samples:
        raise record_errors.NO_SAMPLE()
    require_one_part(samples)
    return sorted(samples, key=lambda record: natural_order(record.identity.cavity))


def first_article_of(records: Iterable[Record]) -> FirstArticle:
    samples = samples_of(records)
    part = samples[0].conditions.part
    limited = {each.name: each for record in samples for each in record.result.readings if each.status}
    rows = [_measured_row(limited[name], samples) for name in READING_NAMES if name in limited]
    rows += [_typed_row(dimension, part, samples) for dimension in part.dimensions]
    rows.sort(key=lambda row: natural_order(row.balloon))
    is_simulated = any(record.measurement.simulated for record in samples)
    title = say("First-article report (simulated)") if is_simulated else say("First-article report")
    return FirstArticle(title, _facts(part, samples), samples, rows, *_conclusion(part, samples, rows))


def _measured_row(limited: Reading, samples: list[Record]) -> Row:
    readings = [record.result.reading(limited.name) for record in samples]
    cells = [(each.value, each.status) if each and each.value is not None else (None, None) for each in readings]
    if limited.key.startswith(("test_radius", "radial_composite", "composite", "over_pins")):
        method = say("computed")
    else:
        method = say("optical") if samples[0].conditions.scale else say("coordinates")
    return Row(
        limited.balloon,
        limited.full_title,
        limited.characteristic,
        limited.nominal,
        Limit(limited.lower, limited.upper),
        method,
        max((each.uncertainty for each in readings if each and each.uncertainty), default=None),
        cells,
    )


def item_of(dimension: Dimension, part: Part) -> Characteristic:
    return Characteristic(dimension.name, "", dimension.name, dimension.unit).as_drawn(part.in_inches)


def _typed_row(dimension: Dimension, part: Part, samples: list[Record]) -> Row:
    limit, cells = dimension.limit, list[tuple[float | None, Verdict | None]]()
    for value in (record.typed.get(dimension.name) for record in samples):
        cells.append((None, None) if value is None else (value, "pass" if limit.holds(value) else "fail"))
    return Row(
        dimension.balloon, dimension.name, item_of(dimension, part), limit.nominal, limit, say("TYPED"), None, cells
    )


def _conclusion(part: Part, samples: list[Record], rows: list[Row]) -> tuple[Verdict, str]:
    statuses = [status for row in rows for _, status in row.cells]
    verdicts = [record.result.verdict for record in samples]
    sampled = {record.identity.cavity.lstrip("0") for record in samples}
    causes = []
    if any(record.measurement.simulated for record in samples):
        causes.append(say("The results are SIMULATED, and say nothing of real gears."))
    if not rows:
        causes.append(say("The part has no limits."))
    if None in statuses:
        causes.append(say("Values that are missing: {count}.", count=statuses.count(None)))
    if "undecided" in statuses or "undecided" in verdicts:
        causes.append(say("Some samples are undecided."))
    if lacking := [str(cavity) for cavity in range(1, (part.cavities or 0) + 1) if str(cavity) not in sampled]:
        causes.append(say("Cavities with no sample: {cavities}.", cavities=", ".join(lacking)))
    if "fail" in statuses or "fail" in verdicts:
        return "fail", sentences(say("The part does not meet its drawing."), *causes)
    if causes or set(verdicts) != {"pass"}:
        return "undecided", sentences(say("This report cannot release the part."), *causes)
    return "pass", say("Every sample holds every limit in this report. The part conforms.")


def _facts(part: Part, samples: list[Record]) -> Facts:
    def each_once(texts: Iterable[str]) -> str:
        return joined(dict.fromkeys(texts), "; ")

    days = sorted(wording.time_text(record.measured)[:10] for record in samples)
    result = samples[0].result
    facts = [
        (say("Part"), part.name),
        (say("Drawing"), part.drawing_number),
        (say("Revision"), part.revision),
        (say("Customer"), part.customer),
        (say("Material"), part.material),
    ]
    optional = [
        (say("Gear"), wording.gear_text(result)),
        (say("Judged by"), result.evaluation.applied),
        *(
            (FIELDS[key].label, each_once(getattr(each.identity, key) for each in samples))
            for key in ("batch", "machine", "tool", "operator")
        ),
        (say("Samples"), str(len(samples))),
        (say("Measured"), days[0] if days[0] == days[-1] else say("{first} to {last}", first=days[0], last=days[-1])),
        (say("Station"), each_once(record.identity.station for record in samples)),
        (say("Calibration"), each_once(record.measurement.scale for record in samples)),
        (say("Daily check"), each_once(str(record.conditions.check or say("none stored")) for record in samples)),
        (say("Decision rule"), result.decision_rule),
        *wording.scope_facts(result)[1:],
    ]
    return [(name, text or "–") for name, text in facts] + [(name, text) for name, text in optional if text]
