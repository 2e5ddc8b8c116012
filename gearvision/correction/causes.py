"""Which causes explain a deviation, and how large each is.

One least-squares fit over flanks, tips and roots reduces each gear to its signs: the flanks' offset and slope, the
tips' and the roots' offset, eccentricity and ovality. Five causes bear on the first four signs, so they cannot all be
free. The fewest that explain the signs within their uncertainty are taken, and a rival that does as well is named.
"""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

import numpy as np

from gearvision.base.arrays import Array, direction
from gearvision.correction.smoothing import CLEAR_SIGMAS
from gearvision.correction.target import FLANK, ROOT, TIP, Target
from gearvision.evaluation.uncertainty.budget import COVERAGE_FACTOR

Key = Literal["scale", "thickness", "pressure_angle", "tip", "root", "eccentricity", "ovality"]
UNITS: dict[Key, str] = {"scale": "%", "pressure_angle": "°"}
"""The others are in µm. Thickness is on the reference circle, and tip and root are diameters."""
WORTH_A_CHANGE_UM = 2.0
"""A wire eroder or a hobber holds a flank no closer than this."""
SHARED, _TURN, _ECCENTRIC, _OVAL, _OVAL_PITCH = slice(0, 4), 4, slice(5, 7), slice(7, 9), slice(9, 11)
# What each cause must take off χ² to be believed: three standard deviations, and more for the rarer ones.
_COSTS: dict[Key, float] = {"scale": 9.0, "thickness": 9.0, "pressure_angle": 10.0, "tip": 11.0, "root": 10.5}
_AS_GOOD_WITHIN = 4.0  # of χ²: two standard deviations
_TELLING_GAP = 1 / 3  # of a cause: a rival that changes it by less leads to the same advice
_MODEL_SIGMA_UM, _MODEL_SHARE = 0.3, 0.01  # of each sign: no real tool follows its model more closely
_OVALITY_PER_AMPLITUDE = 4  # the largest diameter less the smallest


@dataclass(frozen=True)
class Cause:
    """`value` is the gears' mean against the part, `uncertainty` its U, and `scatter` that from gear to gear.

    It explains `share_percent` of the flanks' squared deviation, and without it the worst flank would be off by
    `remaining_um`. Only a cause that `is_named` is advice. The gears cannot tell it from its `rivals`, and
    its uncertainty then spans what it would be beside them.
    """

    key: Key
    unit: str
    value: float
    uncertainty: float
    scatter: float
    share_percent: float
    remaining_um: float
    is_named: bool
    rivals: tuple[Key, ...] = ()


@dataclass(frozen=True)
class _Explanation:
    """`effects_um` has the material of one unit of every cause, and `keys` those that this explanation uses."""

    effects_um: dict[Key, Array]
    keys: tuple[Key, ...]
    score: float = 0.0


