"""`gearvision identify` and `gearvision tolerances`."""

import argparse

from gearvision.base.text import parse_readings
from gearvision.cli import arguments
from gearvision.cli.arguments import Options
from gearvision.cli.output import DONE, show
from gearvision.evaluation.results import GearData
from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gear.identify import identify_from_spans
from gearvision.gear.standards import RADIAL_STANDARD
from gearvision.messages.language import translated
from gearvision.messages.text import joined, say
from gearvision.reports.sheet import facts_text
from gearvision.reports.wording import candidates_grid

_READINGS = {
    "span": say("the span over K teeth"),
    "span-next": say("the span over K + 1 teeth"),
    "root-diameter": say("the root diameter"),
}


def add_identify(parser: argparse.ArgumentParser) -> None:
    arguments.add_gear_flags(parser, ("teeth", "span_teeth"), required=("teeth", "span_teeth"))
    for flag, summary in _READINGS.items():
        parser.add_argument(
            f"--{flag}",
            dest=flag,
            metavar="MM",
            nargs="+",
            action="extend",
            required=True,
            help=say("{reading}; repeats are averaged", reading=summary),
        )
    arguments.command(parser, _identify)


def add_tolerances(parser: argparse.ArgumentParser) -> None:
    needed = ("teeth", "module_mm", "tolerance_class")
    arguments.add_gear_flags(parser, (*needed, "helix_angle_deg"), required=needed)
    arguments.command(parser, _tolerances)


def _identify(options: Options) -> int:
    readings = [
        [value for text in getattr(options, flag) for value in parse_readings(text, f"--{flag}")] for flag in _READINGS
    ]
    found = identify_from_spans(options.teeth, options.span_teeth, *readings)
    best, root = found.best, sum(readings[2]) / len(readings[2])
    gear = GearData(
        best.teeth, best.module_mm, best.pressure_angle_deg, best.profile_shift, best.addendum_coefficient, None, root
    )
    text = "\n".join(
        [str(candidates_grid(found.candidates)), *(f"- {translated(notice.message)}" for notice in found.warnings)]
    )
    show({"gear": gear, "candidates": found.candidates, "warnings": found.warnings}, text, options.json)
    return DONE


def _tolerances(options: Options) -> int:
    part = arguments.part_of(options)
    standard, gear, grade = part.flank_standard, part.nominal(), options.tolerance_class
    tolerances = standard.tolerances_um(gear, grade)
    if not part.table and grade in RADIAL_STANDARD.classes and not RADIAL_STANDARD.outside_scope(gear):
        tolerances |= RADIAL_STANDARD.tolerances_um(gear, grade)
    rows = [(CHARACTERISTICS[key].label, f"{value:g} µm") for key, value in tolerances.items()]
    lines = [say("{standard}, class {grade}", standard=standard.name, grade=grade), facts_text(rows)]
    if not part.table and "radial_composite_total" in tolerances:
        lines.append(say("Fi″ and fi″ are those of {standard}.", standard=RADIAL_STANDARD.name))
    text = joined(lines, "\n")
    show({"standard": standard.name, "class": part.tolerance_class, "tolerances_um": tolerances}, text, options.json)
    return DONE
