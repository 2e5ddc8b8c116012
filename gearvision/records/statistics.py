"""Control limits and capability of one characteristic over many gears.

A deviation such as Fp is a range, so it is never negative and has a long upper tail. For those, limits and capability
come from the 0.135 %, 50 % and 99.865 % points of a fitted distribution, which for a normal one are the usual ± 3σ.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from gearvision.base.arrays import Array
from gearvision.evaluation.results import Reading
from gearvision.gear.characteristics import describe
from gearvision.messages.errors import record_errors
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say
from gearvision.records.attempts import COUNTING_RULE, Entry, Yield, counted, yield_of

LEAST_VALUES, SOUND_VALUES = 10, 50
_QUANTILES = (0.00135, 0.99865)
_SKEWED = {say("Weibull"): stats.weibull_min, say("gamma"): stats.gamma, say("log-normal"): stats.lognorm}
# Three standard deviations, from the mean range of two neighbours.
_MOVING_RANGE_FACTOR = 2.66
# Nelson's run rules 1 to 3 (Journal of Quality Technology 16, 1984). They are applied to the newest values only:
# anywhere in a long chart, chance alone would break one.
_NEWEST_BEYOND, _RUN_ON_ONE_SIDE, _STEADY_TREND = 3, 9, 6


@dataclass(frozen=True)
class AtStation:
    """The values that one station gave."""

    station: str
    gears: int
    mean: float
    sigma: float | None


@dataclass(frozen=True)
class Statistics:
    """`control` is the lower, centre and upper line, and `density` (2, n) the fitted distribution."""

    name: str
    values: Array
    lower: float | None
    upper: float | None
    simulated: bool
    distribution: str | None = None
    control: tuple[float, float, float] | None = None
    pp: float | None = None
    ppk: float | None = None
    density: Array | None = None
    notes: tuple[str, ...] = ()
    yields: Yield | None = None
    stations: tuple[AtStation, ...] = ()

    @property
    def out_of_control(self) -> Array:
        low, _, high = self.control or (-np.inf, 0, np.inf)
        return (self.values < low) | (self.values > high)

    @property
    def drift(self) -> str:
        """In words, the run rule that the newest values break; empty if they break none."""
        if not self.control:
            return ""
        sides = np.sign(self.values[-_RUN_ON_ONE_SIDE:] - self.control[1])
        steps = np.sign(np.diff(self.values[-_STEADY_TREND:]))
        rules = {
            say("the last {run_on_one_side} are above the centre line", run_on_one_side=_RUN_ON_ONE_SIDE): (
                sides > 0
            ).all(),
            say("the last {run_on_one_side} are below the centre line", run_on_one_side=_RUN_ON_ONE_SIDE): (
                sides < 0
            ).all(),
            say("the last {steady_trend} rise steadily", steady_trend=_STEADY_TREND): (steps > 0).all(),
            say("the last {steady_trend} fall steadily", steady_trend=_STEADY_TREND): (steps < 0).all(),
            say("a recent one is beyond the control limits"): self.out_of_control[-_NEWEST_BEYOND:].any(),
        }
        return next((text for text, is_broken in rules.items() if is_broken), "")

    def summary(self) -> list[tuple[str, str]]:
        item = describe(self.name)[0]
        least, most = item.format(self.values.min()), item.format(self.values.max())
        rows: list[tuple[str, str]] = [
            (say("Gears"), joined([str(len(self.values)), term("simulated") if self.simulated else ""])),
            (say("Mean"), f"{item.format(self.values.mean())} {item.unit}"),
            (say("Range"), say("{least} to {most} {unit}", least=least, most=most, unit=item.unit)),
        ]
        if self.control:
            rows += [
                (say("Distribution"), str(self.distribution)),
                (say("Outside control"), str(self.out_of_control.sum())),
            ]
        rows += [(name, f"{index:.2f}") for name, index in (("Pp", self.pp), ("Ppk", self.ppk)) if index is not None]
        if self.drift:
            rows.append((say("Drift"), self.drift))
        if self.yields:
            rows += [*self.yields.summary(), (say("Counting"), COUNTING_RULE)]
        return rows + [(say("Note"), note) for note in self.notes]


def statistics_of(histories: Sequence[Sequence[Entry]], by_record: dict[str, Reading], name: str) -> Statistics:
    """From each gear's history, oldest first, and its records' readings. The limits are the newest gear's.

    Simulated gears never mix with real ones.
    """
    simulated = all(history[-1].simulated for history in histories)
    alike = [history for history in histories if history[-1].simulated == simulated]
    entries = [entry for history in alike if (entry := counted(history))]
    with_value = [entry for entry in entries if entry.id in by_record and by_record[entry.id].value is not None]
    readings = [by_record[entry.id].for_statistics() for entry in with_value]
    if not readings:
        raise record_errors.NO_CLEAN_CAPTURE(title=describe(name)[1])
    notes = [say("Simulated records are left out.")] if len(alike) < len(histories) else []
    if left_out := len(alike) - len(entries):
        notes.append(
            say(
                "Gears with only dirty or doubtful captures, which count in the yields and give no value: {left_out}.",
                left_out=left_out,
            )
        )
    if len({(reading.lower, reading.upper) for reading in readings}) > 1:
        notes.append(say("The limits changed over these records; the newest are used."))
    values, last = np.array([reading.value for reading in readings]), readings[-1]
    return replace(
        analyse(name, values, last.lower, last.upper, simulated, notes),
        yields=yield_of(alike),
        stations=_by_station(with_value, values),
    )


def _by_station(entries: Sequence[Entry], values: Array) -> tuple[AtStation, ...]:
    names = np.array([entry.station for entry in entries])
    groups = {str(name): values[names == name] for name in np.unique(names)}
    return tuple(
        AtStation(name, len(own), float(own.mean()), float(own.std(ddof=1)) if len(own) > 1 else None)
        for name, own in groups.items()
    )


def analyse(
    name: str,
    values: Array,
    lower: float | None,
    upper: float | None,
    simulated: bool = False,
    notes: Sequence[str] = (),
) -> Statistics:
    if len(values) < LEAST_VALUES or np.ptp(values) == 0:
        note = say("Control limits and capability need {least_values} values that differ.", least_values=LEAST_VALUES)
        return Statistics(name, values, lower, upper, simulated, notes=(*notes, note))
    item = describe(name)[0]
    skewed = (item.one_sided or item.key == "profile_slope") and values.min() > 0
    fits = {label: kind(*kind.fit(values, floc=0)) for label, kind in _SKEWED.items()} if skewed else {}
    fits = fits or {say("normal"): stats.norm(values.mean(), values.std(ddof=1))}
    label = max(fits, key=lambda label: fits[label].logpdf(values).sum())
    low, high = map(float, fits[label].ppf(_QUANTILES))
    # Limits come from the steps between neighbours, so that a drift or a shift shows, on a scale that is made normal.
    scores = stats.norm.ppf(np.clip(fits[label].cdf(values), 1e-15, 1 - 1e-15))
    reach = _MOVING_RANGE_FACTOR * np.abs(np.diff(scores)).mean()
    least, centre, most = map(float, fits[label].ppf(stats.norm.cdf(scores.mean() + reach * np.array([-1, 0, 1]))))
    control = (least, centre, most)

    # Zero is a natural boundary for a deviation, not a limit that the process can break.
    bound = None if skewed and not lower else lower
    sides = [(upper - centre) / (high - centre)] if upper is not None else []
    sides += [(centre - bound) / (centre - low)] if bound is not None else []
    pp = (upper - bound) / (high - low) if upper is not None and bound is not None else None
    notes = list(notes)
    if len(values) < SOUND_VALUES:
        notes.append(
            say("With fewer than {sound_values} gears the capability is only a first sign.", sound_values=SOUND_VALUES)
        )
    if stats.cramervonmises(values, fits[label].cdf).pvalue < 0.1:
        notes.append(
            say("The values do not follow the {label} distribution well, so the capability is doubtful.", label=label)
        )
    at = np.linspace(min(low, values.min()), max(high, values.max()), 120)
    density = np.array([at, fits[label].pdf(at)])
    return Statistics(
        name, values, lower, upper, simulated, label, control, pp, min(sides, default=None), density, tuple(notes)
    )
