"""Verdicts, errors and intervals with the lenses, lights and plastics that shops have."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks import rigs
from benchmarks.common import report
from benchmarks.station import shares

GEARS = 100
_ROWS = {
    "Ordinary lens": rigs.ordinary_lens,
    "Collimated, with fringes": partial(rigs.telecentric, "collimated"),
    "Translucent": partial(rigs.telecentric, "translucent"),
    "JPEG": partial(rigs.telecentric, "JPEG"),
    "Diffuse panel": partial(rigs.telecentric, "panel"),
    "Astigmatic and saturated": partial(rigs.telecentric, "astigmatic and saturated"),
    "On a crumb": rigs.on_a_crumb,
}
_KEYS = ("fp", "total_pitch", "profile_total", "runout", "span", "bore_diameter")


def main():
    verdicts = [["Station", "Good: pass", "undecided", "fail", "Bad: pass", "undecided", "fail"]]
    errors, coverage = [["Station", *_KEYS, "Class"]], [["Station", *_KEYS, "all"]]
    with ProcessPoolExecutor() as pool:
        for name, row in _ROWS.items():
            twins = pool.map(partial(_good_and_bad, row), range(GEARS), chunksize=rigs.GEARS_A_STATION)
            good, bad = zip(*twins, strict=True)
            verdicts.append([name, *shares([each.verdict for each in good]), *shares([each.verdict for each in bad])])
            # A gear that is sent back to be laid down again gives no values to rely on.
            relied_on = [each for each in (*good, *bad) if "Wipe the stage" not in each.reason]
            by_key = [errors_of(relied_on, [key]) for key in _KEYS]
            finest = np.median([each.finest_class for each in good if each.finest_class])
            errors.append([name, *map(medians, by_key), f"{finest:g}"])
            coverage.append([name, *map(held, by_key), held(errors_of(relied_on, _KEYS))])
    report(f"{GEARS} good and {GEARS} bad gears a row; a refusal counts as undecided", verdicts)
    report("Median error / median U in µm, and the finest class that Readiness finds for the median gear", errors)
    report("Intervals that hold the truth", coverage)


def _good_and_bad(row, seed):
    return row(seed, False), row(seed, True)


def errors_of(outcomes, keys):
    """Errors and their expanded uncertainties, (2, n)."""
    pairs = [(abs(error), u) for each in outcomes for key, error, u in each.errors_um if key in keys]
    return np.reshape(pairs, (-1, 2)).T


def medians(pairs):
    return "{:.1f} / {:.1f}".format(*np.median(pairs, axis=1)) if pairs.size else "none"


def held(pairs):
    return f"{np.mean(pairs[0] <= pairs[1]):.0%} of {pairs.shape[1]}" if pairs.size else "none"
