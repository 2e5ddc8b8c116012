"""Verdicts and intervals on a modelled shop station, with good and bad gears under the same conditions."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks import shop
from benchmarks.common import report
from benchmarks.shop import FAULTS, UNWASHED, WIPED, Conditions

GEARS, THICK_GEARS = 360, 100
_THIN_FAULTS = [fault for fault in FAULTS if "thick" not in fault]
_CONDITIONS = {
    "Clean": Conditions(),
    "Saturated 1.15 to 1.5 times": Conditions(saturated=True),
    "Wiped, one capture": Conditions(WIPED),
    "Wiped, two captures": Conditions(WIPED, captures=2),
    "Unwashed, one capture": Conditions(UNWASHED),
}


def main():
    with ProcessPoolExecutor() as pool:

        def run(work, gears=GEARS):
            return list(pool.map(work, range(gears), chunksize=5))

        rows = [["Conditions", "Good: pass", "undecided", "fail", "Bad: pass", "undecided", "fail"]]
        for name, conditions in _CONDITIONS.items():
            good, bad = (run(partial(_in_one_condition, conditions, sound)) for sound in (True, False))
            rows.append([name, *shares(good), *shares(bad)])
        good, bad = (run(partial(_in_mixed_conditions, sound)) for sound in (True, False))
        report(
            f"{GEARS} good and {GEARS} bad gears a row; a refusal counts as undecided",
            [*rows, ["Mixed", *shares(good), *shares(bad)]],
        )
        by_fault = [[fault, *shares(bad[at :: len(FAULTS)])] for at, fault in enumerate(FAULTS)]
        report("The bad gears in mixed conditions", [["Fault", "pass", "undecided", "fail"], *by_fault])
        report(f"{THICK_GEARS} gears 2 to 6 mm thick", _interval_rows(run(shop.thick_gear_errors, THICK_GEARS)))


def _in_one_condition(conditions, sound, seed):
    return shop.verdict_of(seed, conditions, _THIN_FAULTS[seed % len(_THIN_FAULTS)], sound)


def _in_mixed_conditions(sound, seed):
    return shop.verdict_of(seed, shop.mixed_conditions(seed), FAULTS[seed % len(FAULTS)], sound)


def shares(verdicts):
    passed, failed = verdicts.count("pass"), verdicts.count("fail")
    return [f"{count} ({count / len(verdicts):.0%})" for count in (passed, len(verdicts) - passed - failed, failed)]


def _interval_rows(gears):
    by_key = {}
    for key, error_um, uncertainty_um in (each for gear in gears for each in gear):
        by_key.setdefault(key, []).append((abs(error_um), uncertainty_um))
    rows = [["Characteristic", "Intervals that hold", "Median error µm", "Median U µm"]]
    for key, pairs in by_key.items():
        errors_um, uncertainties_um = np.transpose(pairs)
        held = np.mean(errors_um <= uncertainties_um)
        rows.append([key, f"{held:.1%}", f"{np.median(errors_um):.2f}", f"{np.median(uncertainties_um):.2f}"])
    return rows
