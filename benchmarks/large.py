"""Gears that are larger than the field: errors, verdicts, and the cost of many views."""

import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.common import report
from benchmarks.large_gears import out_of_order, slid, thick, turned, with_one_bad_tooth, with_views_left_out
from benchmarks.optics import errors_of, held
from benchmarks.station import shares
from gearvision.inspection.stitched import measure_stitched

_KEYS = ("fp", "profile_total", "runout", "total_pitch")
_NEARLY_PERFECT_UM, _PERFECT_UM = (0.2, 0.5), (0.0, 0.1)


def _even(sizes_um, seed):
    """Turned or slid in turn, with errors of so small a standard deviation."""
    return (turned, slid)[seed % 2](seed, np.random.default_rng([24, seed]).uniform(*sizes_um))


def _spoilt(faults, seed):
    """A third each of usual, nearly perfect and perfect gears."""
    trial = _even(((1.5, 1.5), _NEARLY_PERFECT_UM, _PERFECT_UM)[seed % 3], seed)
    for fault in faults:
        trial = fault(trial, np.random.default_rng([25, seed]))
    return trial


_GOOD = {
    "Turned": (turned, 40),
    "Slid": (slid, 40),
    "Nearly perfect": (partial(_even, _NEARLY_PERFECT_UM), 40),
    "Thick, 5 to 20 mm": (lambda seed: thick(seed, 5.0 * (1 + seed % 4)), 8),
    "Perfect": (partial(_even, _PERFECT_UM), 12),
}
_BAD = {
    "One bad tooth": (partial(_spoilt, [with_one_bad_tooth]), 24),
    "One bad tooth, views left out": (partial(_spoilt, [with_one_bad_tooth, with_views_left_out]), 24),
    "One bad tooth, views out of order": (partial(_spoilt, [with_one_bad_tooth, out_of_order]), 12),
}


def main():
    verdicts, errors = [["Gears", "Count", "Pass", "Undecided or refused", "Fail"]], [["Gears", *_KEYS, "Held"]]
    with ProcessPoolExecutor() as pool:
        for name, (_, count) in (_GOOD | _BAD).items():
            outcomes = list(pool.map(partial(_outcome, name), range(count)))
            verdicts.append([name, count, *shares([each.verdict for each in outcomes])])
            if (pairs := errors_of(outcomes, _KEYS)).size:
                errors.append([name, *(f"{errors_of(outcomes, [key])[0].max():.1f}" for key in _KEYS), held(pairs)])
    report("Verdicts", verdicts)
    report("The largest error in µm, and the intervals that hold the truth", errors)
    report("Module 1, turned", [["Teeth", "Views", "Verdict", "Time (s)", "Peak (MB)"], *map(_cost, (25, 50, 100))])


def _outcome(name, seed):
    return (_GOOD | _BAD)[name][0](seed).outcome()


def _cost(views):
    """The pictures are drawn beforehand, and copied one by one as if read from files."""
    trial = turned(0, teeth=3 * views, views=views)
    pictures, setup = list(trial.pictures()), trial.setup()
    measure_stitched(pictures, setup)
    start = time.perf_counter()
    verdict = measure_stitched(pictures, setup).gears[0].verdict
    seconds = time.perf_counter() - start
    tracemalloc.start()
    measure_stitched((replace(each, pixels=each.pixels.copy()) for each in pictures), setup)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [3 * views, views, verdict, f"{seconds:.1f}", f"{peak / 1e6:.0f}"]
