"""The report of a gear."""

from collections.abc import Sequence
from dataclasses import replace

from reportlab.platypus import Flowable, KeepInFrame, PageBreak, Spacer, Table

from gearvision.base.files import PathLike
from gearvision.evaluation.results import GearResult, Reading
from gearvision.gear.characteristics import CHARACTERISTICS, MAIN_DEVIATIONS
from gearvision.messages.language import translated
from gearvision.messages.terms import marked_if_simulated, term, verdict_word
from gearvision.messages.text import joined, plural, say, sentences, with_unit
from gearvision.records.attempts import attempts
from gearvision.records.record import Record
from gearvision.records.traceability import FIELDS, texts_of
from gearvision.reports import wording
from gearvision.reports.charts import gear_charts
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
_SIMULATED = say("SIMULATED: no real gear was measured")


def write_gear_pdf(
    records: Sequence[Record], path: PathLike, logo: PathLike | None = None, one_page: bool = False
) -> None:
    """Each gear starts a new page."""
    pages = _short_story if one_page else _gear_story
    story = [piece for record in records for piece in (PageBreak(), *pages(record, logo))][1:]
    notes = []
    if len(records) == 1:
        notes.append(say("Record {record_id}", record_id=records[0].id))
    if any(record.measurement.simulated for record in records):
        notes.append(_SIMULATED)
    write_pdf(story, path, say("Gear inspection report"), joined(notes, " · "))


def _short_story(record: Record, logo: PathLike | None) -> list[Flowable]:
    """The limited values and the main charts. What would not fit is shrunk, never cut."""
    result = record.result
    judged = tuple(each for each in result.readings if each.limit_text or each.key in MAIN_DEVIATIONS)
    remarks = wording.remarks(result)
    where = (
        say("below the charts")
        if len(remarks) <= _MOST_REMARKS
        else say("the first {most_remarks} below the charts", most_remarks=_MOST_REMARKS)
    )
    story = [
        *_opening(record, logo, _SMALL_IMAGE_SIDE, where),
        *_results(replace(result, readings=judged)),
        Spacer(0, 4),
    ]
    story += chart_rows(gear_charts.pitch_charts(result)[2:], 100) + chart_rows(
        gear_charts.profile_charts(result)[:2], 130
    )
    story += [paragraph(text, 7, spaceBefore=2) for text in remarks[:_MOST_REMARKS]]
    return [KeepInFrame(0, 0, [*story, *_scope(result)], fakeWidth=False)]


def _scope(result: GearResult) -> list[Flowable]:
    return [paragraph(joined(fact, ": "), 7, spaceBefore=2) for fact in wording.scope_facts(result)]


def _opening(record: Record, logo: PathLike | None, image_side: float, where_remarks_are: str) -> list[Flowable]:
    result = record.result
    identity = facts_table(_identity(record, where_remarks_are), WIDTH - image_side - 10, 72)
    top = Table(
        [[identity, GearDrawing(record, image_side)]],
        [WIDTH - image_side, image_side],
        style=[*TIGHT, ("VALIGN", (0, 0), (-1, -1), "TOP")],
    )
    story = [masthead(marked_if_simulated(say("Gear inspection report"), record.measurement.simulated), logo)]
    if standing := _standing(record):
        story.append(paragraph(standing, 11, bold=True, spaceAfter=6))
    return [*story, banner(result.verdict, result.reason, headline(result).text), Spacer(0, 7), top]


def _standing(record: Record) -> str:
    """What a reader must know before the verdict, if this is not simply the gear's one record."""
    if record.void:
        return say(
            "VOID since {created}: {reason}",
            created=wording.zoned_time_text(record.void.created),
            reason=record.void.reason,
        )
    if record.history and not (record.is_in_force or record.identity.study):
        return say("SUPERSEDED: a later record of this gear is in force.")
    if record.attempt > 1:
        earlier = joined(verdict_word(each.verdict) for each in attempts(record.entries)[: record.attempt - 1])
        return say("Attempt {attempt} on this gear. Earlier: {earlier}.", attempt=record.attempt, earlier=earlier)
    return ""


def _gear_story(record: Record, logo: PathLike | None) -> list[Flowable]:
    result = record.result
    first = [
        *_opening(record, logo, _IMAGE_SIDE, say("under ‘Findings and warnings’")),
        *_results(replace(result, readings=tuple(wording.main_readings(result)))),
        *_scope(result),
    ]
    story: list[Flowable] = [KeepInFrame(0, 0, first, fakeWidth=False)]
    if result.has_lengths:
        story += [PageBreak(), *_charts(result)]
    story.append(heading(say("Findings and warnings")))
    story += [paragraph(text, spaceAfter=3) for text in wording.remarks(result) or [say("None.")]]
    if tried := wording.each_attempt(record):
        story += [heading(say("Attempts")), facts_table(tried, label_width=80)]
    story += [
        heading(say("Calibration and evaluation")),
        facts_table([*_scale_facts(record), *wording.evaluation_facts(result)], label_width=80),
    ]
    return [*story, *_further_tables(result)] if result.has_lengths else story


