"""A backlit camera: the exact shadow of each ray of light, then blur, uneven light, noise and clipping."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from gearvision.base.arrays import Array, direction
from gearvision.calibration.plane_map import transform
from gearvision.messages.text import say
from gearvision.simulation.gear import BLACK, Finish, SimulatedGear
from gearvision.simulation.polygons import add_edges, cropped, divided, grown, outward, without_loops
from gearvision.simulation.waves import Backlight, WaveEdge, diffracted, wall_profile
from gearvision.vision.picture import Picture

_RAYS_IN_A_RING = 16  # enough that a thick edge moves alike in all directions, to under 1 %
_SHARPENING_SIGMA_PX = 1.5
_DRAWN_FIELDS = 1.2  # of a large gear, only so much more than the field is drawn: distortion brings no more into view


@dataclass(frozen=True, kw_only=True)
class Optics:
    """Levels and noise are on a scale of 255 at any bit depth.

    `distortion` is the share by which the lens moves the image's corners outwards, `falloff` the light lost there,
    and `edge_offset_um` how much larger the lighting makes a part look at each edge. A `background_level` over 255
    saturates. `noise` is the same at every level, and `shot_noise` is that which the light adds at full scale.

    The rest shows only on thick parts. `aperture` is the numerical aperture of the light that the lens takes in, and
    `focus_mm` the height of the sharp plane above the stage. Rays lean by `tilt_deg` (x, y) everywhere, and by
    `lens_slope_deg` more, away from the axis, at the middle of the frame's nearer edges. Fewer
    `ray_rings` are quicker, and move an edge as far on average.

    With `distance_mm` the lens is an ordinary one, so high above the place `below_lens_mm` of the stage, and aimed at
    the stage's origin. The pixel size is then that on the stage.

    With a `backlight`, waves take the place of rays, so that edges diffract. That holds for a telecentric
    lens with an `aperture`. `astigmatism` is how many times wider the blur is down the image than across it, and
    `corner_blur` how many times wider in the corners than in the middle.

    `gamma`, `sharpening` (the amount of an unsharp mask) and `jpeg_quality` are the camera's own processing.
    """

    size: tuple[int, int] = (1200, 1200)
    pixel_size_um: float = 10.0
    blur_px: float = 1.1
    part_level: float = 12.0
    background_level: float = 212.0
    noise: float = 1.5
    falloff: float = 0.0
    distortion: float = 0.0
    edge_offset_um: float = 0.0
    bits: int = 8
    shot_noise: float = 0.0
    aperture: float = 0.0
    ray_rings: int = 3
    focus_mm: float = 0.0
    tilt_deg: tuple[float, float] = (0.0, 0.0)
    lens_slope_deg: float = 0.0
    gamma: float = 1.0
    sharpening: float = 0.0
    distance_mm: float | None = None
    below_lens_mm: tuple[float, float] = (0.0, 0.0)
    backlight: Backlight | None = None
    astigmatism: float = 1.0
    corner_blur: float = 1.0
    jpeg_quality: int | None = None

    def on_the_stage(self, points_mm: Array, height_mm: Array | float) -> Array:
        """Where points (n, 2) at heights (n, 1) seem to lie."""
        if self.distance_mm is None:
            return points_mm
        return self.below_lens_mm + (points_mm - self.below_lens_mm) / (1 - height_mm / self.distance_mm)

    @property
    def aim(self) -> Array:
        """The homography from the stage to the plane through its origin that is square to the lens's axis."""
        if self.distance_mm is None:
            return np.eye(3)
        lens_mm = np.array([*self.below_lens_mm, self.distance_mm])
        axis = lens_mm / np.linalg.norm(lens_mm)
        right = np.cross((0, 1, 0), axis) / np.hypot(axis[0], axis[2])
        return np.array([[*right[:2], 0], [*np.cross(axis, right)[:2], 0], [*-axis[:2] / np.linalg.norm(lens_mm), 1]])

    def to_px(self, points_mm: Array) -> Array:
        """Of points (..., 2) on the stage."""
        if self.distance_mm is not None:
            points_mm = np.stack(transform(self.aim.ravel(), points_mm[..., 0], points_mm[..., 1]), axis=-1)
        (width, height), pixel_mm = self.size, self.pixel_size_um / 1e3
        right, down = points_mm[..., 0] / pixel_mm, -points_mm[..., 1] / pixel_mm
        stretch = 1 + self.distortion * ((right**2 + down**2) / (np.hypot(width, height) / 2) ** 2)
        return np.stack([right * stretch + (width - 1) / 2, down * stretch + (height - 1) / 2], axis=-1)