class Fit:
    """The signs of gears (gears, 2, z, places), and of the station's standard errors (modes, 2, z, places)."""

    def __init__(self, target: Target, gears_um: Array, errors_um: Array) -> None:
        self._target, self._columns = target, _columns(target)
        self._to_signs = np.linalg.pinv(self._columns.reshape(len(self._columns), -1))
        self._signs, errors = self._signs_of(gears_um), self._signs_of(errors_um)
        self.gears_um = gears_um - self._material_um(self._signs, slice(_TURN, _TURN + 1))
        """Each gear, turned to fit the target best."""
        self.mean = self._signs.mean(0)
        self._station = errors.T @ errors + np.diag(_MODEL_SIGMA_UM**2 + (_MODEL_SHARE * self.mean) ** 2)
        scatter = self._signs - self.mean
        self._of_the_mean = scatter.T @ scatter / max(len(scatter) * (len(scatter) - 1), 1)
        self.covariance = (self._station + self._of_the_mean)[SHARED, SHARED]
        """Of the mean of the first four signs."""

    def causes(self, has_a_datum: bool) -> list[Cause]:
        """Give every cause, whether it is named or not. Eccentricity needs a bore or a rim."""
        best, *others = sorted(self._explanations(), key=lambda each: each.score)
        rivals = [each for each in others if each.score < best.score + _AS_GOOD_WITHIN]
        causes = [self._shared_cause(key, best, rivals) for key in _COSTS]
        if has_a_datum:
            causes.append(self._round_cause("eccentricity", _ECCENTRIC, _ECCENTRIC, 1))
        both = slice(_OVAL.start, _OVAL_PITCH.stop)
        return [*causes, self._round_cause("ovality", _OVAL, both, _OVALITY_PER_AMPLITUDE)]

    def beyond_the_signs_um(self, deviation_um: Array) -> Array:
        """Give what no cause can explain of a deviation (2, z, places)."""
        return deviation_um - self._material_um(self._signs_of(deviation_um[None]), slice(None))[0]

    def _signs_of(self, gears_um: Array) -> Array:
        return gears_um.reshape(len(gears_um), len(self._to_signs)) @ self._to_signs

    def _material_um(self, signs: Array, which: slice) -> Array:
        return np.tensordot(signs[:, which], self._columns[which], 1)

    def _explanations(self) -> list[_Explanation]:
        """Score every set of up to four causes, with each way in which a tool changes the thickness."""
        explanations, weights = [], np.linalg.inv(self.covariance)
        for rank, effects_um in enumerate(_effects_um(self._target)):
            for keys in (keys for count in range(SHARED.stop + 1) for keys in combinations(_COSTS, count)):
                if rank and "thickness" not in keys:
                    continue
                design, estimator = self._estimator(effects_um, keys)
                left = self.mean[SHARED] - design @ estimator @ self.mean[SHARED]
                # Between equal scores, the rank prefers the plainest change of thickness.
                cost = sum(_COSTS[key] for key in keys) + rank / 10
                explanations.append(_Explanation(effects_um, keys, float(left @ weights @ left) + cost))
        return explanations

    def _estimator(self, effects_um: dict[Key, Array], keys: tuple[Key, ...]) -> tuple[Array, Array]:
        """Give the signs (4, causes) of one unit of each cause, and the generalised least-squares inverse of that."""
        design = self._signs_of(np.array([effects_um[key] for key in keys]))[:, SHARED].T
        whitening = np.linalg.inv(np.linalg.cholesky(self.covariance))
        return design, np.linalg.pinv(whitening @ design, 1e-9) @ whitening

    def _value_in(self, explanation: _Explanation, key: Key) -> float:
        if key not in explanation.keys:
            return 0.0
        estimator = self._estimator(explanation.effects_um, explanation.keys)[1]
        return float(estimator[explanation.keys.index(key)] @ self.mean[SHARED])

    def _shared_cause(self, key: Key, best: _Explanation, rivals: list[_Explanation]) -> Cause:
        """Estimate a cause that all teeth share. One that is not needed is fitted beside those that are."""
        keys = tuple(dict.fromkeys([key, *best.keys]))
        row = self._estimator(best.effects_um, keys)[1][0] * (len(keys) <= SHARED.stop)
        values, effect_um = self._signs[:, SHARED] @ row, best.effects_um[key]
        uncertainty = COVERAGE_FACTOR * math.sqrt(row @ self.covariance @ row)
        cause = self._cause(key, values, uncertainty, values.mean() * effect_um, CLEAR_SIGMAS)
        if not (cause.is_named and key in best.keys):
            return replace(cause, is_named=False)
        gaps = [abs(self._value_in(each, key) - cause.value) for each in rivals]
        least = max(uncertainty, WORTH_A_CHANGE_UM / np.abs(effect_um).max(), _TELLING_GAP * abs(cause.value))
        rival = next((each for each, gap in zip(rivals, gaps, strict=True) if gap > least), None)
        if rival is None:
            return replace(cause, uncertainty=max([uncertainty, *gaps]))
        # A rival may use the same causes, and only let the tool change the thickness in another way.
        instead = [other for other in rival.keys if other not in best.keys] or rival.keys
        is_named = all(key in each.keys for each in rivals) and abs(cause.value) > max(gaps)
        return replace(
            cause, uncertainty=max(gaps), is_named=is_named, rivals=tuple(other for other in instead if other != key)
        )

    def _round_cause(self, key: Key, amplitude: slice, effect: slice, factor: float) -> Cause:
        """Estimate a wave round the gear by its size alone, since each gear may have it in another direction."""
        values = factor * np.hypot(*self._signs[:, amplitude].T)
        variance = factor**2 * np.trace(self._station[amplitude, amplitude]) / 2 + _scatter(values) ** 2 / len(values)
        uncertainty, effects_um = COVERAGE_FACTOR * math.sqrt(variance), self._material_um(self._signs, effect)
        # A size is never negative, so chance alone makes its mean about two of its standard deviations.
        return self._cause(key, values, uncertainty, effects_um, CLEAR_SIGMAS + 1)

    def _cause(self, key: Key, values: Array, uncertainty: float, effect_um: Array, clear_sigmas: float) -> Cause:
        value, scatter = float(values.mean()), _scatter(values)
        before_um, after_um = self.gears_um[..., FLANK], (self.gears_um - effect_um)[..., FLANK]
        is_clear = abs(value) > max(uncertainty, clear_sigmas * scatter)
        sure_um = np.abs(effect_um).max((-3, -2, -1)).mean() * (1 - uncertainty / abs(value)) if is_clear else 0.0
        return Cause(
            key=key,
            unit=UNITS.get(key, "µm"),
            value=value,
            uncertainty=uncertainty,
            scatter=scatter,
            share_percent=100 * max(1 - float((after_um**2).sum() / ((before_um**2).sum() or 1)), 0.0),
            remaining_um=worst_um(after_um),
            is_named=bool(sure_um > WORTH_A_CHANGE_UM),
        )


