"""Gears, images and calls that many tests need."""

import contextlib
import io
import json
import os
import uuid
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np
import pypdfium2

import gearvision
from benchmarks.sweeps import part_of
from gearvision.base.clock import now
from gearvision.calibration.scale import Scale
from gearvision.cli.main import main
from gearvision.evaluation.assess import UncertaintyOptions, assess
from gearvision.evaluation.outline.contours import Contour, Outline
from gearvision.evaluation.whole_gear import section_of
from gearvision.gear.nominal import Nominal
from gearvision.gear.part_file import load_part
from gearvision.inspection.whole import Setup, measure_file
from gearvision.records.checks import Check
from gearvision.records.making import records_of
from gearvision.records.record import Identity
from gearvision.simulation.gear import with_random_errors
from gearvision.simulation.optics import framing, photograph

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "sample_images"
SAMPLE_FLAGS = ("--pixel-size", 24, "--part", SAMPLES / "demo-part.toml")
NOMINAL = Nominal(20, 1.0)
AWKWARD_NAME = "R&D <M2>/ü 齿轮"


def runs(few, in_full):
    """Say how often a soak runs: a few times in the tests, and in full in the benchmark `soaks`."""
    return in_full if os.environ.get("GEARVISION_SOAKS") else few


def rough_gear(seed=0, nominal=NOMINAL, size_um=2.0, **fields):
    fields = {"bore_mm": nominal.root_radius_mm * 0.8} | fields
    return with_random_errors(nominal, size_um, np.random.default_rng(seed), **fields)


def shoot(gear, side_px=900, extras=(), **optics):
    optics = framing(gear, side_px, **optics)
    return photograph([gear], optics, extras=extras).pixels, optics.pixel_size_um


def measured(gear, side_px=900, part=None, extras=(), **optics):
    """The result of a photograph of the gear, against its own nominal unless a part is given."""
    return gearvision.measure(*shoot(gear, side_px, extras, **optics), part=part or part_of(gear.nominal)).gears[0]


def exact_section(gear, **part_values):
    spacing = gear.nominal.module_mm / 150
    bore = Contour(gear.bore(spacing), False) if gear.bore_mm else None
    return section_of(Outline(Contour(gear.outline(spacing), True), bore), part_of(gear.nominal, **part_values))


def evaluated(gear, uncertainty=None, **part_values):
    """The result of the gear's exact outline."""
    return assess(exact_section(gear, **part_values), uncertainty or UncertaintyOptions())


def one_flank(side, tooth, amount, teeth=NOMINAL.teeth):
    values = np.zeros((2, teeth))
    values[side, tooth - 1] = amount
    return values


def codes(result):
    return {notice.code for notice in result.warnings}


@cache
def _sample(name):
    setup = Setup(load_part(SAMPLES / "demo-part.toml"), Scale(24))
    return *measure_file(SAMPLES / f"{name}-gear.png", setup), setup


def sample_record(name="good", **identity):
    return records_of(*_sample(name), Identity(**identity))[0]


def check_with(verdict):
    sizes = {"outer_mm": 16, "inner_mm": None, "outer_error_um": 1, "inner_error_um": None, "tolerance_um": 5}
    who = {"station": "", "operator": "", "scale_id": "24 µm/px"}
    return Check(id=str(uuid.uuid4()), created=now(), verdict=verdict, simulated=True, **sizes, **who)


@contextlib.contextmanager
def clock_ahead(seconds):
    """The station's clock is wrong, and the time since its start runs on as it does."""

    class Wrong(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) + timedelta(seconds=seconds)

    with mock.patch("gearvision.base.clock.datetime", Wrong):
        yield


def call(*words):
    """The status, standard output and standard error of a command."""
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as error:
        status = main([str(word) for word in words])
    return status, out.getvalue(), error.getvalue()


def call_json(*words):
    """The status, and each line as strict JSON."""

    def refuse(constant):
        raise AssertionError(f"{constant} in JSON")

    status, out, _ = call(*words, "--json")
    return status, *(json.loads(line, parse_constant=refuse) for line in out.splitlines())


def pdf_pages(path):
    with contextlib.closing(pypdfium2.PdfDocument(path)) as document:
        return [" ".join(page.get_textpage().get_text_range().split()) for page in document]


@contextlib.contextmanager
def refused(code, *words):
    """Expect the product's own error, with these words in its message."""
    try:
        yield
    except gearvision.GearVisionError as error:
        assert error.code == code, error.message
        assert all(word in error.message for word in words), error.message
    else:
        raise AssertionError(f"not refused as {code}")
