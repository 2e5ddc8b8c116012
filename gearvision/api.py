"""The call that scripts use, and the types that they meet. The package hands these on."""

import os

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.files import PathLike
from gearvision.calibration.record import Calibration, load_calibration
from gearvision.calibration.scale import Scale
from gearvision.calibration.view import Region
from gearvision.evaluation.assess import UncertaintyOptions
from gearvision.evaluation.recognition.finding import Finding as Finding
from gearvision.evaluation.results import FlankResult as FlankResult
from gearvision.evaluation.results import GearResult as GearResult
from gearvision.evaluation.results import Measurement
from gearvision.evaluation.results import Reading as Reading
from gearvision.evaluation.uncertainty.station import Station
from gearvision.gear.limit import Limit as Limit
from gearvision.gear.part import Part
from gearvision.gear.part_file import load_part
from gearvision.inspection.whole import Setup, measure_file, measure_picture
from gearvision.messages.error import GearVisionError as GearVisionError
from gearvision.messages.errors import input_errors
from gearvision.messages.notice import Notice as Notice
from gearvision.vision.picture import Picture, as_pixels


def measure(
    image: Array | PathLike,
    pixel_size_um: float | None = None,
    *,
    calibration: Calibration | PathLike | None = None,
    part: Part | PathLike | None = None,
    station: Station | None = None,
    region: Region | None = None,
    monte_carlo: int = 0,
) -> Measurement:
    """Measure every gear in an image (grey or blue-green-red), an image file or a file of x,y points.

    Gear data that `part` leaves out is identified from the gear. `region` is left, top, width and height in pixels,
    and `monte_carlo` a number of trials. Raises `GearVisionError` when there is nothing that can be measured.
    """
    setup = Setup(
        part if isinstance(part, Part) else Part() if part is None else load_part(part),
        Scale(
            pixel_size_um, calibration if isinstance(calibration, Calibration | None) else load_calibration(calibration)
        ),
        UncertaintyOptions(station or Station(), monte_carlo),
        region,
    )
    if isinstance(image, np.ndarray):
        return measure_picture(Picture(as_pixels(image)), setup)
    if isinstance(image, str | os.PathLike):
        return measure_file(image, setup)[0]
    raise input_errors.NOT_AN_IMAGE_OR_PATH(kind=type(image).__name__)