def _charts(result: GearResult) -> list[Flowable]:
    story = [heading(say("Pitch")), *chart_rows(gear_charts.pitch_charts(result), 135)]
    profiles = gear_charts.profile_charts(result)
    if result.gear.drawing:
        story += [heading(say("Outline")), *chart_rows(profiles[:1], 330, 1), *chart_rows(profiles[1:], 120, 1)]
    else:
        story += [heading(say("Profile")), *chart_rows(profiles[:2], 215), *chart_rows(profiles[2:], 105)]
    story += [heading(say("Runout")), *chart_rows(gear_charts.runout_charts(result), 105, 1)]
    if result.gear.drawing:
        return story
    story += [PageBreak(), heading(say("Integrated error")), *chart_rows(gear_charts.integrated_charts(result), 130)]
    story += chart_rows(gear_charts.polar_charts(result), 185) + chart_rows(gear_charts.mesh_charts(result), 105, 1)
    story += chart_rows(gear_charts.spectrum_charts(result), 100)
    if result.helix:
        story += chart_rows([gear_charts.helix_chart(result)], 100, 1)
    return [*story, PageBreak()]


def _further_tables(result: GearResult) -> list[Flowable]:
    story = []
    judged = [
        r for r in result.readings if r.value is not None and (r.limit_text or r.key in (*MAIN_DEVIATIONS, "span"))
    ]
    if others := [each for each in result.readings if each.characteristic.supplementary and not each.status]:
        rows = wording.readings_grid(result, others).with_columns("Characteristic", "Value", "± U", "Unit").rows
        story += [heading(say("To compare with a gear measuring centre")), grid_table(Grid("", rows), size=6.5)]
    budget = wording.budget_grid(result, judged)
    return [*story, heading(budget.title), grid_table(budget, size=6.5)]


def _identity(record: Record, where_remarks_are: str) -> Facts:
    who, result, count = record.identity, record.result, len(wording.remarks(record.result))
    part = record.conditions.part
    facts = [
        (say("Part"), part.name),
        (say("Drawing"), part.drawing_number),
        (say("Revision"), part.revision),
        (say("Customer"), part.customer),
        (say("Material"), part.material),
        *((FIELDS[key].label, text) for key, text in texts_of(who).items()),
        (say("Gear"), wording.gear_text(result)),
        (say("Helix"), wording.helix_angle_text(result)),
        (say("Measured"), wording.zoned_time_text(record.measured)),
        (say("Station"), who.station),
        (say("Source"), record.measurement.source),
        (say("Record"), record.id),
        (say("Evaluates"), record.parent_id or ""),
        *wording.attempt_facts(record, with_each=False),
        (
            say("Captures"),
            say("{captures}, cleaned in between", captures=result.captures) if result.captures > 1 else "",
        ),
        *wording.evaluation_facts(result)[:2],
        (
            say("Remarks"),
            say(
                plural("{count} remark: see {where_remarks_are}", "{count} remarks: see {where_remarks_are}"),
                count=count,
                where_remarks_are=where_remarks_are,
            )
            if count
            else term("none"),
        ),
    ]
    return [(name, text if len(text) <= 160 else translated(text)[:160] + "…") for name, text in facts if text]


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

    def opening(readings: list[Reading]) -> list[str]:
        """What both sides share stands once, and what differs stands left / right."""
        item = readings[0].characteristic
        name = joined([item.label if item.sided else with_unit(item.label, item.shown_unit), readings[0].taken])
        texts = ([each.balloon, wording.nominal_text(each), each.limit_text] for each in readings)
        balloon, nominal, limit = (" / ".join(dict.fromkeys(own)).strip() for own in zip(*texts, strict=True))
        return [balloon, name, nominal, limit]

    before, columns = [say("Nominal"), say("Limit")], [say("Class"), say("Tooth"), say("Status")]
    flanks = with_unit(say("Flanks"), "in" if result.in_inches else "µm")
    sided = [["#", flanks, *before, say("Left ± U"), *columns, say("Right ± U"), *columns]]
    whole = [["#", say("Whole gear"), *before, say("Value ± U"), *columns]]
    for key, item in CHARACTERISTICS.items():
        own = [result.reading(name) for name in ((f"left.{key}", f"right.{key}") if item.sided else (key,))]
        if seen := [each for each in own if each]:
            (sided if item.sided else whole).append([*opening(seen), *(cell for each in own for cell in cells(each))])
    story = []
    for rows in (sided, whole):
        marks = {
            (x + back, y): status
            for y, row in enumerate(rows)
            for x, text in enumerate(row)
            for status, word in wording.STATUS_WORDS.items()
            if text is word
            for back in (0, -3)
        }
        story += [Spacer(0, 7), grid_table(Grid("", rows), marks, size=7)] if len(rows) > 1 else []
    note = say("U is the expanded uncertainty (k = 2). Classes are for each deviation; no overall class is given.")
    if any(wording.class_text(result, reading).startswith("(") for reading in result.readings):
        note = sentences(note, say("A class in brackets is finer than this measurement can decide."))
    if any(reading.with_bumps is not None for reading in result.readings):
        note = sentences(note, say("A value in brackets includes the bumps that may be dirt."))
    return [*story, paragraph(sentences(note, wording.not_included_text(result)), 7, spaceBefore=5)] if story else []


def _scale_facts(record: Record) -> Facts:
    facts, calibration = [(say("Scale"), record.measurement.scale)], record.conditions.scale.calibration
    if calibration:
        board, residual = calibration.board, say("residual {residual_px:.3f} px", residual_px=calibration.rms_px)
        certificate = (
            say("certified to {uncertainty_um:g} µm", uncertainty_um=board.uncertainty_um)
            if board.uncertainty_um
            else say("no certificate")
        )
        facts.append(
            (
                say("Board"),
                joined(
                    [
                        joined([str(board), certificate]),
                        residual,
                        say("valid until {day}", day=calibration.expires[:10]),
                    ],
                    "; ",
                ),
            )
        )
        facts += [(say("Ring"), say("edge offset {offset}", offset=offset)) for offset in calibration.edge_offsets]
    return facts
