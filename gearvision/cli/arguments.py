"""Flags that several commands share, and what they stand for."""

import argparse
import glob
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from gearvision.base.tables import FILE_UNITS_MM
from gearvision.base.text import parse_number, parse_numbers
from gearvision.calibration.record import load_calibration
from gearvision.calibration.scale import Scale
from gearvision.cli.output import warn
from gearvision.evaluation.assess import UncertaintyOptions
from gearvision.evaluation.uncertainty.station import Station
from gearvision.gear.entries import ENTRIES
from gearvision.gear.limit import plain_limit
from gearvision.gear.part import Part
from gearvision.gear.standards import DEFAULT_STANDARD, STANDARDS
from gearvision.messages.error import GearVisionError
from gearvision.messages.language import LANGUAGES
from gearvision.messages.text import lowered, say
from gearvision.studies.station_file import load_station

Options = argparse.Namespace
_PART_FLAGS = {
    "teeth": ("--teeth", "Z"),
    "module_mm": ("--module", "MM"),
    "diametral_pitch": ("--diametral-pitch", "P"),
    "pressure_angle_deg": ("--pressure-angle", "DEG"),
    "profile_shift": ("--shift", "X"),
    "addendum_coefficient": ("--addendum", "MODULES"),
    "tip_diameter_mm": ("--tip-diameter", "MM"),
    "helix_angle_deg": ("--helix-angle", "DEG"),
    "control_diameter_mm": ("--control-diameter", "MM"),
    "tip_form_diameter_mm": ("--tip-form-diameter", "MM"),
    "measure_diameter_mm": ("--measure-diameter", "MM"),
    "span_teeth": ("--span-teeth", "K"),
    "pin_diameter_mm": ("--pin-diameter", "MM"),
    "face_width_mm": ("--face-width", "MM"),
    "face_width_tolerance_mm": ("--face-width-tolerance", "MM"),
    "hub_below_mm": ("--hub-below", "MM"),
    "hub_above_mm": ("--hub-above", "MM"),
    "chamfer_mm": ("--chamfer", "MM"),
    "height_mm": ("--height", "MM"),
    "tolerance_class": ("--class", "A"),
    "radial_class": ("--radial-class", "A"),
}
_STANDARDS = {standard.flag: name for name, standard in STANDARDS.items()}


def number(text: str) -> float:
    try:
        return parse_number(text, say("The value"))
    except GearVisionError as error:
        raise argparse.ArgumentTypeError(error.message) from error


def whole(text: str) -> int:
    if not (value := number(text)).is_integer():
        raise argparse.ArgumentTypeError(say("The value must be a whole number, not {text!r}.", text=text))
    return int(value)


def numbers(count: int) -> Callable[[str], tuple[float, ...]]:
    def parse(text: str) -> tuple[float, ...]:
        if len(values := parse_numbers(text, say("Each value"))) != count:
            raise argparse.ArgumentTypeError(say("It needs {numbers} numbers, not {text!r}.", numbers=count, text=text))
        return tuple(values)

    return parse


class Files(argparse.Action):
    """Expands * and ?, which the shells of Windows leave to the program. A name that exists is never a pattern."""

    def __call__(self, parser: Any, options: Options, names: Any, flag: str | None = None) -> None:
        paths = []
        for name in names:
            matches = [] if os.path.lexists(name) else sorted(glob.glob(name.replace("[", "[[]")))
            paths += matches or [name]
        setattr(options, self.dest, paths)


def command(parser: argparse.ArgumentParser, run: Callable[[Options], int]) -> argparse.ArgumentParser:
    parser.set_defaults(run=run)
    parser.add_argument("--json", action="store_true", help=say("print JSON, one object a line"))
    add_language_flag(parser)
    return parser


def add_language_flag(parser: argparse.ArgumentParser) -> None:
    summary = say("the language of all that people read; JSON and CSV stay English")
    parser.add_argument("--language", choices=LANGUAGES, default=argparse.SUPPRESS, help=summary)


def add_gear_flags(parser: Any, keys: Iterable[str], required: Iterable[str] = ()) -> None:
    for key in keys:
        (flag, metavar), entry = _PART_FLAGS[key], ENTRIES[key]
        kind, summary = whole if entry.whole else number, lowered(entry.name)
        parser.add_argument(flag, dest=key, metavar=metavar, type=kind, required=key in required, help=summary)
    if "tolerance_class" in keys:
        parser.add_argument(
            "--standard", choices=_STANDARDS, help=say("the standard's edition ({usual})", usual=DEFAULT_STANDARD.flag)
        )
        parser.add_argument("--tolerance-table", metavar="FILE", help=say("your own table, in place of a standard"))


