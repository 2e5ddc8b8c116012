"""Results against the simulator's truth."""

import numpy as np

from benchmarks import sweeps
from benchmarks.common import report

_BANDS = ((25, 40), (40, 80), (80, 150))


def main():
    found = [sweeps.sound_gear(seed) for seed in range(1000)]
    rows = [["Pixels a pitch", "Gears", "Graded", *(f"{key} px" for key in sweeps.PER_TOOTH)]]
    for low, high in _BANDS:
        band = [each for each in found if low <= np.pi * each[0].nominal.module_mm / each[1].pixel_size_um * 1e3 < high]
        graded = [
            each for each in band if each[2].is_gradable and all(notice.effect == "note" for notice in each[2].warnings)
        ]
        errors = [
            np.array([*sweeps.worst_errors_um(gear, result).values()]) / optics.pixel_size_um
            for gear, optics, result in graded
        ]
        figures = (f"{a:.2f} / {b:.2f}" for a, b in np.nanquantile(errors, [0.5, 0.95], axis=0).T)
        rows.append([f"{low} to {high}", len(band), len(graded), *figures])
    report("Error of a gear's worst flank: median / 95th percentile over the gears with no warning against them", rows)
    wrong = sum(result.gear.teeth != gear.nominal.teeth for gear, _, result in found)
    report(
        "Sound gears",
        [
            ["Gears", "Wrong counts", "With a finding"],
            [len(found), wrong, sum(bool(each[2].findings) for each in found)],
        ],
    )

    shares = sweeps.coverage(sweeps.coverage_capture(seed) for seed in range(400))
    report(
        "95 % intervals that hold the truth, in 400 captures",
        [list(shares), [f"{share:.1%}" for share in shares.values()]],
    )
