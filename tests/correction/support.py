"""Exact outlines as records, and as files that the station stores."""

import numpy as np

from benchmarks import moulds
from gearvision.correction.advice import advise
from gearvision.correction.gears import ToolGears
from gearvision.evaluation.assess import assess
from gearvision.evaluation.outline.contours import Chains
from gearvision.evaluation.results import Measurement
from gearvision.gear.part_file import save_part
from gearvision.inspection.whole import Setup, section_from_chains
from gearvision.records.making import records_of
from gearvision.records.record import Identity
from tests.support import call


def tool_gears(outlines, part=moulds.PART, **identity):
    setup, records = Setup(part), []
    for outline in outlines:
        result = assess(section_from_chains(Chains(tuple(outline)), setup), setup.uncertainty)
        records += records_of(Measurement(source="", gears=(result,)), None, setup, Identity(**identity))
    return ToolGears(records)


def advice_for(*outlines, part=moulds.PART, **identity):
    return advise(tool_gears(outlines, part, **identity))


def named(advice):
    return {cause.key for cause in advice.causes if cause.is_named}


def shots(mould, cut, faces=(False, True, False), seed=0):
    rng = np.random.default_rng(seed)
    return [moulds.laid(mould.shot(cut, rng), rng, is_turned_over) for is_turned_over in faces]


def store(folder, outlines, *flags, part=moulds.PART):
    save_part(part, folder / "part.toml")
    for outline in outlines:
        path = folder / f"{len(list(folder.glob('*.csv')))}.csv"
        np.savetxt(path, np.vstack(outline), "%.5f", ",", header="x,y", comments="")
        status, _, error = call("measure", path, "--part", folder / "part.toml", "--store", *flags)
        assert status < 2, error
