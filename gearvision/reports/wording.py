"""A result in words and tables, the same in the terminal, the window and the PDF."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import cast

from gearvision.evaluation.results import GearResult, Reading, Verdict
from gearvision.evaluation.uncertainty.terms import TERMS
from gearvision.gear.candidates import Candidate
from gearvision.gear.characteristics import length_text
from gearvision.gear.entries import MAKERS
from gearvision.gear.part import MM_PER_INCH
from gearvision.gear.standards import RADIAL_STANDARD, STANDARDS
from gearvision.messages.terms import term, verdict_word
from gearvision.messages.text import as_sentence, joined, lowered, say, sentences
from gearvision.records import attempts
from gearvision.records.record import Record
from gearvision.records.selection import Listing
from gearvision.records.traceability import FIELDS
from gearvision.reports.sheet import Facts, Grid

_MOST_DIRT_NAMED = 6
_SELDOM_USED = ("Balloon", "Nominal", "With bumps")  # columns that are left out where they would be empty
STATUS_WORDS = {"pass": term("pass"), "fail": verdict_word("fail"), "undecided": term("undecided"), None: ""}
_DATUMS = {
    "bore": say("centre of the bore"),
    "rim": say("centre of the rim"),
    "teeth": say("centre that best fits the flanks"),
    "axis": term("axis"),
}


def flagged_reason(record: Record) -> str:
    """The reason for the verdict, after what limits its worth."""
    simulated = say("SIMULATED.") if record.measurement.simulated else ""
    void = say("VOID: {reason}.", reason=record.void.reason) if record.void else ""
    return sentences(simulated, void, record.result.reason)


def class_text(result: GearResult, reading: Reading) -> str:
    """A class past the standard's last one says only that. One finer than the station decides is in brackets."""
    if reading.grade is None:
        return ""
    used = result.evaluation
    is_radial = reading.key in RADIAL_STANDARD.judged and reading.key not in used.graded
    classes = RADIAL_STANDARD.classes if is_radial else used.classes or STANDARDS[used.standard].classes
    if reading.grade in classes:
        finer_ones = classes[: classes.index(used.finest_class)] if used.finest_class in classes else ()
        return f"({reading.grade})" if reading.grade in finer_ones and not is_radial else str(reading.grade)
    return f"{'>' if reading.grade > classes[-1] else '<'} {classes[-1]}"


def main_readings(result: GearResult) -> list[Reading]:
    """Without the supplementary ones that have no limit."""
    return [each for each in result.readings if each.status or not each.characteristic.supplementary]


def readings_grid(result: GearResult, readings: Sequence[Reading] | None = None) -> Grid:
    """A row for each of these readings, or for each of the result's in its order."""
    readings = result.readings if readings is None else readings
    columns: dict[str, Callable[[Reading], str]] = {
        say("Characteristic"): lambda each: each.full_title,
        say("Balloon"): lambda each: each.balloon,
        say("Value"): lambda each: each.characteristic.format(each.value),
        "± U": lambda each: each.characteristic.format_uncertainty(each.uncertainty),
        say("Unit"): lambda each: each.characteristic.shown_unit,
        say("Nominal"): nominal_text,
        say("Limit"): lambda each: each.limit_text,
        say("Class"): lambda each: class_text(result, each),
        say("Tooth"): lambda each: str(each.worst_tooth or ""),
        say("Status"): status_text,
        say("With bumps"): lambda each: "" if each.with_bumps is None else each.characteristic.format(each.with_bumps),
    }
    table = [[heading, *map(cell, readings)] for heading, cell in columns.items()]
    used = [column for column in table if any(column[1:]) or column[0] not in _SELDOM_USED]
    return Grid(say("Results"), [list(row) for row in zip(*used, strict=True)], [each.status for each in readings])


def nominal_text(reading: Reading) -> str:
    return "" if reading.nominal is None else reading.characteristic.format(reading.nominal)


def status_text(reading: Reading) -> str:
    if reading.untested and reading.status == "undecided":
        return say("not tested")
    return STATUS_WORDS[reading.status]


