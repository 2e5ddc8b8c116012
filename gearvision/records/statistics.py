"""The statistics of one characteristic over many gears. The field names are the JSON keys."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.ranges import require_range
from gearvision.gear.characteristics import describe
from gearvision.gear.limit import Limit
from gearvision.messages.errors import record_errors
from gearvision.messages.text import say
from gearvision.records.attempts import Yield
from gearvision.records.control import (
    Fit,
    Lines,
    capability,
    control_lines,
    fit_distribution,
    sigma_within,
    subgroups_of,
)
from gearvision.records.gears import Gears
from gearvision.records.groups import Group, compared, groups_of

LEAST_VALUES, SOUND_VALUES = 10, 50
LARGEST_SUBGROUP = 25  # the range of more values wastes too much of what they say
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
class Options:
    """`by` is the field whose groups are compared. The gears of the `baseline` fix the control limits."""

    subgroup: int = 1
    by: str = ""
    baseline: Gears | None = None

    def __post_init__(self) -> None:
        require_range(say("The size of a subgroup"), self.subgroup, 1, LARGEST_SUBGROUP)


@dataclass(frozen=True)
class Statistics:
    """`control` has the lines for single values, or for the means of subgroups, and `range_control` for their ranges.

    `density` (2, n) is the fitted distribution. All figures are in the characteristic's own unit.
    """

    name: str
    values: Array
    lower: float | None
    upper: float | None
    mean: float
    sigma: float | None
    subgroup: int = 1
    simulated: bool = False
    distribution: str | None = None
    control: Lines | None = None
    lower_control: float | None = None
    upper_control: float | None = None
    range_control: Lines | None = None
    sigma_within: float | None = None
    cp: float | None = None
    cpk: float | None = None
    pp: float | None = None
    ppk: float | None = None
    density: Array | None = field(default=None, repr=False)
    notes: tuple[str, ...] = ()
    yields: Yield | None = None
    stations: tuple[AtStation, ...] = ()
    by: str = ""
    groups: tuple[Group, ...] = ()

    @property
    def charted(self) -> Array:
        """Give the points of the control chart."""
        return subgroups_of(self.values, self.subgroup).mean(1)

    @property
    def out_of_control(self) -> Array:
        low, _, high = self.control or (-np.inf, 0, np.inf)
        return (self.charted < low) | (self.charted > high)

    @property
    def outside(self) -> int:
        """Count the values that lie outside the part's limits."""
        lower, upper = -np.inf if self.lower is None else self.lower, np.inf if self.upper is None else self.upper
        return int(((self.values < lower) | (self.values > upper)).sum())

    @property
    def drift(self) -> str:
        """Name the run rule that the newest points break, if they break one."""
        if not self.control:
            return ""
        sides = np.sign(self.charted[-_RUN_ON_ONE_SIDE:] - self.control[1]).sum()
        steps = np.sign(np.diff(self.charted[-_STEADY_TREND:])).sum()
        if sides == _RUN_ON_ONE_SIDE:
            return say("the last {run_on_one_side} are above the centre line", run_on_one_side=_RUN_ON_ONE_SIDE)
        if sides == -_RUN_ON_ONE_SIDE:
            return say("the last {run_on_one_side} are below the centre line", run_on_one_side=_RUN_ON_ONE_SIDE)
        if steps == _STEADY_TREND - 1:
            return say("the last {steady_trend} rise steadily", steady_trend=_STEADY_TREND)
        if steps == 1 - _STEADY_TREND:
            return say("the last {steady_trend} fall steadily", steady_trend=_STEADY_TREND)
        if self.out_of_control[-_NEWEST_BEYOND:].any():
            return say("lately out of control")
        return ""


def statistics_of(gears: Gears, name: str, options: Options | None = None) -> Statistics:
    """Analyse one reading of the gears, against the newest gear's limits."""
    options = options or Options()
    if not (found := gears.readings(name)):
        raise record_errors.NO_CLEAN_CAPTURE(title=describe(name)[1])
    notes, newest = gears.notes, found[-1][1]
    if len({(reading.lower, reading.upper) for _, reading in found}) > 1:
        notes.append(say("The limits changed over these records; the newest are used."))
    values = np.array([reading.value for _, reading in found])
    baseline = np.array([each.value for _, each in options.baseline.readings(name)]) if options.baseline else None
    if baseline is not None and not _is_enough(baseline, options.subgroup):
        baseline = None
        notes.append(say("The chosen period has too few gears, so the control limits are not fixed."))
    at_stations = groups_of([entry.station for entry, _ in found], values)
    groups = groups_of([getattr(entry, options.by) for entry, _ in found], values) if options.by else ()
    return replace(
        analyse(name, values, newest.lower, newest.upper, options.subgroup, baseline, notes),
        simulated=gears.simulated,
        yields=gears.yields,
        stations=tuple(AtStation(each.name, each.gears, each.mean, each.sigma) for each in at_stations),
        by=options.by,
        groups=compared(groups, Limit(newest.lower, newest.upper)),
    )


def analyse(
    name: str,
    values: Array,
    lower: float | None,
    upper: float | None,
    subgroup: int = 1,
    baseline: Array | None = None,
    notes: Sequence[str] = (),
) -> Statistics:
    """Cp and Cpk take the scatter within subgroups, or between neighbours, and Pp and Ppk the whole scatter."""
    item, mean = describe(name)[0], float(values.mean())
    starts_at_zero = item.one_sided or item.key == "profile_slope"
    sigma = float(values.std(ddof=1)) if len(values) > 1 else None
    found = Statistics(name, values, lower, upper, mean, sigma, subgroup, notes=tuple(notes))
    if baseline is not None or _is_enough(values, subgroup):
        basis = values if baseline is None else baseline
        lines, of_ranges = control_lines(basis, subgroup, starts_at_zero and basis.min() > 0)
        found = replace(found, control=lines, lower_control=lines[0], upper_control=lines[2], range_control=of_ranges)
    if not _is_enough(values, subgroup):
        least = max(LEAST_VALUES, 2 * subgroup)
        note = say(
            "Control limits and capability need at least {least_values} values that are not all the same.",
            least_values=least,
        )
        return replace(found, notes=(*notes, note))

    fit, within = fit_distribution(values, starts_at_zero and values.min() > 0), sigma_within(values, subgroup)
    bound = None if starts_at_zero and not lower else lower  # zero is a natural boundary, which no process can break
    cp, cpk = capability((mean - 3 * within, mean, mean + 3 * within), bound, upper)
    low, _, high = points = fit.points()
    pp, ppk = capability(points, bound, upper)
    at = np.linspace(min(low, values.min()), max(high, values.max()), 120)
    return replace(
        found,
        distribution=fit.name,
        sigma_within=within,
        cp=cp,
        cpk=cpk,
        pp=pp,
        ppk=ppk,
        density=np.array([at, np.exp(fit.log_pdf(at))]),
        notes=(*notes, *_doubts(values, fit)),
    )


def _is_enough(values: Array, subgroup: int) -> bool:
    return len(values) >= max(LEAST_VALUES, 2 * subgroup) and np.ptp(values) > 0


def _doubts(values: Array, fit: Fit) -> list[str]:
    doubts = []
    if len(values) < SOUND_VALUES:
        doubts.append(
            say(
                "With fewer than {sound_values} gears, the capability is only a first indication.",
                sound_values=SOUND_VALUES,
            )
        )
    if fit.is_poor_for(values):
        doubts.append(
            say(
                "The values do not follow the {label} distribution well, so the capability is doubtful.", label=fit.name
            )
        )
    return doubts
