"""A result in words and tables, the same in the terminal, the window and the PDF."""

from collections.abc import Sequence
from datetime import datetime

from gearvision.evaluation.results import GearResult, Reading
from gearvision.evaluation.uncertainty.terms import TERMS
from gearvision.gear.candidates import Candidate
from gearvision.gear.standards import RADIAL_STANDARD, STANDARDS
from gearvision.records import attempts
from gearvision.records.record import Record
from gearvision.records.selection import Listing
from gearvision.reports.sheet import Facts, Grid

_MOST_DIRT_NAMED = 6
_RADIAL = f"computed from the outline, and not rolled on a tester; {RADIAL_STANDARD.name}"
_DATUMS = {
    "bore": "centre of the bore",
    "rim": "centre of the rim",
    "teeth": "centre that best fits the flanks",
    "axis": "axis",
}


def verdict_word(verdict: str | None) -> str:
    return verdict.upper() if verdict else "MEASURED"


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
    rows = [
        ["Characteristic", "Value", "± U", "Unit", "Limit", "Class", "Tooth", "Status", *["With bumps"] * has_bumps]
    ]
    for reading in result.readings if readings is None else readings:
        item = reading.characteristic
        values = [item.format(reading.value), item.format_uncertainty(reading.uncertainty), reading.unit]
        judged = [reading.limit_text, class_text(result, reading), str(reading.worst_tooth or ""), status_text(reading)]
        with_bumps = ["" if reading.with_bumps is None else item.format(reading.with_bumps)] * has_bumps
        rows.append([reading.title, *values, *judged, *with_bumps])
    return Grid("Results", rows)


def status_text(reading: Reading) -> str:
    if reading.untested and reading.status == "undecided":
        return "not tested"
    return {"pass": "pass", "fail": "FAIL", "undecided": "undecided", None: ""}[reading.status]


def budget_grid(result: GearResult, readings: list[Reading]) -> Grid:
    """In µm: the expanded uncertainty, that of any Monte Carlo trials, then each term that shows."""
    terms = [
        term for term in TERMS if any(_in_um(each, each.budget.get(term)) not in ("–", "0.00") for each in readings)
    ]
    has_trials = any(reading.monte_carlo for reading in readings)
    rows = [["Characteristic", "U (k = 2)", *(["Monte Carlo U"] * has_trials), *(TERMS[term] for term in terms)]]
    for reading in readings:
        values = [reading.uncertainty]
        values += [reading.monte_carlo.uncertainty if reading.monte_carlo else None] * has_trials
        values += map(reading.budget.get, terms)
        rows.append([reading.title, *(_in_um(reading, value) for value in values)])
    return Grid("Uncertainty budget (µm)", rows)


def _in_um(reading: Reading, value: float | None) -> str:
    return "–" if value is None else f"{value * (1e3 if reading.characteristic.is_size else 1):.2f}"


def not_included_text(result: GearResult) -> str:
    sentences = {
        "Taken as usual for such a station, since not measured": result.uncertainty_assumed,
        "Not included in the uncertainty, since unknown": result.uncertainty_not_included,
    }
    return " ".join(
        f"{start}: {', '.join(TERMS[term].lower() for term in terms)}." for start, terms in sentences.items() if terms
    )


def remarks(result: GearResult) -> list[str]:
    """The findings, then the warnings with the gravest first."""
    ordered = sorted(result.warnings, key=lambda notice: notice.effect == "note")
    found = [f"{finding}." for finding in result.findings]
    if result.dirt:
        places = "; ".join(f"{dirt.height_um:.0f} µm on {dirt.where}" for dirt in result.dirt[:_MOST_DIRT_NAMED])
        more = f"; and {len(result.dirt) - _MOST_DIRT_NAMED} more" * (len(result.dirt) > _MOST_DIRT_NAMED)
        found.append(f"Dirt that did not stay, and is in no value: {places}{more}.")
    return found + [notice.message for notice in ordered]


def scope_facts(result: GearResult) -> Facts:
    """What the verdict covered and what it did not. Records from before version 1.1 do not say."""
    scope = {"Covered": result.scope.covered, "Not covered": result.scope.not_covered}
    return [(name, "; ".join(phrases) + ".") for name, phrases in scope.items() if phrases]


def helix_text(result: GearResult) -> str:
    if not result.helix or result.helix_angle_deg is None:
        return ""
    helix, scatter = result.helix, max(result.helix.uncertainty_deg or 0, 0.001)
    hand = "no hand" if helix.hand == "none" else f"{helix.hand} hand"
    return (
        f"{result.helix_angle_deg:.3f}° ± {scatter:.3f}° (scatter of the teeth), {hand}; transverse "
        f"module {helix.transverse_module_mm:.4f} mm and pressure angle {helix.transverse_pressure_angle_deg:.3f}°"
    )


