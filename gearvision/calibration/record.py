"""A finished calibration, its file, and when it may be used."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

import cv2
import numpy as np

from gearvision.base.arrays import Array, mean
from gearvision.base.codec import read_document, write_document
from gearvision.base.files import PathLike
from gearvision.base.ranges import require_range
from gearvision.calibration.board import Board
from gearvision.calibration.edge_offset import EdgeOffset
from gearvision.calibration.plane_map import PARAMETERS, PlaneMap
from gearvision.messages import cautions
from gearvision.messages.errors import calibration_errors
from gearvision.messages.notice import Notice
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say
from gearvision.vision.edges import PartEdges
from gearvision.vision.picture import PLAIN_READOUT, READOUT_AND_TONE, Picture

FORMAT, VERSION = "gearvision calibration", 3
VALID_DAYS = 90
Lens = Literal["telecentric", "pinhole"]


@dataclass(frozen=True)
class Observation:
    """One view: points of the board, where they were seen, and what the fit leaves of each (NaN if left out)."""

    source: str
    board_mm: Array
    points_px: Array
    residuals_px: Array

    @property
    def rms_px(self) -> float:
        return float(np.sqrt(mean((self.residuals_px**2).sum(1))))


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """`camera_mm` is where the lens is over the plane (x, y, height), if tilted views fixed it, and `camera_sigma_mm`
    the standard uncertainty of each. `board_height_mm` is how far that plane lies above the stage, if it is known.
    `board_blur_px` is the blur of a board of dots, which the lens's own cannot exceed.

    `edge_offset` is from the newest reference, and `earlier_edge_offsets` from those of other thicknesses.
    """

    id: str
    created: str
    expires: str
    operator: str
    lens: Lens
    board: Board
    map: PlaneMap
    valid_region_px: Array
    rms_px: float
    held_out_px: float
    focal_length_px: float | None = None
    camera_mm: tuple[float, ...] | None = None
    camera_sigma_mm: tuple[float, ...] | None = None
    board_height_mm: float | None = None
    board_blur_px: float | None = None
    camera_serial: str = ""
    exposure_us: float | None = None
    readout: str = ""
    simulated: bool = False
    edge_offset: EdgeOffset | None = None
    earlier_edge_offsets: tuple[EdgeOffset, ...] = ()
    observations: tuple[Observation, ...]

    def __post_init__(self) -> None:
        parameters, modes, region = self.map.parameters, self.map.error_modes, self.valid_region_px
        if (
            parameters.shape != (PARAMETERS,)
            or modes.shape[1:] != (PARAMETERS,)
            or region.shape[1:] != (2,)
            or len(region) < 3
            or len(self.map.image_size) != 2
            or min(self.map.image_size) < 1
            or len(self.camera_mm or (0, 0, 0)) != 3
            or len(self.camera_sigma_mm or (0, 0, 0)) != 3
            or not all((np.abs(values) < 1e9).all() for values in (parameters, modes, region))
            or not np.linalg.det(self.map.homography) < 0
        ):
            raise ValueError(say("its model is damaged"))
        if datetime.fromisoformat(self.expires).tzinfo is None:
            raise ValueError(say("its expiry has no time zone"))
        require_board_height(self.board_height_mm)

    def __str__(self) -> str:
        if not self.observations:
            return say(
                "Built-in calibration of the simulated camera, {pixel_size_um:.4f} µm/px",
                pixel_size_um=self.pixel_size_um,
            )
        kind = say("Simulated calibration") if self.simulated else say("Calibration")
        name = say("{kind} {id} of {created}", kind=kind, id=self.id[:8], created=self.created[:10])
        signed = say("{name} by {operator}", name=name, operator=self.operator) if self.operator else name
        return joined([signed, term(self.lens), f"{self.pixel_size_um:.4f} µm/px"])

    @property
    def pixel_size_um(self) -> float:
        return self.map.pixel_mm() * 1e3

    @property
    def edge_offsets(self) -> tuple[EdgeOffset, ...]:
        """Newest first."""
        return (self.edge_offset, *self.earlier_edge_offsets) if self.edge_offset else ()

    @property
    def below_lens_px(self) -> Array | None:
        """The place in the image that an ordinary lens looks straight down on, if it is known."""
        return None if self.camera_mm is None else self.map.to_px(np.array(self.camera_mm[:2]))

    @property
    def has_expired(self) -> bool:
        return datetime.now(UTC) > datetime.fromisoformat(self.expires)

    def require_camera(self, picture: Picture) -> None:
        if problem := self.mismatch(picture):
            raise calibration_errors.NOT_FOR_THIS_IMAGE(problem=problem)

    def mismatch(self, picture: Picture) -> str | None:
        """Why this calibration is not for the picture, if it is not."""
        if picture.size != tuple(self.map.image_size):
            own, other = (" × ".join(map(str, size)) for size in (self.map.image_size, picture.size))
            return say("is for images of {own} pixels, and this one has {other}", own=own, other=other)
        if picture.camera_serial and self.camera_serial and picture.camera_serial != self.camera_serial:
            return say("is for camera {own}, and this is {other}", own=self.camera_serial, other=picture.camera_serial)
        # A calibration from before the tone was kept has only the first part, and is held to that alone.
        parts = zip(self.readout.split(READOUT_AND_TONE), picture.readout.split(READOUT_AND_TONE), strict=False)
        if picture.readout and self.readout and any(then != now for then, now in parts):
            return say(
                "is for the camera set to {own}, and it is now set to {other}",
                own=self.readout,
                other=picture.readout,
            )
        if self.simulated and not picture.simulated:
            return say("was made from simulated images, and this image is not one")
        return None

    def at_height(self, height_mm: float) -> PlaneMap:
        """The map of a plane nearer the lens than the board was. Without the lens's position, all are alike."""
        if self.camera_mm is None:
            return self.map
        x, y, distance = self.camera_mm
        if height_mm > distance / 2:
            raise calibration_errors.TOO_NEAR_THE_LENS(height_mm=height_mm)
        zoom = distance / (distance - height_mm)
        return self.map.moved(np.array([[zoom, 0, x * (1 - zoom)], [0, zoom, y * (1 - zoom)], [0, 0, 1]]))

    def warnings(self, edges: PartEdges, when: datetime | None = None) -> list[Notice]:
        """For a part that was captured at that time, or now."""
        notices, points_px = [], edges.outer.points_px
        region = self.valid_region_px.astype(np.float32)
        hull = cv2.convexHull(points_px[:: len(points_px) // 1000 + 1].astype(np.float32))[:, 0]
        if any(cv2.pointPolygonTest(region, point, False) < 0 for point in hull.tolist()):
            notices.append(cautions.OUTSIDE_CALIBRATION())
        if (when or datetime.now(UTC)) > datetime.fromisoformat(self.expires):
            notices.append(cautions.CALIBRATION_EXPIRED(expires=self.expires[:10]))
        if edges.readout.partition(READOUT_AND_TONE)[0] not in ("", PLAIN_READOUT) and not self.readout:
            notices.append(cautions.READOUT_UNKNOWN(readout=edges.readout))
        # An offset that knows its light is compared by that, which also sees a lamp that has dimmed.
        then = self.edge_offset.exposure_us if self.edge_offset and not self.edge_offset.light else None
        if then and edges.exposure_us and abs(edges.exposure_us / then - 1) > 0.2:
            notices.append(cautions.EXPOSURE_CHANGED())
        return notices


def widest_circle(region: Array) -> float:
    """The diameter of the largest gear that fits when laid in the middle of a polygon (n, 2), in the polygon's unit."""
    middle = (region.min(0) + region.max(0)) / 2
    return 2 * max(cv2.pointPolygonTest(region.astype(np.float32), middle.tolist(), True), 0.0)


def require_board_height(height_mm: float | None) -> None:
    if height_mm is not None:
        require_range(say("The board's height above the stage (mm)"), height_mm, 0, 500)


def save_calibration(calibration: Calibration, path: PathLike) -> None:
    write_document(path, FORMAT, VERSION, calibration)


def load_calibration(path: PathLike) -> Calibration:
    return read_document(path, FORMAT, VERSION, Calibration)
