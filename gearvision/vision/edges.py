"""All that a measurement takes from an image. A record keeps it, so that it outlives the image."""

from dataclasses import dataclass

from gearvision.base.arrays import Array
from gearvision.base.notices import Notice
from gearvision.vision.facet import Edge
from gearvision.vision.quality import ImageQuality


@dataclass(frozen=True, kw_only=True)
class PartEdges:
    """One part's edges in the pixels of the whole frame: its outside, the hole at its middle, and its other holes.

    `warnings` are those that the image itself earns. The last three fields are what the camera said of the frame.
    """

    outer: Edge
    bore: Edge | None
    holes: tuple[Array, ...]
    dark: bool
    quality: ImageQuality
    warnings: tuple[Notice, ...]
    frame_size: tuple[int, int]
    readout: str
    exposure_us: float | None