def framing(gear: SimulatedGear, side_px: int, **fields: Any) -> Optics:
    """A square frame that the gear nearly fills."""
    settings: dict = {"size": (side_px, side_px), "pixel_size_um": round(2200 * gear.reach_mm / side_px, 3)}
    return Optics(**(settings | fields))


def photograph(gears: Sequence[SimulatedGear], optics: Optics, seed: int = 0, extras: Sequence[Array] = ()) -> Picture:
    """`extras` are further opaque polygons in millimetres, such as dust."""
    return develop(expose(shadow_of(gears, optics, extras), optics), optics, np.random.default_rng(seed))


def shadow_of(gears: Sequence[SimulatedGear], optics: Optics, extras: Sequence[Array] = ()) -> Array:
    spacing = optics.pixel_size_um / 2e3
    solids: list[Array] = []
    holes: list[Array] = []
    for gear in gears:
        with_teeth, with_datum = (holes, solids) if gear.nominal.internal else (solids, holes)
        with_teeth.append(gear.outline(spacing))
        with_datum += [] if (feature := gear.bore(spacing)) is None else [feature]
    if not gears:
        return shadow(extras, [], optics)
    first, face_mm = gears[0], max(gear.face_width_mm for gear in gears)
    below_mm, above_mm = first.hubs_mm
    of_teeth, of_datum = (below_mm, below_mm + face_mm), (0.0, below_mm + face_mm + above_mm)
    outer, inner = (of_datum, of_teeth) if first.nominal.internal else (of_teeth, of_datum)
    return _shadow_of_walls([_Walls([*solids, *extras], 1, *outer), _Walls(holes, -1, *inner)], optics, first.finish)


def shadow(
    solids: Sequence[Array], holes: Sequence[Array], optics: Optics, thickness_mm: float = 0.0, finish: Finish = BLACK
) -> Array:
    """Work out the share of each pixel's light that prisms on these polygons (in millimetres) stop."""
    return _shadow_of_walls(
        [_Walls(solids, 1, 0.0, thickness_mm), _Walls(holes, -1, 0.0, thickness_mm)], optics, finish
    )


@dataclass(frozen=True)
class _Walls:
    """Walls of one height above the stage. `sign` is +1 if the material is inside the polygons, and −1 for holes."""

    polygons: Sequence[Array]
    sign: int
    foot_mm: float
    top_mm: float


def _shadow_of_walls(all_walls: Sequence[_Walls], optics: Optics, finish: Finish) -> Array:
    width, height = optics.size
    steps = np.zeros((height, width + 2), np.float32)
    fields = _DRAWN_FIELDS if optics.distance_mm is None else np.inf
    reach_mm = np.array(optics.size) * optics.pixel_size_um / 2e3 * fields
    edges = []
    for walls in all_walls:
        for polygon in filter(len, (cropped(each, reach_mm) for each in walls.polygons)):
            points = grown(divided(polygon, optics.pixel_size_um / 2e3), walls.sign * optics.edge_offset_um / 1e3)
            for cast_mm, share in _casts(points, walls, finish, optics):
                cast_px = divided(optics.to_px(cast_mm), 0.9)
                add_edges(steps, cast_px + 0.5, walls.sign * share)
            if light := optics.backlight:
                thickness_mm, focus_mm = walls.top_mm - walls.foot_mm, optics.focus_mm - walls.foot_mm
                outside_mm, intensity = wall_profile(light, optics.aperture, thickness_mm, focus_mm, finish.reflectance)
                outside_px = outside_mm * 1e3 / optics.pixel_size_um
                edges.append(WaveEdge(cast_px, walls.sign * outward(cast_px), outside_px, intensity))
    covered = np.clip(np.cumsum(steps, axis=1, out=steps)[:, :width], 0, 1)
    if edges:
        covered = diffracted(covered, edges)
    return covered * np.float32(1 - finish.translucency) if finish.translucency else covered


def _ray_slopes(aperture: float, rings: int) -> Array:
    """Slopes (rays, 2) that fill the aperture evenly: rings of equal area, each turned a little against the last."""
    if not aperture:
        return np.zeros((1, 2))
    ring = np.arange(rings)[:, None]
    angle = (np.arange(_RAYS_IN_A_RING) + ring / rings) * (2 * np.pi / _RAYS_IN_A_RING)
    mean_radius = 2 / 3 * ((ring + 1) ** 1.5 - ring**1.5) / np.sqrt(rings)
    return (aperture * mean_radius[..., None] * direction(angle)).reshape(-1, 2)


