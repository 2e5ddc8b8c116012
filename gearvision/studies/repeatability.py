"""Repeatability over repeated placements of one gear."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gearvision.base.arrays import Array, mean
from gearvision.evaluation.results import GearResult
from gearvision.gear.characteristics import describe
from gearvision.messages.errors import study_errors
from gearvision.messages.text import as_sentence, say

LEAST_PLACEMENTS = 3
# A match counts when the next best turn leaves this many times its misfit.
_CLEAR_MATCH = 1.5


@dataclass(frozen=True)
class Teeth:
    """Cumulative pitch (placements, 2, z), all in the first placement's numbering.

    What stays with the teeth is the gear's own; what does not is the station's. Both are standard deviations.
    """

    turns: tuple[int, ...]
    cumulative_pitch_um: Array
    gear_um: float
    station_um: float


@dataclass(frozen=True)
class Repeatability:
    """Values and their sample standard deviations, by reading name or column heading."""

    values: dict[str, Array]
    sigmas: dict[str, float]
    teeth: Teeth | None = None
    notes: tuple[str, ...] = ()


def repeatability_of_values(values: Mapping[str, Array]) -> Repeatability:
    if min(map(len, values.values()), default=0) < LEAST_PLACEMENTS:
        raise study_errors.TOO_FEW_PLACEMENTS(least=LEAST_PLACEMENTS)
    if not any(np.ptp(each) for each in values.values()):
        raise study_errors.PLACEMENTS_ALIKE()
    return Repeatability(dict(values), {name: float(each.std(ddof=1)) for name, each in values.items()})


def repeatability_of(results: Sequence[GearResult]) -> Repeatability:
    for number, result in enumerate(results, 1):
        require_fit(result, say("Placement {number}", number=number))
        if (result.gear.teeth, result.gear.module_mm) != (results[0].gear.teeth, results[0].gear.module_mm):
            raise study_errors.PLACEMENT_OF_ANOTHER_GEAR(number=number, gear=result.gear)
    tables = [{reading.name: reading.for_statistics().value for reading in result.readings} for result in results]
    names = [name for name in tables[0] if all(table.get(name) is not None for table in tables)] if tables else []
    values = {name: np.array([table[name] for table in tables], float) for name in names}
    study = repeatability_of_values(values)
    teeth, notes = _match_teeth(results)
    return replace(study, teeth=teeth, notes=notes)


def require_fit(result: GearResult, name: str) -> None:
    """A study must not rest on a result that could not have passed, nor on a flank that may be dirty."""
    doubts = [notice.message for notice in result.warnings if notice.effect != "note"]
    doubts += [as_sentence(str(each)) for each in result.findings if each.kind != "burr" or each.place == "flank"]
    if doubts:
        raise study_errors.UNFIT_RESULT(name=name, doubt=doubts[0])


def value_for_study(result: GearResult, reading_name: str, name: str) -> float:
    require_fit(result, name)
    reading = result.reading(reading_name)
    if reading is None or reading.value is None:
        raise study_errors.NO_VALUE(name=name, title=describe(reading_name)[1])
    return reading.for_statistics().value or 0.0


def reference_for_study(reference: float, reading_name: str | None) -> float:
    """A certificate's fHα may have a sign, which the values of a study have not."""
    return abs(reference) if reading_name and describe(reading_name)[0].key == "profile_slope" else reference


def _match_teeth(results: Sequence[GearResult]) -> tuple[Teeth, tuple[str, ...]]:
    """Turn each placement's numbering until its pattern of pitch errors best fits the first one's."""
    count = results[0].gear.teeth
    unseen = np.full(count, np.nan)
    places = np.array([[side.cumulative_pitch_um if side else unseen for side in (r.left, r.right)] for r in results])
    places -= mean(places)[..., None]
    steps = (np.arange(count)[:, None] + np.arange(count)) % count

    def misfits(place: Array) -> Array:
        difference = np.moveaxis(place[:, steps], 1, 0) - places[0]
        return mean((difference - np.roll(difference, 1, -1)).reshape(count, -1) ** 2)

    turns, unclear = [0], False
    for number, place in enumerate(places[1:], 2):
        misfit = misfits(place)
        if np.isnan(misfit).all():
            raise study_errors.NO_PITCH_ON_THAT_SIDE(number=number)
        if misfits(-place[::-1, ::-1]).min() < misfit.min() / 3:
            raise study_errors.TURNED_OVER(number=number)
        turns.append(int(misfit.argmin()))
        unclear |= bool(np.sort(misfit)[1] < _CLEAR_MATCH * misfit.min())
    matched = np.array([np.roll(place, -turn, -1) for place, turn in zip(places, turns, strict=True)])
    own, repeats = mean(matched, 0), len(results)
    station = float(mean(((matched - own) ** 2).ravel())) * repeats / (repeats - 1)
    gear = max(float(mean((own**2).ravel())) - station / repeats, 0.0)
    notes = [
        say(
            "The teeth could not be matched for certain. Either this is not one gear, or its errors are "
            "smaller than the station's."
        )
    ]
    notes = notes if unclear else []
    if not any(turns):
        notes.append(
            say("Tooth 1 was the same tooth each time. Unless a keyway marks it, turn the gear between placements.")
        )
    return Teeth(tuple(turns), matched, gear**0.5, station**0.5), tuple(notes)