def worst_um(flanks_um: Array) -> float:
    """Give the largest deviation of a gear's flanks, as the mean over gears (gears, 2, z, n)."""
    return float(np.abs(flanks_um).max((1, 2, 3)).mean())


def _scatter(values: Array) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else 0.0


def _on(target: Target, flanks: Array | float = 0.0, tips: float = 0.0, roots: float = 0.0) -> Array:
    material = np.zeros(target.per_scale_um.shape)
    material[..., FLANK], material[..., TIP], material[..., ROOT] = flanks, tips, roots
    return material


def _columns(target: Target) -> Array:
    """Give the material (signs, 2, z, places) that 1 µm of each sign adds."""
    angles = np.arctan2(target.points_mm[..., 0], target.points_mm[..., 1])
    # Uneven shrinkage moves a point by its distance from the centre, both outwards and along its circle.
    outwards, along = (
        each / 1e3 / target.gear.reference_radius_mm for each in (target.per_scale_um, target.per_turn_um)
    )
    twice_a_turn = np.moveaxis(direction(2 * angles), -1, 0)
    slope = np.linspace(-1, 1, len(target.roll_mm))
    shared = [_on(target, 1.0), _on(target, slope), _on(target, tips=1.0), _on(target, roots=1.0)]
    return np.array(
        [*shared, along, *np.moveaxis(target.normals, -1, 0), *outwards * twice_a_turn, *along * twice_a_turn]
    )


def _effects_um(target: Target) -> list[dict[Key, Array]]:
    """Give the material that one unit of each cause adds, for each way in which a tool changes the thickness.

    A tooth that is thicker by s on the reference circle has s cos α / 2 more on each flank. A wire's offset adds as
    much to tips and roots. A hob that stays out by Δ adds Δ sin α to the flanks and Δ to the roots, and to the tips if
    it cuts those too. A pressure angle that is larger by dα shrinks the base circle by the share tan α dα.
    """
    gear, angle = target.gear, target.gear.transverse_pressure_angle
    from_reference_um = 1e3 * gear.outward * (target.roll_mm - gear.roll_mm(gear.reference_radius_mm))
    others: dict[Key, Array] = {
        "scale": target.per_scale_um / 100,
        "pressure_angle": _on(target, -math.tan(angle) * math.radians(1) * from_reference_um),
        "tip": _on(target, tips=gear.outward / 2),
        "root": _on(target, roots=gear.outward / 2),
    }
    flank_um = math.cos(angle) / 2
    infeed_um = flank_um / math.sin(angle)
    lands_um = ((0.0, 0.0), (flank_um, flank_um), (0.0, infeed_um), (infeed_um, infeed_um))
    return [others | {"thickness": _on(target, flank_um, *each)} for each in lands_um]