def evaluation_facts(result: GearResult) -> Facts:
    used, quality = result.evaluation, result.quality
    span = f"{used.control_diameter_mm:.3f} to {used.tip_form_diameter_mm:.3f}"
    sector = "from end to end" if used.sector_rule == "end_to_end" else "as the range within them"
    spanned = "spaces" if result.gear.internal else "teeth"
    facts = [
        ("Standard", used.standard + ("" if used.tolerance_class is None else f", class {used.tolerance_class}")),
        ("Datum", _DATUMS[result.datum]),
        ("Profile range", f"diameters {span} mm, Lα {used.evaluation_length_mm:.3f} mm"),
        ("Filter", f"Gaussian, cut-off {used.filter_cutoff_mm:.3f} mm; {used.points_per_flank} points a flank"),
        ("Pitch", f"on diameter {used.measure_diameter_mm:.3f} mm; Fpk over {used.sector_pitches} pitches, {sector}"),
        ("Size", f"span over {result.span_teeth} {spanned}; pins of {used.pin_diameter_mm:g} mm"),
    ]
    if used.slope_length_mm and used.runout_ball_mm:
        conventions = (
            f"fHα over {used.slope_length_mm:.3f} mm of roll length; Fr with a ball of {used.runout_ball_mm:.4g} mm"
        )
        facts += [
            ("Conventions", conventions),
            ("Radial composite", _RADIAL + f", class {used.radial_class}" * bool(used.radial_class)),
        ]
    facts += [("Thickness code", f"{used.thickness_code} (DIN 3967)")] * bool(used.thickness_code)
    if result.gear.drawing:
        facts = [("Nominal", result.gear.drawing), facts[1], facts[4]]
    if result.eccentricity_um is not None and result.eccentricity_direction_deg is not None:
        facts.append(("Eccentricity", f"towards {result.eccentricity_direction_deg:.0f}° clockwise from 12 o'clock"))
    facts += [("Helix angle", helix_text(result))] if result.helix else []
    if used.edge_offset_um is not None:
        facts.append(("Edge offset", f"{used.edge_offset_um:+.2f} µm was taken off every edge"))
    if quality:
        image = (
            f"contrast {quality.contrast:.0%}, blur {quality.blur_px:.2f} px, "
            f"edge noise {quality.edge_noise_px:.3f} px, {quality.saturated:.0%} saturated"
        )
        facts.append(("Image", image))
    return [*facts, ("Decision rule", result.decision_rule)]


def candidates_grid(candidates: Sequence[Candidate]) -> Grid:
    rows = [[str(rank), f"z {each.teeth}, {each}", f"{each.misfit:.1f}"] for rank, each in enumerate(candidates, 1)]
    return Grid("Candidates", [["Rank", "Gear", "Misfit (χ²)"], *rows])


LISTING_HEADINGS = ("Time", "Part", "Batch", "Serial", "Station", "Operator", "Verdict", "Remarks")


def listing_row(listing: Listing) -> list[str]:
    names = (listing.part, listing.batch, listing.serial, listing.station, listing.operator)
    return [time_text(listing.measured), *names, verdict_word(listing.verdict), listing.remarks]


def time_text(stamp: str) -> str:
    return stamp[:19].replace("T", " ")


def zoned_time_text(stamp: str) -> str:
    return f"{datetime.fromisoformat(stamp):%Y-%m-%d %H:%M:%S %z}"


def used_serial_text(earlier: Listing) -> str:
    verdict, when = verdict_word(earlier.verdict), time_text(earlier.measured)
    where = f" That was in batch {earlier.batch}." if earlier.batch else ""
    return f"Serial {earlier.serial} was already measured on {when}: {verdict}.{where} Is this that gear again?"


def attempt_facts(record: Record) -> Facts:
    """Every attempt on a gear that has had several, void ones too, and the daily check that this one was made under."""
    tried, facts = attempts.attempts(record.entries), []
    cleaned = {entry.id for entry in record.entries if entry.kind == "cleaned"}
    if len(tried) > 1:
        how = "first capture" if record.attempt == 1 else "after cleaning" if record.attempt_id in cleaned else "RETEST"
        facts.append(("Attempt", f"{record.attempt} of {len(tried)}, {how}"))
        for number, entry in enumerate(tried, 1):
            void = f", VOID: {entry.void_reason}" if entry.void_reason else ""
            facts.append((f"Attempt {number}", f"{time_text(entry.measured)}, {verdict_word(entry.verdict)}{void}"))
    if record.is_disputed:
        facts.append(("Stations disagree", "It is not known which measured last, so the worse verdict holds. Retest."))
    if record.parent_id:
        earlier = [each for each in record.entries if each.attempt_id == record.attempt_id and each.id != record.id]
        verdicts = ", ".join(verdict_word(each.verdict) for each in earlier)
        facts.append(("Evaluated again", f"{time_text(record.created)}; otherwise: {verdicts or '–'}"))
    if record.conditions.scale:
        facts.append(("Daily check", str(record.conditions.check or "none stored")))
    return facts