def budget_grid(result: GearResult, readings: list[Reading]) -> Grid:
    """In µm: the expanded uncertainty, that of any Monte Carlo trials, then each term that shows."""
    terms = [
        name for name in TERMS if any(_in_um(each, each.budget.get(name)) not in ("–", "0.00") for each in readings)
    ]
    has_trials = any(reading.monte_carlo for reading in readings)
    trials = [say("Monte Carlo U")] if has_trials else []
    rows = [[say("Characteristic"), "U (k = 2)", *trials, *(TERMS[name] for name in terms)]]
    for reading in readings:
        values = [reading.uncertainty]
        if has_trials:
            values.append(reading.monte_carlo.uncertainty if reading.monte_carlo else None)
        values += map(reading.budget.get, terms)
        rows.append([reading.title, *(_in_um(reading, value) for value in values)])
    return Grid(say("Uncertainty budget (µm)"), rows)


def _in_um(reading: Reading, value: float | None) -> str:
    return "–" if value is None else f"{value * (1e3 if reading.characteristic.is_size else 1):.2f}"


def not_included_text(result: GearResult) -> str:
    assumed = joined(lowered(TERMS[name]) for name in result.uncertainty_assumed)
    unknown = joined(lowered(TERMS[name]) for name in result.uncertainty_not_included)
    return sentences(
        say("These terms were not measured, so usual values are assumed: {assumed}.", assumed=assumed)
        if assumed
        else "",
        say("These terms are unknown, and are not included in the uncertainty: {unknown}.", unknown=unknown)
        if unknown
        else "",
    )


def remarks(result: GearResult) -> list[str]:
    """The findings, then the warnings with the gravest first."""
    ordered = sorted(result.warnings, key=lambda notice: notice.effect == "note")
    found = [as_sentence(str(finding)) for finding in result.findings]
    if result.dirt:
        places = [
            say("{height_um:.0f} µm on {where}", height_um=dirt.height_um, where=dirt.where)
            if dirt.height_um
            else dirt.where
            for dirt in result.dirt[:_MOST_DIRT_NAMED]
        ]
        if len(result.dirt) > _MOST_DIRT_NAMED:
            places.append(say("and {count} more", count=len(result.dirt) - _MOST_DIRT_NAMED))
        found.append(say("Cleaning removed this dirt, so no value includes it: {places}.", places=joined(places, "; ")))
    found += [
        say(
            "The {side} flank of tooth {tooth} leaves the K-chart, {place}.",
            side=term(each.side or ""),
            tooth=each.worst_tooth,
            place=each.place,
        )
        for each in result.readings
        if each.place
    ]
    return found + [notice.message for notice in ordered]


def scope_facts(result: GearResult) -> Facts:
    """What the verdict covered and what it did not. Records from before version 1.1 do not say."""
    scope = {say("Covered"): result.scope.covered, say("Not covered"): result.scope.not_covered}
    return [(name, as_sentence(joined(phrases, "; "))) for name, phrases in scope.items() if phrases]


def helix_angle_text(result: GearResult) -> str:
    if not result.helix or result.helix_angle_deg is None:
        return ""
    scatter = max(result.helix.uncertainty_deg or 0, 0.001)
    hand = {"none": say("no hand"), "left": say("left hand"), "right": say("right hand")}[result.helix.hand]
    return say(
        "{helix_angle_deg:.3f}° ± {scatter:.3f}° (scatter of the teeth), {hand}",
        helix_angle_deg=result.helix_angle_deg,
        scatter=scatter,
        hand=hand,
    )


def helix_text(result: GearResult) -> str:
    """The angle, and the gear in its transverse section."""
    if not result.helix or result.helix_angle_deg is None:
        return ""
    module_mm, angle_deg = result.helix.transverse_module_mm, result.helix.transverse_pressure_angle_deg
    section = say(
        "transverse module {module_mm:.4f} mm and pressure angle {angle_deg:.3f}°",
        module_mm=module_mm,
        angle_deg=angle_deg,
    )
    return joined([helix_angle_text(result), section], "; ")


