"""Images of solid gears, drawn by the Mitsuba 3 path tracer. It shares no optics with the simulator or the measurement.

It needs the extra `tracing`, and LLVM 16 or later: on Debian, `libllvm19`. It has no diffraction.
"""

import glob
import os
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.stats import qmc

from gearvision.simulation.polygons import disc, grown
from gearvision.vision.picture import Picture

_STEEL = {"type": "roughconductor", "distribution": "ggx", "eta": 2.9, "k": 3.0}
_PLASTIC = {"type": "roughplastic", "distribution": "ggx"}
FINISHES = {
    "ground": _STEEL | {"alpha": 0.05},
    "hobbed": _STEEL | {"alpha": 0.2},
    "sintered": _STEEL | {"alpha": 0.4},
    "polished": _STEEL | {"alpha": 0.01},
    "white": _PLASTIC | {"alpha": 0.1, "diffuse_reflectance": 0.85},
    "dark": _PLASTIC | {"alpha": 0.3, "diffuse_reflectance": 0.03},
}
_SAMPLES, _PIXELS_AT_ONCE = 128, 16384
_BLUR_PX, _DARK, _LIGHT, _NOISE = 0.7, 6.0, 214.0, 1.5
_PANEL_MM, _PANEL_BELOW_MM = 50.0, 15.0  # its radius, and its distance below the stage
_FAR_LAMP_MM = 50_000.0  # a small lamp so far away gives collimated light


@dataclass(frozen=True)
class Camera:
    """With no `distance_mm` its lens is telecentric, and with no `light_aperture` its light is a diffuse panel."""

    side_px: int
    pixel_um: float
    aperture: float
    focus_mm: float
    distance_mm: float | None = None
    light_aperture: float | None = None


@dataclass(frozen=True)
class Solid:
    """An outline (n, 2) that is `face_mm` thick, round a bore that runs through its hubs too."""

    outline_mm: np.ndarray
    centre_mm: tuple[float, float]
    bore_mm: float
    face_mm: float
    finish: str
    hub_below_mm: float = 0.0
    hub_above_mm: float = 0.0
    chamfer_mm: float = 0.1

    def walls(self):
        """Each wall's polygon, +1 if the material is inside it, and the heights of its foot and its top."""
        top_mm = self.hub_below_mm + self.face_mm
        whole_mm = top_mm + self.hub_above_mm
        return [
            (self.outline_mm, 1, self.hub_below_mm, top_mm),
            (disc(self.centre_mm, self.bore_mm, 1440), -1, 0.0, whole_mm),
        ]


def trace(solid, camera, seed=0):
    """Only the pixels near an edge are traced. The lens's own blur and the sensor's noise are added afterwards."""
    mi = _mitsuba()
    scene = mi.load_dict({"type": "scene", "lamp": _lamp(mi, camera), **_meshes(mi, solid)})
    levels, is_near = _rough_shadow(solid, camera)
    rows, columns = np.nonzero(is_near)
    rng = np.random.default_rng(seed)
    for at in range(0, len(rows), _PIXELS_AT_ONCE):
        some = slice(at, at + _PIXELS_AT_ONCE)
        levels[rows[some], columns[some]] = _radiance(mi, scene, camera, columns[some], rows[some], rng)
    levels = _DARK + (_LIGHT - _DARK) * cv2.GaussianBlur(levels, (0, 0), _BLUR_PX)
    pixels = np.clip(np.rint(levels + rng.normal(0, _NOISE, levels.shape)), 0, 255).astype(np.uint8)
    return Picture(pixels, "path-traced image", simulated=True)


def _mitsuba():
    for library in glob.glob("/usr/lib/*/libLLVM-19.so"):
        os.environ.setdefault("DRJIT_LIBLLVM_PATH", library)
    import mitsuba

    mitsuba.set_variant("llvm_ad_mono")
    return mitsuba


def _lamp(mi, camera):
    below_mm = _FAR_LAMP_MM if camera.light_aperture else _PANEL_BELOW_MM
    radius_mm = camera.light_aperture * below_mm if camera.light_aperture else _PANEL_MM
    place = mi.ScalarTransform4f().translate([0, 0, -below_mm]).scale(radius_mm)
    black = {"type": "diffuse", "reflectance": 0.0}
    return {"type": "disk", "to_world": place, "bsdf": black, "emitter": {"type": "area", "radiance": 1.0}}


