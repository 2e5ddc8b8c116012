"""A result in words and tables, the same in the terminal, the window and the PDF."""

from collections.abc import Sequence
from datetime import datetime

from gearvision.evaluation.results import GearResult, Reading
from gearvision.evaluation.uncertainty.terms import TERMS
from gearvision.gear.candidates import Candidate
from gearvision.gear.standards import RADIAL_STANDARD, STANDARDS
from gearvision.messages.terms import term, verdict_word
from gearvision.messages.text import as_sentence, joined, lowered, say, sentences
from gearvision.records import attempts
from gearvision.records.record import Record
from gearvision.records.selection import Listing
from gearvision.records.traceability import FIELDS, texts_of
from gearvision.reports.sheet import Facts, Grid

_MOST_DIRT_NAMED = 6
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
    """A class past the standard's last one says only that."""
    if reading.grade is None:
        return ""
    used = result.evaluation
    is_radial = reading.key in RADIAL_STANDARD.judged and reading.key not in used.graded
    classes = RADIAL_STANDARD.classes if is_radial else used.classes or STANDARDS[used.standard].classes
    if reading.grade in classes:
        return str(reading.grade)
    return f"{'>' if reading.grade > classes[-1] else '<'} {classes[-1]}"


def main_readings(result: GearResult) -> list[Reading]:
    """Without the supplementary ones that have no limit."""
    return [each for each in result.readings if each.status or not each.characteristic.supplementary]


def readings_grid(result: GearResult, readings: Sequence[Reading] | None = None) -> Grid:
    """A row for each of these readings, or for each of the result's in its order."""
    has_bumps = any(reading.with_bumps is not None for reading in result.readings)
    rows: list[list[str]] = [
        [
            say("Characteristic"),
            say("Value"),
            "± U",
            say("Unit"),
            say("Limit"),
            say("Class"),
            say("Tooth"),
            say("Status"),
        ]
    ]
    if has_bumps:
        rows[0].append(say("With bumps"))
    for reading in result.readings if readings is None else readings:
        item = reading.characteristic
        values = [item.format(reading.value), item.format_uncertainty(reading.uncertainty), reading.unit]
        judged = [reading.limit_text, class_text(result, reading), str(reading.worst_tooth or ""), status_text(reading)]
        rows.append([reading.title, *values, *judged])
        if has_bumps:
            rows[-1].append("" if reading.with_bumps is None else item.format(reading.with_bumps))
    return Grid(say("Results"), rows)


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
        say("Taken as usual for such a station, since not measured: {assumed}.", assumed=assumed) if assumed else "",
        say("Not included in the uncertainty, since unknown: {unknown}.", unknown=unknown) if unknown else "",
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
        found.append(say("Dirt that did not stay, and is in no value: {places}.", places=joined(places, "; ")))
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
    span = say(
        "{control_diameter_mm:.3f} to {tip_form_diameter_mm:.3f}",
        control_diameter_mm=used.control_diameter_mm,
        tip_form_diameter_mm=used.tip_form_diameter_mm,
    )
    sector = say("from end to end") if used.sector_rule == "end_to_end" else say("as the range within them")
    spanned = say("spaces") if result.gear.internal else term("teeth")
    facts = [
        (say("Standard"), _with_class(used.standard, used.tolerance_class)),
        (say("Datum"), _DATUMS[result.datum]),
        (
            say("Profile range"),
            say(
                "diameters {span} mm, Lα {evaluation_length_mm:.3f} mm",
                span=span,
                evaluation_length_mm=used.evaluation_length_mm,
            ),
        ),
        (
            say("Filter"),
            say(
                "Gaussian, cut-off {filter_cutoff_mm:.3f} mm; {points_per_flank} points a flank",
                filter_cutoff_mm=used.filter_cutoff_mm,
                points_per_flank=used.points_per_flank,
            ),
        ),
        (
            say("Pitch"),
            say(
                "on diameter {measure_diameter_mm:.3f} mm; Fpk over {sector_pitches} pitches, {sector}",
                measure_diameter_mm=used.measure_diameter_mm,
                sector_pitches=used.sector_pitches,
                sector=sector,
            ),
        ),
        (
            say("Size"),
            say(
                "span over {span_teeth} {spanned}; pins of {pin_diameter_mm:g} mm",
                span_teeth=result.span_teeth,
                spanned=spanned,
                pin_diameter_mm=used.pin_diameter_mm,
            ),
        ),
    ]
    if used.slope_length_mm and used.runout_ball_mm:
        conventions = say(
            "fHα over {slope_length_mm:.3f} mm of roll length; Fr with a ball of {runout_ball_mm:.4g} mm",
            slope_length_mm=used.slope_length_mm,
            runout_ball_mm=used.runout_ball_mm,
        )
        radial = say(
            "computed from the outline, and not rolled on a tester; {standard}",
            standard=_with_class(RADIAL_STANDARD.name, used.radial_class),
        )
        facts += [(say("Conventions"), conventions), (say("Radial composite"), radial)]
    if used.thickness_code:
        facts.append((say("Thickness code"), f"{used.thickness_code} (DIN 3967)"))
    if result.gear.drawing:
        facts = [(say("Nominal"), result.gear.drawing), facts[1], facts[4]]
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


def _with_class(standard: str, grade: int | None) -> str:
    return standard if grade is None else say("{standard}, class {grade}", standard=standard, grade=grade)


def gear_text(result: GearResult) -> str:
    """An inch gear is ordered by its diametral pitch."""
    pitch = result.candidates[0].diametral_pitch if result.candidates else None
    return joined(
        [str(result.gear), say("diametral pitch {diametral_pitch:g}", diametral_pitch=pitch) if pitch else ""]
    )


def candidates_grid(candidates: Sequence[Candidate]) -> Grid:
    rows = [
        [str(rank), joined([f"z {each.teeth}", str(each)]), f"{each.misfit:.1f}"]
        for rank, each in enumerate(candidates, 1)
    ]
    return Grid(say("Candidates"), [[say("Rank"), say("Gear"), say("Misfit (χ²)")], *rows])


LISTING_HEADINGS = (
    say("Time"),
    say("Part"),
    *(field.label for field in FIELDS.values()),
    say("Station"),
    say("Verdict"),
    say("Remarks"),
)


def listing_row(listing: Listing) -> list[str]:
    names = (listing.part, *texts_of(listing).values(), listing.station)
    return [time_text(listing.measured), *names, verdict_word(listing.verdict), listing.remarks]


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
            (say("Stations disagree"), say("It is not known which measured last, so the worse verdict holds. Retest."))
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