def joining_facts(result: GearResult) -> Facts:
    if not (joining := result.joining):
        return []
    agreement = say(
        "{views} views; closing error {closing_um:.1f} µm; a flank scatters by {scatter_um:.2f} µm between views",
        views=joining.views,
        closing_um=joining.closing_error_um,
        scatter_um=joining.scatter_um,
    )
    wobble = say("the axis wobbles by {wobble_um:.1f} µm", wobble_um=joining.wobble_um) if joining.wobble_um else ""
    return [(say("Joined from"), joined([agreement, wobble], "; "))]


def evaluation_facts(result: GearResult) -> Facts:
    used, quality = result.evaluation, result.quality
    if not result.has_lengths:
        return [(say("Datum"), _DATUMS[result.datum])]

    def length(length_mm: float | None) -> str:
        return length_text(length_mm or 0.0, result.in_inches)

    sector = say("from end to end") if used.sector_rule == "end_to_end" else say("as the range within them")
    pitch = say(
        "on diameter {diameter}; Fpk over {sector_pitches} pitches, {sector}",
        diameter=length(used.measure_diameter_mm),
        sector_pitches=used.sector_pitches,
        sector=sector,
    )
    datum = (say("Datum"), _DATUMS[result.datum])
    if result.gear.drawing:
        facts = [(say("Nominal"), result.gear.drawing), datum, (say("Pitch"), pitch)]
    else:
        applied = used.applied or _with_class(used.standard, used.tolerance_class)
        facts = [(say("Judged by"), applied), datum, (say("Pitch"), pitch), *_involute_facts(result, length)]
    if result.eccentricity_um is not None and result.eccentricity_direction_deg is not None:
        facts.append(
            (
                say("Eccentricity"),
                say(
                    "towards {eccentricity_direction_deg:.0f}° clockwise from 12 o'clock",
                    eccentricity_direction_deg=result.eccentricity_direction_deg,
                ),
            )
        )
    facts += [(say("Helix angle"), helix_text(result))] if result.helix else []
    facts += joining_facts(result)
    if used.edge_offset_um is not None:
        facts.append(
            (
                say("Edge offset"),
                say("{edge_offset_um:+.2f} µm was taken off every edge", edge_offset_um=used.edge_offset_um),
            )
        )
    if quality:
        image = say(
            "contrast {contrast:.0%}, blur {blur_px:.2f} px, edge noise {edge_noise_px:.3f} px, "
            "{saturated:.0%} saturated",
            contrast=quality.contrast,
            blur_px=quality.blur_px,
            edge_noise_px=quality.edge_noise_px,
            saturated=quality.saturated,
        )
        facts.append((say("Image"), image))
    return [*facts, (say("Decision rule"), result.decision_rule)]


def _involute_facts(result: GearResult, length: Callable[[float | None], str]) -> Facts:
    used = result.evaluation
    profile_range = say(
        "diameters {control} to {tip_form}, Lα {length}",
        control=length(used.control_diameter_mm),
        tip_form=length(used.tip_form_diameter_mm),
        length=length(used.evaluation_length_mm),
    )
    facts = [(say("Profile range"), profile_range)]
    if used.main_zone_diameters_mm:
        low, high = map(length, used.main_zone_diameters_mm)
        facts.append((say("Main zone"), say("diameters {low} to {high}, between the reliefs", low=low, high=high)))
    smoothing = say(
        "Gaussian, cut-off {cutoff}; {points_per_flank} points a flank",
        cutoff=length(used.filter_cutoff_mm),
        points_per_flank=used.points_per_flank,
    )
    facts.append((say("Filter"), smoothing))
    if used.slope_length_mm and used.runout_ball_mm:
        conventions = say(
            "fHα over {length} of roll length; Fr with a ball of {ball}",
            length=length(used.slope_length_mm),
            ball=length(used.runout_ball_mm),
        )
        master = say("master z {teeth}", teeth=used.master_teeth) if used.master_teeth else say("on a rack")
        radial = say("computed from the outline, and not rolled on a tester; {master}", master=master)
        facts += [(say("Conventions"), conventions), (say("Radial composite"), radial)]
    if used.finest_class is not None:
        finest = say(
            "{standard}; a finer class is not decided, and stands in brackets",
            standard=_with_class(used.standard, used.finest_class),
        )
        facts.append((say("Finest class"), finest))
    return facts