def _meshes(mi, solid):
    """Each is a surface through rings of points at their heights."""
    (teeth, _, foot_mm, top_mm), (bore, _, _, whole_mm) = solid.walls()
    chamfer_mm, centre_mm = solid.chamfer_mm, np.array(solid.centre_mm)
    face = grown(teeth, -chamfer_mm)
    radii_mm = np.hypot(*(face - centre_mm).T)
    hub_mm = solid.bore_mm / 2 + 0.6 * (radii_mm.min() - solid.bore_mm / 2)
    at_the_hub = centre_mm + (face - centre_mm) / radii_mm[:, None] * 0.98 * hub_mm
    hub, mouth = disc(centre_mm, 2 * hub_mm, len(bore)), disc(centre_mm, solid.bore_mm + 2 * chamfer_mm, len(bore))

    def chamfered(inner, end, wall, low_mm, high_mm):
        lower = [(inner, low_mm), (end, low_mm), (wall, low_mm + chamfer_mm)]
        return [*lower, (wall, high_mm - chamfer_mm), (end, high_mm), (inner, high_mm)]

    surfaces = {
        "teeth": chamfered(at_the_hub, face, teeth, foot_mm, top_mm),
        "hub": [*chamfered(hub, mouth, bore, 0.0, whole_mm), (hub, 0.0)],
    }
    return {name: _mesh(mi, name, rings, FINISHES[solid.finish]) for name, rings in surfaces.items()}


def _mesh(mi, name, rings, finish):
    count = len(rings[0][0])
    vertices = np.vstack([np.column_stack([ring, np.full(count, height_mm)]) for ring, height_mm in rings])
    here = np.arange(count * (len(rings) - 1))
    beside = here - here % count + (here + 1) % count
    faces = np.vstack(
        [np.column_stack([here, beside, here + count]), np.column_stack([beside, beside + count, here + count])]
    )
    properties = mi.Properties()
    properties["bsdf"] = mi.load_dict({"type": "twosided", "finish": finish})
    mesh = mi.Mesh(name, len(vertices), len(faces), props=properties)
    buffers = mi.traverse(mesh)
    buffers["vertex_positions"] = mi.Float(vertices.astype(np.float32).ravel())
    buffers["faces"] = mi.UInt32(faces.astype(np.uint32).ravel())
    buffers.update()
    return mesh


def _rough_shadow(solid, camera):
    """The light to a whole pixel, and which pixels an edge or a wall may touch."""
    lit, is_near = np.ones((camera.side_px,) * 2, np.uint8), np.zeros((camera.side_px,) * 2, np.uint8)
    for polygon, sign, *heights_mm in solid.walls():
        reach_px = 1e3 * camera.aperture * max(abs(each - camera.focus_mm) for each in heights_mm) / camera.pixel_um
        for height_mm in np.linspace(*heights_mm, 6):
            nearness = 1 / (1 - height_mm / camera.distance_mm) if camera.distance_mm else 1
            points_px = polygon * (1, -1) * nearness * 1e3 / camera.pixel_um + (camera.side_px - 1) / 2
            points_px = np.rint(points_px).astype(np.int32)
            cv2.polylines(is_near, [points_px], True, 1, 2 * int(reach_px) + 5)
        cv2.fillPoly(lit, [points_px], int(sign < 0))
    return lit.astype(np.float32), is_near > 0


def _radiance(mi, scene, camera, columns, rows, rng):
    """The mean light of each pixel, from rays that are spread evenly over the pixel and over the aperture."""
    spread = (qmc.Sobol(4, seed=rng).random(_SAMPLES) + rng.random((len(rows), 1, 4))) % 1
    middle_px, pixel_mm = (camera.side_px - 1) / 2, camera.pixel_um / 1e3
    x_mm = (columns[:, None] + spread[..., 0] - 0.5 - middle_px) * pixel_mm
    y_mm = (middle_px - rows[:, None] - spread[..., 1] + 0.5) * pixel_mm
    on_the_stage = (x_mm + 1j * y_mm).ravel()
    # Rays that lean more than collimated light find it only by scattering, which adds next to nothing.
    aperture = min(camera.aperture, 0.999 * (camera.light_aperture or 1))
    slope = (aperture * np.sqrt(spread[..., 2]) * np.exp(2j * np.pi * spread[..., 3])).ravel()
    converging = -on_the_stage / camera.distance_mm if camera.distance_mm else 0
    start_mm = 30.0
    origin = on_the_stage + converging * start_mm + slope * (start_mm - camera.focus_mm)
    leaning = -(converging + slope)
    length = np.sqrt(1 + np.abs(leaning) ** 2)

    def floats(*arrays):
        return [mi.Float(np.ascontiguousarray(each, np.float32)) for each in arrays]

    ray = mi.Ray3f(
        mi.Point3f(*floats(origin.real, origin.imag), start_mm),
        mi.Vector3f(*floats(leaning.real / length, leaning.imag / length, -1 / length)),
    )
    sampler = mi.load_dict({"type": "independent"})
    sampler.seed(int(rng.integers(2**31)), len(origin))
    light = mi.load_dict({"type": "path", "max_depth": 5}).sample(scene, sampler, mi.RayDifferential3f(ray))[0]
    return np.array(light).reshape(len(rows), _SAMPLES).mean(1)
