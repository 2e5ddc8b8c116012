"""The report of a gear."""

from collections.abc import Sequence
from dataclasses import replace

from reportlab.platypus import Flowable, KeepInFrame, PageBreak, Spacer, Table

from gearvision.base.files import PathLike
from gearvision.evaluation.results import GearResult, Reading
from gearvision.gear.characteristics import CHARACTERISTICS, MAIN_DEVIATIONS
from gearvision.records.attempts import attempts
from gearvision.records.record import Record
from gearvision.reports import wording
from gearvision.reports.charts import gear_charts
from gearvision.reports.hints import hints_for
from gearvision.reports.pdf.drawing import GearDrawing
from gearvision.reports.pdf.layout import (
    TIGHT,
    WIDTH,
    banner,
    chart_rows,
    facts_table,
    grid_table,
    heading,
    masthead,
    write_pdf,
)
from gearvision.reports.pdf.text import paragraph
from gearvision.reports.plain_words import headline
from gearvision.reports.sheet import Facts, Grid

_IMAGE_SIDE, _SMALL_IMAGE_SIDE = 200, 160
_MOST_REMARKS = 4
_SIMULATED = "SIMULATED: no real gear was measured"


def write_gear_pdf(
    records: Sequence[Record], path: PathLike, logo: PathLike | None = None, one_page: bool = False
) -> None:
    """Each gear starts a new page."""
    pages = _short_story if one_page else _gear_story
    story = [piece for record in records for piece in (PageBreak(), *pages(record, logo))][1:]
    notes = [f"Record {records[0].id}"] * (len(records) == 1) + [_SIMULATED] * any(
        r.measurement.simulated for r in records
    )
    write_pdf(story, path, "Gear inspection report", " · ".join(notes))


def _short_story(record: Record, logo: PathLike | None) -> list[Flowable]:
    """The limited values and the main charts. What would not fit is shrunk, never cut."""
    result = record.result
    judged = tuple(each for each in result.readings if each.limit_text or each.key in MAIN_DEVIATIONS)
    story = [*_opening(record, logo, _SMALL_IMAGE_SIDE), *_results(replace(result, readings=judged)), Spacer(0, 4)]
    story += chart_rows(gear_charts.pitch_charts(result)[2:], 100) + chart_rows(
        gear_charts.profile_charts(result)[:2], 130
    )
    story += [paragraph(text, 7, spaceBefore=2) for text in wording.remarks(result)[:_MOST_REMARKS]]
    return [KeepInFrame(0, 0, [*story, *_scope(result)], fakeWidth=False)]


def _scope(result: GearResult) -> list[Flowable]:
    return [paragraph(f"{name}: {text}", 7, spaceBefore=2) for name, text in wording.scope_facts(result)]


def _opening(record: Record, logo: PathLike | None, image_side: float) -> list[Flowable]:
    result = record.result
    identity = facts_table(_identity(record), WIDTH - image_side - 10, 72)
    top = Table(
        [[identity, GearDrawing(record, image_side)]],
        [WIDTH - image_side, image_side],
        style=[*TIGHT, ("VALIGN", (0, 0), (-1, -1), "TOP")],
    )
    title = "Gear inspection report" + " (simulated)" * record.measurement.simulated
    story = [masthead(title, logo)]
    if record.void:
        story.append(
            paragraph(
                f"VOID since {wording.zoned_time_text(record.void.created)}: {record.void.reason}",
                11,
                bold=True,
                spaceAfter=6,
            )
        )
    elif record.history and not (record.is_in_force or record.identity.study):
        story.append(paragraph("SUPERSEDED: a later record of this gear is in force.", 11, bold=True, spaceAfter=6))
    elif record.attempt > 1:
        earlier = ", ".join(
            wording.verdict_word(each.verdict) for each in attempts(record.entries)[: record.attempt - 1]
        )
        story.append(
            paragraph(f"Attempt {record.attempt} on this gear. Earlier: {earlier}.", 11, bold=True, spaceAfter=6)
        )
    return [*story, banner(result.verdict, result.reason, headline(result).text), Spacer(0, 7), top]


