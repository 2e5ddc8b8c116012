"""How a batch is going: its yields, why gears did not pass, and the statistics of each limit."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from gearvision.evaluation.results import GearResult
from gearvision.gear.characteristics import MAIN_DEVIATIONS
from gearvision.records import attempts
from gearvision.records.archive import Archive
from gearvision.records.gears import Gears
from gearvision.records.selection import ControlPeriod, Selection
from gearvision.records.statistics import Options, Statistics, statistics_of
from gearvision.reports.plain_words import headline
from gearvision.reports.statistics_sheets import GROUPINGS

MOST_BASELINE_GEARS = 2000  # more would hardly move the control limits, and take long to read


@dataclass(frozen=True)
class BatchReview:
    """`reasons` counts why gears did not pass at first, the commonest first."""

    gears: Gears
    reasons: list[tuple[str, int]]
    statistics: list[Statistics]
    in_inches: bool


def review_batch(
    archive: Archive, selection: Selection, newest: int, options: Options, with_unlimited: bool = False
) -> BatchReview | None:
    """Review the newest gears that match. Return None if there are none."""
    gears = archive.gears(selection, newest)
    if not gears.histories:
        return None
    firsts = filter(None, map(attempts.first_pass, gears.histories))
    rejected = [entry.id for entry in firsts if entry.verdict in ("fail", "undecided")]
    last = gears.counted[-1].id if gears.counted else gears.histories[-1][-1].id
    results = archive.results([last, *rejected])
    reasons = Counter(headline(results[each]).cause for each in rejected).most_common()
    statistics = capability_of(gears, names_to_analyse(results[last], with_unlimited), options)
    return BatchReview(gears, reasons, statistics, results[last].in_inches)


def with_baseline(options: Options, archive: Archive, selection: Selection, period: ControlPeriod | None) -> Options:
    if period is None:
        return options
    return replace(options, baseline=archive.gears(period.instead_of_the_times_in(selection), MOST_BASELINE_GEARS))


def names_to_analyse(result: GearResult, with_unlimited: bool = False) -> list[str]:
    """List the readings that have limits. A part with none still gets its main deviations."""
    limited = [each.name for each in result.readings if each.status or with_unlimited]
    return limited or [each.name for each in result.readings if each.key in MAIN_DEVIATIONS]


def capability_of(gears: Gears, names: Iterable[str], options: Options) -> list[Statistics]:
    """Analyse each reading that has values, and put the least capable first.

    Unless the options say what to compare, it is the first of cavity, machine, tool and station that varies.
    """
    varying = (key for key in GROUPINGS if len({getattr(entry, key) for entry in gears.counted} - {""}) > 1)
    options = replace(options, by=options.by or next(varying, ""))
    found = [statistics_of(gears, name, options) for name in names if gears.has_values(name)]
    return sorted(found, key=lambda each: (-each.outside, float("inf") if each.ppk is None else each.ppk))
