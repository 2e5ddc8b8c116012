"""Advice for moulds and hobs in a closed loop: make gears, photograph them, follow the advice and make them again."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path

import numpy as np

from benchmarks import moulds
from benchmarks.common import report
from gearvision.calibration.scale import Scale
from gearvision.correction.advice import advise
from gearvision.correction.cavity import Cavity
from gearvision.correction.gears import ToolGears
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.records.making import records_of
from gearvision.records.record import Identity
from gearvision.reports.exports.dxf_export import write_cavity_dxf
from gearvision.simulation import bench
from gearvision.simulation.gear import STEEL
from gearvision.simulation.optics import develop, expose, shadow

TOOLS, SHOTS = 30, 5
_CORES = {  # the keyway's direction from a tooth's middle, and whether the gears lie with either face up
    "Keyway beside a tooth, either face up": (4.5, True),
    "Keyway on a tooth, one face up": (0.0, False),
    "Round bore, either face up": (None, True),
}


def main():
    with ProcessPoolExecutor() as pool:
        rows = [["Core", "Before µm", "After µm", "Worst after µm", "A fifth or better", "Shrinkage error, most"]]
        for name, core in _CORES.items():
            before, after, errors = np.array(list(pool.map(partial(corrected_mould, *core), range(TOOLS)))).T
            figures = (f"{each:.1f}" for each in (np.median(before), np.median(after), after.max()))
            rows.append([name, *figures, str((after <= before / 5).sum()), f"{np.abs(errors).max():.3f}"])
        report(
            f"{TOOLS} moulds a row, {SHOTS} shots each: the mean gear's worst flank, as the median of the moulds", rows
        )
        before, after, errors = np.array(list(pool.map(corrected_hob, range(TOOLS)))).T
        rows = [["Infeed error before µm", "Worst after µm", "A fifth or better", "Eccentricity error, most µm"]]
        figures = (f"{before.min():.0f} to {before.max():.0f}", f"{after.max():.1f}", str((after <= before / 5).sum()))
        report(f"{TOOLS} hobbers, {SHOTS} gears each", [*rows, [*figures, f"{np.abs(errors).max():.1f}"]])
        quiet = [str(sum(pool.map(control, range(TOOLS)))) for control in (right_mould_is_left, right_hob_is_left)]
        report(f"Of {TOOLS} tools that are right, told to change nothing", [["Moulds", "Hobbers"], quiet])


def corrected_mould(keyway_deg, with_either_face, seed):
    """Give the worst flank before and after one correction, and the error of the shrinkage in points."""
    rng = np.random.default_rng(seed)
    mould = moulds.uneven_mould(rng)
    cut = moulds.cavity_for(mould.shrinkage + rng.choice([-1, 1]) * rng.uniform(0.002, 0.006), keyway_deg)
    shots = [moulds.laid(mould.shot(cut, rng), rng, with_either_face and rng.random() < 0.5) for _ in range(SHOTS)]
    advice, next_cut = _correct(cut, photographed(shots, rng, cavity="1"))
    before_um, after_um = (moulds.worst_flank_um(mould.shot(each)[0]) for each in (cut, next_cut))
    return before_um, after_um, advice.shrinkage_percent - 100 * mould.shrinkage


def right_mould_is_left(seed):
    rng = np.random.default_rng([seed, 4])
    mould = moulds.Mould(rng.uniform(0.015, 0.025), scatter=1e-4)
    cut = moulds.cavity_for(mould.shrinkage, 4.5 if seed % 2 else None)
    shots = [moulds.laid(mould.shot(cut, rng), rng, rng.random() < 0.5) for _ in range(SHOTS)]
    return not _correct(cut, photographed(shots, rng, cavity="1"))[0].needs_a_change


def corrected_hob(seed):
    """Give the error of the infeed before and after the advice is followed, and that of the eccentricity."""
    rng = np.random.default_rng([seed, 2])
    too_shallow_um, eccentric_um = rng.choice([-1, 1]) * rng.uniform(15, 80), rng.uniform(0, 20)
    advice = _advice_for_a_hob(too_shallow_um, eccentric_um, rng)
    is_named = any(cause.key == "thickness" and cause.is_named for cause in advice.causes)
    return abs(too_shallow_um), abs(too_shallow_um - advice.infeed_um * is_named), advice.eccentricity_um - eccentric_um


def right_hob_is_left(seed):
    return not _advice_for_a_hob(0.0, 0.0, np.random.default_rng([seed, 5])).needs_a_change


def photographed(gears, rng, **identity):
    """Measure each gear's teeth and bore on the simulated station."""
    records = []
    for teeth, bore in gears:
        covered = shadow([teeth], [bore], bench.OPTICS, bench.FACE_WIDTH_MM, STEEL)
        picture = develop(expose(covered, bench.OPTICS), bench.OPTICS, rng)
        records += records_of(measure_picture(picture, _setup()), None, _setup(), Identity(**identity))
    return ToolGears(records)


@cache
def _setup():
    return Setup(moulds.PART, Scale(calibration=bench.true_calibration(with_offset=True)))


def _advice_for_a_hob(too_shallow_um, eccentric_um, rng):
    gears = [moulds.laid(moulds.hobbed(too_shallow_um, eccentric_um, rng), rng) for _ in range(SHOTS)]
    return advise(photographed(gears, rng, machine="1"))


def _correct(cut, gears):
    with tempfile.TemporaryDirectory() as folder:
        cavity = Cavity(moulds.write_drawing(Path(folder, "cut.dxf"), cut), gears)
        advice = advise(gears, cavity)
        write_cavity_dxf(cavity.next(advice.needs_a_change), Path(folder, "next.dxf"))
        return advice, moulds.read_drawing(Path(folder, "next.dxf"))
