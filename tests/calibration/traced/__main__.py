import cv2

from benchmarks.tracing import Camera, Solid, trace
from gearvision.simulation.polygons import disc
from tests.calibration.traced import CASES, FOLDER

for case in CASES:
    optics, gear = case.optics, case.gear
    camera = Camera(optics.size[0], optics.pixel_size_um, optics.aperture, 2, optics.distance_mm, case.light_aperture)
    solids = {
        f"{case.name}-ring": Solid(disc(gear.centre_mm, case.ring_mm[0]), gear.centre_mm, case.ring_mm[1], 4, "ground"),
        case.name: Solid(gear.outline(0.01), gear.centre_mm, gear.bore_mm, 4, case.finish, 0, case.hub_above_mm),
    }
    for name, solid in solids.items():
        cv2.imwrite(str(FOLDER / f"{name}.png"), trace(solid, camera).pixels, [cv2.IMWRITE_PNG_COMPRESSION, 9])