def _gear_story(record: Record, logo: PathLike | None) -> list[Flowable]:
    result = record.result
    first = [
        *_opening(record, logo, _IMAGE_SIDE),
        *_results(replace(result, readings=tuple(wording.main_readings(result)))),
        *_scope(result),
    ]
    story: list[Flowable] = [KeepInFrame(0, 0, first, fakeWidth=False), PageBreak()]
    story += [heading("Pitch"), *chart_rows(gear_charts.pitch_charts(result), 135)]
    profiles = gear_charts.profile_charts(result)
    if result.gear.drawing:
        story += [heading("Outline"), *chart_rows(profiles[:1], 330, 1), *chart_rows(profiles[1:], 120, 1)]
    else:
        story += [heading("Profile"), *chart_rows(profiles[:2], 215), *chart_rows(profiles[2:], 105)]
    story += [heading("Runout"), *chart_rows([gear_charts.runout_chart(result)], 105, 1)]
    if not result.gear.drawing:
        story += [PageBreak(), heading("Integrated error"), *chart_rows(gear_charts.integrated_charts(result), 130)]
        story += chart_rows(gear_charts.polar_charts(result), 185) + chart_rows(gear_charts.mesh_charts(result), 105, 1)
        story += chart_rows(gear_charts.spectrum_charts(result), 100)
    story += chart_rows([gear_charts.helix_chart(result)], 100, 1) if result.helix else []
    story += [Spacer(0, 0) if result.gear.drawing else PageBreak(), heading("Findings and warnings")]
    story += [paragraph(text, spaceAfter=3) for text in wording.remarks(result) or ["None."]]
    story += [paragraph(f"Hint: {hint}", spaceAfter=3) for hint in hints_for(result)]
    if tried := [fact for fact in wording.attempt_facts(record) if fact[0][-1].isdigit()]:
        story += [heading("Attempts"), facts_table(tried, label_width=80)]
    story += [
        heading("Calibration and evaluation"),
        facts_table([*_scale_facts(record), *wording.evaluation_facts(result)], label_width=80),
    ]
    judged = [
        r for r in result.readings if r.value is not None and (r.limit_text or r.key in (*MAIN_DEVIATIONS, "span"))
    ]
    if others := [each for each in result.readings if each.characteristic.supplementary and not each.status]:
        rows = [row[:4] for row in wording.readings_grid(result, others).rows]
        story += [heading("To compare with a gear measuring centre"), grid_table(Grid("", rows), size=6.5)]
    budget = wording.budget_grid(result, judged)
    return [*story, heading(budget.title), grid_table(budget, [2.6] + [1] * (len(budget.rows[0]) - 1), size=6.5)]


def _identity(record: Record) -> Facts:
    who = record.identity
    facts = [
        ("Part", record.conditions.part.name),
        ("Revision", record.conditions.part.revision),
        ("Batch", who.batch),
        ("Serial", who.serial),
        ("Gear", str(record.result.gear)),
    ]
    facts += [("Helix", wording.helix_text(record.result).partition(";")[0])]
    facts += [
        ("Measured", wording.zoned_time_text(record.measured)),
        ("Operator", who.operator),
        ("Station", who.station),
    ]
    facts += [("Source", record.measurement.source), ("Record", record.id), ("Evaluates", record.parent_id or "")]
    facts += [fact for fact in wording.attempt_facts(record) if not fact[0][-1].isdigit()]
    facts += [("Captures", f"{record.result.captures}, cleaned in between")] * (record.result.captures > 1)
    facts += wording.evaluation_facts(record.result)[:2]
    count = len(wording.remarks(record.result))
    facts += [("Remarks", str(count) if count else "none")]
    return [(name, text if len(text) <= 160 else text[:160] + "…") for name, text in facts if text]


def _results(result: GearResult) -> list[Flowable]:
    """Left flanks on the left and right on the right; then what belongs to the whole gear."""

    def cells(reading: Reading | None) -> list[str]:
        if reading is None:
            return ["–", "", "", ""]
        item = reading.characteristic
        value = (
            "–"
            if reading.value is None
            else f"{item.format(reading.value)} ± {item.format_uncertainty(reading.uncertainty)}"
        )
        bumped = "" if reading.with_bumps is None else f" ({item.format(reading.with_bumps)})"
        return [
            value + bumped,
            wording.class_text(result, reading),
            str(reading.worst_tooth or ""),
            wording.status_text(reading),
        ]

    columns = ["Class", "Tooth", "Status"]
    sided, whole = (
        [["Flanks (µm)", "Limit", "Left ± U", *columns, "Right ± U", *columns]],
        [["Whole gear", "Limit", "Value ± U", *columns]],
    )
    for key, item in CHARACTERISTICS.items():
        own = [result.reading(name) for name in ((f"left.{key}", f"right.{key}") if item.sided else (key,))]
        if first := next(filter(None, own), None):
            name = f"{item.name} {item.symbol}" + ("" if item.sided else f" ({item.unit})")
            (sided if item.sided else whole).append(
                [name, first.limit_text, *(cell for each in own for cell in cells(each))]
            )
    story = []
    for rows, widths in (
        (sided, [27, 7.5, 17, 6, 6, 10, 17, 6, 6, 10]),
        (whole, [34.5, 23, 33, 6, 6, 10]),
    ):
        failed = [
            (x + back, y)
            for y, row in enumerate(rows)
            for x, text in enumerate(row)
            if text == "FAIL"
            for back in (0, -3)
        ]
        story += [Spacer(0, 7), grid_table(Grid("", rows), widths, failed)] if len(rows) > 1 else []
    note = "U is the expanded uncertainty (k = 2). Classes are for each deviation; no overall class is given."
    if any(reading.with_bumps is not None for reading in result.readings):
        note += " A value in brackets includes the bumps that may be dirt."
    return [*story, paragraph(f"{note} {wording.not_included_text(result)}", 7, spaceBefore=5)]


def _scale_facts(record: Record) -> Facts:
    facts, calibration = [("Scale", record.measurement.scale)], record.conditions.scale.calibration
    if calibration:
        board = calibration.board
        certificate = f"certified to {board.uncertainty_um:g} µm" if board.uncertainty_um else "no certificate"
        facts.append(
            (
                "Board",
                f"{board}, {certificate}; residual {calibration.rms_px:.3f} px; valid until {calibration.expires[:10]}",
            )
        )
        facts += [("Ring", f"edge offset {offset}") for offset in calibration.edge_offsets]
    return facts
