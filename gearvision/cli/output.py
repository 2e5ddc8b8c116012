"""What commands print, and the status they end with."""

import sys
from typing import Any

from gearvision.base.codec import dumps, encode
from gearvision.evaluation.results import SCHEMA, GearResult, Measurement
from gearvision.messages.error import GearVisionError
from gearvision.messages.language import translated
from gearvision.messages.terms import marked_if_simulated, term, verdict_word
from gearvision.messages.text import joined, say
from gearvision.reports import wording

DONE, NOT_PASSED, REFUSED = 0, 1, 2


def status_of(*verdicts: str | None) -> int:
    return NOT_PASSED if {"fail", "undecided"} & set(verdicts) else DONE


def show(data: Any, text: object, as_json: bool) -> None:
    """Print a dictionary or a typed result as JSON, or else the text for people in their language."""
    if as_json:
        print(dumps({"schema": SCHEMA, **encode(data, digits=6)}), flush=True)
    else:
        print(_without_controls(translated(str(text))), flush=True)


def show_error(error: GearVisionError, source: str, as_json: bool) -> None:
    if as_json:
        show({"source": source, "error": {"code": error.code, "message": error.message}}, "", True)
    else:
        warn(error.about(source).message)


def warn(message: str) -> None:
    print(_without_controls(f"gearvision: {translated(message)}"), file=sys.stderr)


def measurement_text(measurement: Measurement) -> str:
    lines: list[str] = []
    for place, gear in enumerate(measurement.gears, 1):
        source = measurement.source
        if len(measurement.gears) > 1:
            source = say("{source}, gear {place} from the left", source=source, place=place)
        lines += [marked_if_simulated(source, measurement.simulated), *_gear_lines(gear), ""]
    return "\n".join(map(translated, lines))


def _gear_lines(gear: GearResult) -> list[str]:
    span = (
        say("span over {span_teeth} teeth", span_teeth=gear.span_teeth) if gear.span_teeth and gear.has_lengths else ""
    )
    lines = [joined([wording.gear_text(gear), say("datum: {datum}", datum=term(gear.datum)), span], "; ")]
    if gear.helix:
        lines.append(say("Helix angle {helix}", helix=wording.helix_text(gear)))
    lines += [*(joined(fact, ": ") for fact in wording.joining_facts(gear)), ""]
    if gear.readings:
        lines += [str(wording.readings_grid(gear, wording.main_readings(gear))), ""]
    if trials := [reading for reading in gear.readings if reading.monte_carlo]:
        lines += [str(wording.budget_grid(gear, trials)), ""]
    scope = (joined(fact, ": ") for fact in wording.scope_facts(gear))
    lines += [
        f"- {translated(text)}" for text in (*wording.remarks(gear), wording.not_included_text(gear), *scope) if text
    ]
    return [*lines, joined([verdict_word(gear.verdict), gear.reason], ": ")]


def _without_controls(text: object) -> str:
    """A name must not be able to steer the terminal."""
    return "".join(each if each >= " " or each == "\n" else " " for each in str(text))
