"""All that a measurement takes from an image. A record keeps it, so that it outlives the image."""

from dataclasses import dataclass

from gearvision.base.arrays import Array
from gearvision.messages.notice import Notice
from gearvision.vision.edge_profile import EdgeProfile
from gearvision.vision.facet import Edge
from gearvision.vision.quality import ImageQuality


@dataclass(frozen=True, kw_only=True)
class PartEdges:
    """One part's edges in the pixels of the whole frame: its outside, the hole at its middle, and its other holes.

    `warnings` are those that the image itself earns. The frame's size, readout and exposure are the camera's word.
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
    profile: EdgeProfile | None = None
    bore_profile: EdgeProfile | None = None

    def of_the_shadow(self, profile: EdgeProfile | None) -> EdgeProfile | None:
        """Give one of the two profiles from inside the part outwards, even in a negative."""
        return profile if self.dark or not profile else profile.mirrored()

    @property
    def shadow_profile(self) -> EdgeProfile | None:
        return self.of_the_shadow(self.profile)