def _casts(points_mm: Array, walls: _Walls, finish: Finish, optics: Optics) -> Iterator[tuple[Array, float]]:
    """Give each shadow that a wall casts on the stage, with its share of the light.

    For each ray it is that of the wall's top or of its foot, whichever reaches farther. Of the light that the wall
    mirrors, only the top edge stops any.
    """
    if walls.top_mm == walls.foot_mm:
        yield points_mm, 1.0
        return
    ray_slopes = _ray_slopes(0.0 if optics.backlight else optics.aperture, optics.ray_rings)
    brightness = 0.0 if optics.backlight else finish.reflectance**2  # waves have their own reflection
    foot_mm, top_mm = walls.foot_mm + finish.chamfer_mm, walls.top_mm - finish.chamfer_mm
    points_mm = np.asfortranarray(points_mm)  # for speed
    half_field_mm = min(optics.size) * optics.pixel_size_um / 2e3
    leaning = np.tan(np.radians(optics.tilt_deg)) + np.radians(optics.lens_slope_deg) * points_mm / half_field_mm
    converging = 0 if optics.distance_mm is None else (points_mm - optics.below_lens_mm) / optics.distance_mm
    normals = walls.sign * outward(points_mm)
    for ray_slope in ray_slopes:
        slopes = leaning + ray_slope
        top_reaches_farther = (normals * (slopes + converging)).sum(1, keepdims=True) > 0
        height_mm = np.where(top_reaches_farther, top_mm, foot_mm)
        cast_mm = optics.on_the_stage(points_mm + (height_mm - optics.focus_mm) * slopes, height_mm)
        # In a hollow corner the two shadows cross. Only an ordinary lens makes that loop large enough to see.
        yield cast_mm if optics.distance_mm is None else without_loops(cast_mm), (1 - brightness) / len(ray_slopes)
        if brightness:
            of_the_top_mm = optics.on_the_stage(points_mm + (top_mm - optics.focus_mm) * slopes, top_mm)
            yield of_the_top_mm, brightness / len(ray_slopes)


def expose(covered: Array, optics: Optics) -> Array:
    """The mean level of each pixel, before noise and clipping."""
    if optics.blur_px:
        covered = _blurred(covered, optics)
    levels = np.float32(optics.part_level - optics.background_level) * covered
    levels += np.float32(optics.background_level)
    if optics.falloff:
        x, y = (np.linspace(-1.2, 0.8, side, dtype=np.float32) ** 2 for side in optics.size)
        levels *= 1 - np.float32(optics.falloff / 2.88) * (x + y[:, None])
    return levels


def _blurred(image: Array, optics: Optics) -> Array:
    def blurred_by(sigma_px: float) -> Array:
        across_px, down_px = sigma_px, sigma_px * optics.astigmatism
        size = tuple(2 * int(5 * each) + 3 for each in (across_px, down_px))
        return cv2.GaussianBlur(image, size, sigmaX=across_px, sigmaY=down_px)

    sharpest = blurred_by(optics.blur_px)
    if optics.corner_blur == 1:
        return sharpest
    x, y = (np.linspace(-1, 1, side, dtype=np.float32) ** 2 / 2 for side in optics.size)
    return sharpest + (x + y[:, None]) * (blurred_by(optics.blur_px * optics.corner_blur) - sharpest)


def develop(levels: Array, optics: Optics, rng: np.random.Generator) -> Picture:
    top = 2**optics.bits - 1
    noisy = rng.standard_normal(levels.shape, np.float32)
    noisy *= np.sqrt(optics.noise**2 + optics.shot_noise**2 / 255 * levels) if optics.shot_noise else optics.noise
    noisy += levels
    if optics.gamma != 1:
        noisy[:] = 255 * np.clip(noisy / 255, 0, 1) ** (1 / optics.gamma)
    if optics.sharpening:
        noisy = np.clip(noisy, 0, 255)
        noisy += optics.sharpening * (noisy - cv2.GaussianBlur(noisy, (0, 0), _SHARPENING_SIGMA_PX))
    noisy *= np.float32(top / 255)
    pixels = np.clip(np.rint(noisy, out=noisy), 0, top, out=noisy).astype(np.uint8 if optics.bits == 8 else np.uint16)
    if optics.jpeg_quality:
        packed = cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, optics.jpeg_quality])[1]
        pixels = cv2.imdecode(packed, cv2.IMREAD_UNCHANGED)
    return Picture(pixels, say("simulated image"), simulated=True)
