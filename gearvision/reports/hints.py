"""Hints at what may have caused a pattern of deviations. They are never part of a verdict."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gearvision.base.arrays import Array, mean
from gearvision.evaluation.results import GearResult
from gearvision.messages.text import say

_WORTH_A_HINT_UM, _WORTH_A_HINT_U = 3.0, 3  # below either, a pattern may be the station's own
_DOMINANT = 0.6  # of the range of the curve
_COMMON_SLOPE_SIGMAS = 1.5  # of the slopes' scatter: eccentricity alone swings them about zero
_LEAST_GEARS, _MOST_GEARS, _LEAST_TEETH = 5, 30, 10
_SAME_PATTERN = 0.75  # correlation. The best turn of two unrelated gears of ten teeth reaches about 0.55.
_SLOW_ORDERS = 3  # eccentricity and ovality match at some turn on any two gears

ONCE_A_TURN = say("The error repeats once a turn. That suggests eccentric clamping, or a bore that is off-centre.")
TWICE_A_TURN = say("The error repeats twice a turn. That suggests an oval blank, or clamping that squeezed it.")
COMMON_SLOPE = say("All flanks lean the same way. That suggests the cutter's pressure angle, or shrinkage.")
SAME_TOOTH = say("The same teeth are off in every gear. That suggests the mould or die, or the machine's indexing.")


def hints_for(result: GearResult) -> list[str]:
    if not result.is_gradable or result.gear.drawing:
        return []
    hints, spectrum_um = [], mean(result.curves.spectrum_um, 0)
    pitch = result.reading("left.total_pitch") or result.reading("right.total_pitch")
    if pitch and pitch.value and _is_clear(pitch.value, pitch.uncertainty) and len(spectrum_um) > 1:
        orders = zip((ONCE_A_TURN, TWICE_A_TURN), spectrum_um, strict=False)
        hints += [hint for hint, amplitude_um in orders if 2 * amplitude_um > _DOMINANT * pitch.value]
    slopes_um = np.concatenate([side.profile_slope_um for _, _, side in result.sides])
    if (slopes_um := slopes_um[np.isfinite(slopes_um)]).size:
        common_um = abs(float(slopes_um.mean()))
        is_clear = _is_clear(common_um, result.per_tooth_uncertainty_um.get("profile_slope"))
        if is_clear and common_um > _COMMON_SLOPE_SIGMAS * slopes_um.std():
            hints.append(COMMON_SLOPE)
    return hints


def hints_for_batch(results: Sequence[GearResult]) -> list[str]:
    """What holds for most of the gears or most of the rejects, and what only a batch can show."""
    hints = []
    for group in (results, [each for each in results if each.verdict == "fail"]):
        found = [hint for each in group for hint in hints_for(each)]
        hints += [hint for hint in found if found.count(hint) > len(group) / 2]
    if _share_a_pattern(results[-_MOST_GEARS:]):
        hints.append(SAME_TOOTH)
    return list(dict.fromkeys(hints))


def best_turn(pattern: Array, other: Array) -> tuple[float, int, bool]:
    """How another gear's pattern best lies on this one: their correlation, the teeth that it is turned by, and whether
    it is turned over.
    """
    norm = float(np.linalg.norm(pattern) * np.linalg.norm(other)) or 1.0
    return max(
        (float((pattern * np.roll(turned_over(other) if over else other, steps, 1)).sum()) / norm, steps, over)
        for over in (False, True)
        for steps in range(pattern.shape[1])
    )


def turned_over(pitch_um: Array) -> Array:
    """Cumulative pitch (2, z) as it is seen from the gear's other face."""
    return -pitch_um[::-1, ::-1]


def pitch_pattern(result: GearResult) -> Array:
    """The cumulative pitch (2, z) without its slow waves, and with zeros where it was not seen."""
    unseen = np.zeros(result.gear.teeth)
    waves = np.fft.rfft(
        np.nan_to_num([side.cumulative_pitch_um if side else unseen for side in (result.left, result.right)])
    )
    waves[:, :_SLOW_ORDERS] = 0
    return np.fft.irfft(waves, result.gear.teeth)


def _is_clear(value_um: float, uncertainty_um: float | None) -> bool:
    return value_um > max(_WORTH_A_HINT_UM, _WORTH_A_HINT_U * (uncertainty_um or 0))


def _share_a_pattern(results: Sequence[GearResult]) -> bool:
    teeth = results[-1].gear.teeth if results else 0
    patterns = [pitch_pattern(each) for each in results if each.is_gradable and each.gear.teeth == teeth]
    if (
        len(patterns) < _LEAST_GEARS
        or teeth < _LEAST_TEETH
        or np.median(np.ptp(patterns, axis=(1, 2))) < _WORTH_A_HINT_UM
    ):
        return False
    return bool(np.median([best_turn(*pair)[0] for pair in pairwise(patterns)]) > _SAME_PATTERN)
