"""CSV for spreadsheets: a row for each gear, for each tooth, or for each point of the curves."""

import csv
import math
from collections.abc import Callable, Iterable, Iterator

from gearvision.base.files import PathLike, replacing
from gearvision.gear.characteristics import GRADED, READING_NAMES, SIDES, describe
from gearvision.records.record import Record
from gearvision.records.traceability import names_of_the_gear, texts_of

Cell = str | float | int | None
Row = dict[str, Cell]
_PER_TOOTH = ("single_pitch", "cumulative_pitch", "profile_total", "profile_form", "profile_slope")


def write_csv(records: Iterable[Record], path: PathLike, rows: str = "gears", semicolon: bool = False) -> None:
    """`semicolon` also brings the decimal comma. The byte-order mark is what tells Excel that it is UTF-8."""
    with replacing(path) as scratch, open(scratch, "w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.writer(file, delimiter=";" if semicolon else ",")
        for number, row in enumerate(row for record in records for row in ROWS[rows](record)):
            if not number:
                writer.writerow(row)
            writer.writerow(_cell(value, semicolon) for value in row.values())


def _cell(value: Cell, decimal_comma: bool) -> str:
    if isinstance(value, str):
        # A spreadsheet runs a cell that starts like a formula; after an apostrophe it is text.
        return (
            f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r")) else value
        )
    if value is None or not math.isfinite(value):
        return ""
    text = f"{round(value, 6) + 0.0:.6f}".rstrip("0").rstrip(".")
    return text.replace(".", ",") if decimal_comma else text


def _identity(record: Record) -> Row:
    return {
        "record": record.id,
        "part": record.conditions.part.name,
        **names_of_the_gear(record.identity),
        "simulated": "yes" if record.measurement.simulated else "no",
    }


def _gear_rows(record: Record) -> Iterator[Row]:
    result, who, gear = record.result, record.identity, record.result.gear
    row = _identity(record) | {"time": record.created, **texts_of(who), "station": who.station}
    row |= {"source": record.measurement.source, "verdict": result.verdict, "reason": result.reason}
    row |= {"void": record.void.reason if record.void else "", "evaluates": record.parent_id}
    row |= {"teeth": gear.teeth, "module (mm)": gear.module_mm, "pressure_angle (deg)": gear.pressure_angle_deg}
    row |= {"profile_shift": gear.profile_shift, "helix_angle (deg)": result.helix_angle_deg, "datum": result.datum}
    for name in READING_NAMES:
        reading, unit = result.reading(name), describe(name)[0].unit
        row[f"{name} ({unit})"] = reading.value if reading else None
        row[f"{name} U ({unit})"] = reading.uncertainty if reading else None
    row |= {f"{key} class": result.classes.get(key) for key in GRADED}
    row |= {"findings": "; ".join(map(str, result.findings)), "warnings": " ".join(n.code for n in result.warnings)}
    settings = {"standard": result.evaluation.standard, "class": result.evaluation.tolerance_class}
    settings |= {
        f"{name}_diameter (mm)": getattr(result.evaluation, f"{name}_diameter_mm")
        for name in ("control", "tip_form", "measure")
    }
    row |= settings | {"span_teeth": result.span_teeth, "scale": record.measurement.scale}
    bumped = (f"{each.name} {each.with_bumps:.6g}" for each in result.readings if each.with_bumps is not None)
    row |= {"software": record.measurement.software, "captures": result.captures, "with bumps": "; ".join(bumped)}
    row |= {"not covered": "; ".join(result.scope.not_covered), "gear": who.gear_id, "attempt": record.attempt}
    row |= {"measured": record.measured, "study": who.study, "revision": record.conditions.part.revision}
    row |= {"in force": "yes" if record.is_in_force else "no", "in statistics": "yes" if record.is_counted else "no"}
    row |= {"internal": "yes" if gear.internal else "no", "drawing": gear.drawing}
    row |= {"check": record.conditions.check.id if record.conditions.check else ""}
    part = record.conditions.part
    row |= {"drawing number": part.drawing_number, "customer": part.customer, "material": part.material}
    yield row | {"judged by": result.evaluation.applied, "bore shape": gear.bore_shape}


def _tooth_rows(record: Record) -> Iterator[Row]:
    result = record.result
    for at in range(result.gear.teeth):
        row = _identity(record) | {"tooth": at + 1}
        for name, side in zip(SIDES, (result.left, result.right), strict=True):
            row |= {f"{name}.{key} (µm)": getattr(side, f"{key}_um")[at] if side else None for key in _PER_TOOTH}
        findings = "; ".join(str(finding) for finding in result.findings if finding.tooth == at + 1)
        helix = result.helix.per_tooth_deg[at] if result.helix else None
        yield row | {"runout (µm)": result.runout_per_space_um[at], "helix_angle (deg)": helix, "findings": findings}


def _curve_rows(record: Record) -> Iterator[Row]:
    curves, count, identity = record.result.curves, record.result.gear.teeth, _identity(record)

    def row(curve: str, side: str, tooth: int | None, roll: float | None, angle: float | None, value: float) -> Row:
        place = {"roll_length (mm)": roll, "rotation (deg)": angle, "deviation (µm)": value}
        return identity | {"curve": curve, "side": side, "tooth": tooth} | place

    for tooth, trace_um in enumerate(curves.overlay.material_um.tolist() if curves.overlay else (), 1):
        yield from (row("outline", "", tooth, None, None, value) for value in trace_um)
    if curves.double_flank_um is not None and record.result.has_lengths:
        for angle, value in zip(curves.envelope_deg.tolist(), curves.double_flank_um.tolist(), strict=True):
            yield row("double flank", "", None, None, angle, value)
    for at, side, _ in record.result.sides if record.result.has_lengths else ():
        for tooth in range(count):
            angles = (curves.rotation_deg[at] + tooth * 360 / count).tolist()
            for name, values in (("profile", curves.profile_um), ("integrated", curves.integrated_um)):
                for point in zip(curves.roll_mm.tolist(), angles, values[at, tooth].tolist(), strict=True):
                    yield row(name, side, tooth + 1, *point)
        for angle, value in zip(curves.envelope_deg.tolist(), curves.envelope_um[at].tolist(), strict=True):
            yield row("envelope", side, None, None, angle, value)


ROWS: dict[str, Callable[[Record], Iterator[Row]]] = {"gears": _gear_rows, "teeth": _tooth_rows, "curves": _curve_rows}
