"""What commands print, and the status they end with."""

import sys
from typing import Any

from gearvision.base.codec import dumps, encode
from gearvision.evaluation.results import SCHEMA, Measurement
from gearvision.messages.error import GearVisionError
from gearvision.messages.language import Verbatim, translated
from gearvision.reports import wording

DONE, NOT_PASSED, REFUSED = 0, 1, 2


def status_of(*verdicts: str | None) -> int:
    return NOT_PASSED if {"fail", "undecided"} & set(verdicts) else DONE


def show(data: Any, text: object, as_json: bool) -> None:
    """`data` is a dictionary or a typed result."""
    print(dumps({"schema": SCHEMA, **encode(data, digits=6)}) if as_json else _without_controls(text), flush=True)


def show_error(error: GearVisionError, source: str, as_json: bool) -> None:
    if as_json:
        show({"source": source, "error": {"code": error.code, "message": error.message}}, "", True)
    else:
        warn(error.message if source in error.message else f"{source}: {error.message}")


def warn(message: str) -> None:
    print(_without_controls(f"gearvision: {translated(message)}"), file=sys.stderr)


def measurement_text(measurement: Measurement) -> str:
    lines: list[str] = []
    for place, gear in enumerate(measurement.gears, 1):
        which = f", gear {place} from the left" if len(measurement.gears) > 1 else ""
        lines += [Verbatim(measurement.source + which + " (simulated)" * measurement.simulated)]
        lines += [
            f"{gear.gear}; datum: {gear.datum}" + f"; span over {gear.span_teeth} teeth" * bool(gear.span_teeth),
            *([f"Helix angle {wording.helix_text(gear)}"] * bool(gear.helix)),
        ]
        lines += ["", Verbatim(wording.readings_grid(gear, wording.main_readings(gear))), ""]
        if trials := [reading for reading in gear.readings if reading.monte_carlo]:
            lines += [Verbatim(wording.budget_grid(gear, trials)), ""]
        lines += [
            Verbatim(f"- {translated(text)}")
            for text in (*wording.remarks(gear), wording.not_included_text(gear))
            if text
        ]
        lines += [Verbatim(f"- {translated(name)}: {translated(text)}") for name, text in wording.scope_facts(gear)]
        lines += [f"{wording.verdict_word(gear.verdict)}: {gear.reason}", ""]
    return "\n".join(map(translated, lines))


def _without_controls(text: object) -> str:
    """A name must not be able to steer the terminal."""
    return "".join(each if each >= " " or each == "\n" else " " for each in str(text))