def _with_class(standard: str, grade: int | None) -> str:
    return standard if grade is None else say("{standard}, class {grade}", standard=standard, grade=grade)


def gear_text(result: GearResult) -> str:
    """An inch gear is ordered by its diametral pitch."""
    pitch = result.candidates[0].diametral_pitch if result.candidates else None
    if result.in_inches and result.gear.module_mm and not result.gear.drawing:
        pitch = round(MM_PER_INCH / result.gear.module_mm, 4)
    return joined(
        [str(result.gear), say("diametral pitch {diametral_pitch:g}", diametral_pitch=pitch) if pitch else ""]
    )


def candidates_grid(candidates: Sequence[Candidate]) -> Grid:
    rows = [
        [str(rank), joined([f"z {each.teeth}", str(each)]), f"{each.misfit:.1f}"]
        for rank, each in enumerate(candidates, 1)
    ]
    return Grid(say("Candidates"), [[say("Rank"), say("Gear"), say("Misfit (χ²)")], *rows])


def listing_grid(listings: Sequence[Listing]) -> Grid:
    """List records. The cavity, the machine and the tool have columns only if any of these records has one."""
    keys = [key for key in FIELDS if key not in MAKERS or any(getattr(each, key) for each in listings)]
    headings = [say("Time"), say("Part"), *(FIELDS[key].label for key in keys), say("Station"), say("Verdict")]
    rows = [[*headings, say("Remarks")]]
    for each in listings:
        names = (each.part, *(getattr(each, key) for key in keys), each.station)
        rows.append([time_text(each.measured), *names, verdict_word(each.verdict), each.remarks])
    return Grid("", rows, [cast(Verdict | None, each.verdict) for each in listings])


def time_text(stamp: str) -> str:
    return stamp[:19].replace("T", " ")


def zoned_time_text(stamp: str) -> str:
    return f"{datetime.fromisoformat(stamp):%Y-%m-%d %H:%M:%S %z}"


def used_serial_text(earlier: Listing) -> str:
    verdict, when = verdict_word(earlier.verdict), time_text(earlier.measured)
    where = say("That was in batch {batch}.", batch=earlier.batch) if earlier.batch else ""
    return sentences(
        say(
            "Serial {serial} was already measured on {when}: {verdict}.",
            serial=earlier.serial,
            when=when,
            verdict=verdict,
        ),
        where,
        say("Is this that gear again?"),
    )


def each_attempt(record: Record) -> Facts:
    """On a gear that has had several, void ones too."""
    tried, facts = attempts.attempts(record.entries), []
    for number, entry in enumerate(tried, 1):
        void = say("VOID: {void_reason}", void_reason=entry.void_reason) if entry.void_reason else ""
        facts.append(
            (
                say("Attempt {number}", number=number),
                joined([time_text(entry.measured), verdict_word(entry.verdict), void]),
            )
        )
    return facts if len(tried) > 1 else []


def attempt_facts(record: Record, with_each: bool = True) -> Facts:
    """Where this record stands among its gear's, and the daily check that it was made under."""
    tried, facts = attempts.attempts(record.entries), []
    cleaned = {entry.id for entry in record.entries if entry.kind == "cleaned"}
    if len(tried) > 1:
        how = (
            say("first capture")
            if record.attempt == 1
            else say("after cleaning")
            if record.attempt_id in cleaned
            else say("RETEST")
        )
        facts.append(
            (say("Attempt"), say("{attempt} of {count}, {how}", attempt=record.attempt, count=len(tried), how=how))
        )
        if with_each:
            facts += each_attempt(record)
    if record.is_disputed:
        facts.append(
            (
                say("Stations disagree"),
                say("It is not known which station measured last, so the worse verdict holds. Retest the gear."),
            )
        )
    if record.parent_id:
        earlier = [each for each in record.entries if each.attempt_id == record.attempt_id and each.id != record.id]
        verdicts = joined(verdict_word(each.verdict) for each in earlier)
        facts.append(
            (
                say("Evaluated again"),
                say("{created}; otherwise: {verdicts}", created=time_text(record.created), verdicts=verdicts or "–"),
            )
        )
    if record.conditions.scale:
        facts.append((say("Daily check"), str(record.conditions.check or say("none stored"))))
    return facts