def add_part_flags(parser: argparse.ArgumentParser, without: Iterable[str]) -> None:
    group = parser.add_argument_group(
        say("the gear; what is not given is identified, and flags override the part file")
    )
    group.add_argument("--part", metavar="FILE", help=say("part file"))
    add_gear_flags(group, [key for key in _PART_FLAGS if key not in without])
    group.add_argument(
        "--datum", choices=ENTRIES["datum"].choices, help=say("the centre to measure from ({usual})", usual="auto")
    )
    group.add_argument("--internal", action="store_true", help=say("the teeth are inside a ring"))
    group.add_argument("--thickness-code", metavar="CODE", help=say("a thickness code of DIN 3967, such as 27cd"))
    group.add_argument("--drawing", metavar="DXF", help=say("the nominal, for teeth that are not involute"))
    group.add_argument(
        "--drawing-unit", choices=FILE_UNITS_MM, help=say("the unit of that drawing, whatever it says itself")
    )
    group.add_argument(
        "--band", metavar="UM", type=number, help=say("how far the outline may lie to each side of the drawing")
    )


def add_scale_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--pixel-size", metavar="UM", type=number, help=say("size of a pixel on the gear"))
    group.add_argument("--calibration", metavar="FILE", help=say("calibration file"))


def add_uncertainty_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(say("uncertainty"))
    group.add_argument("--station", metavar="FILE", help=say("station file from a repeatability or master gear study"))
    group.add_argument("--tilt", metavar="DEG", type=number, help=say("largest tilt of the part; needs its face width"))
    group.add_argument(
        "--lens-slope", metavar="DEG", type=number, help=say("the lens's telecentricity, from its data sheet")
    )
    group.add_argument(
        "--temperature-range",
        metavar="K",
        type=number,
        help=say("largest distance from 20 °C; needs the part's expansion"),
    )
    group.add_argument(
        "--monte-carlo", metavar="TRIALS", type=whole, default=0, help=say("also run Monte Carlo trials")
    )


def part_of(options: Options) -> Part:
    given = {
        key: value
        for key in (*_PART_FLAGS, "datum", "thickness_code")
        if (value := getattr(options, key, None)) is not None
    }
    given |= {"standard": _STANDARDS[options.standard]} if getattr(options, "standard", None) else {}
    given |= {"kind": "internal"} if getattr(options, "internal", False) else {}
    if "module_mm" in given or "diametral_pitch" in given:  # either takes the place of both of the part file's
        given = {"module_mm": None, "diametral_pitch": None} | given
    part = Part()
    if getattr(options, "part", None):
        from gearvision.gear.part_file import load_part  # TOML is slow to load

        part = load_part(options.part)
    if path := getattr(options, "tolerance_table", None):
        from gearvision.gear.table_file import read_tolerance_table

        given["table"], notes = read_tolerance_table(path)
        for note in notes:
            warn(note.message)
    elif "standard" in given:
        given["table"] = None
    given |= {"shared_table": ""} if "table" in given else {}
    if path := getattr(options, "drawing", None):
        from gearvision.drawings.nominal_tooth import read_drawn_tooth  # SciPy and ezdxf are slow to load

        unit_mm = FILE_UNITS_MM.get(options.drawing_unit)
        given["drawing"] = read_drawn_tooth(path, given.get("kind", part.kind), unit_mm)
    if (band_um := getattr(options, "band", None)) is not None:
        given["limits"] = part.limits | {
            key: plain_limit(key, band_um) for key in ("excess_material", "lacking_material")
        }
    return replace(part, **given)


def scale_of(options: Options) -> Scale:
    return Scale(options.pixel_size, load_calibration(options.calibration) if options.calibration else None)


def uncertainty_options_of(options: Options) -> UncertaintyOptions:
    station = load_station(options.station) if options.station else Station()
    given = {"tilt_deg": options.tilt, "temperature_range_k": options.temperature_range}
    given["lens_slope_deg"] = options.lens_slope
    station = replace(station, **{key: value for key, value in given.items() if value is not None})
    if not options.monte_carlo:
        return UncertaintyOptions(station)
    from gearvision.cli.progress import TrialsBar

    return UncertaintyOptions(station, options.monte_carlo, TrialsBar())
