"""Verdicts, errors and intervals on path-traced images of solid gears, with walls that shine and with hubs.

Tracing takes an hour or more on two cores, so the images are kept in the user's cache folder.
"""

import hashlib
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import cv2
import numpy as np
from platformdirs import user_cache_path

from benchmarks import rigs, shop, tracing
from benchmarks.common import report
from benchmarks.optics import errors_of, held, medians
from benchmarks.station import shares
from benchmarks.tracing import FINISHES, Camera, Solid
from gearvision.calibration.ring import Certificate, measure_ring, with_edge_offset
from gearvision.calibration.scale import Scale
from gearvision.gear.nominal import Nominal
from gearvision.messages.error import GearVisionError
from gearvision.simulation.gear import Finish, with_random_errors
from gearvision.simulation.optics import Optics
from gearvision.simulation.polygons import disc
from gearvision.vision.picture import Picture

GEARS, GEARS_A_STATION = 36, 6
CHAMFER_MM = 0.1
_FAULTS = ("span", "eccentric", "span", "pitch", "profile")
_KEYS = ("fp", "total_pitch", "profile_total", "runout", "span", "bore_diameter")
_RINGS_MM = {"ordinary": (20, 8), "telecentric": (11, 5)}


def main():
    rows = {
        "Ordinary lens": partial(outcome, "ordinary"),
        "Telecentric lens, hubs": partial(outcome, "telecentric"),
        "The same, hubs not declared": partial(outcome, "telecentric", declared=False),
        "Ordinary lens, hubs": partial(outcome, "ordinary", has_hubs=True),
        "The same, hubs not declared ": partial(outcome, "ordinary", has_hubs=True, declared=False),
    }
    verdicts = [["Station", "Good: pass", "undecided", "fail", "Bad: pass", "undecided", "fail", "Rings refused"]]
    errors, coverage = [["Station", *_KEYS]], [["Station", *_KEYS, "all"]]
    with ProcessPoolExecutor() as pool:
        for name, row in rows.items():
            good, bad = zip(*pool.map(partial(_twins, row), range(GEARS), chunksize=GEARS_A_STATION), strict=True)
            refused = sum(each.verdict == "ring refused" for each in good) // GEARS_A_STATION
            counts = [share for gears in (good, bad) for share in shares([each.verdict for each in gears])]
            verdicts.append([name, *counts, refused])
            by_key = [errors_of(good + bad, [key]) for key in _KEYS]
            errors.append([name, *map(medians, by_key)])
            coverage.append([name, *map(held, by_key), held(errors_of(good + bad, _KEYS))])
    report(f"{GEARS} good and {GEARS} bad gears a row, path-traced; a refusal counts as undecided", verdicts)
    report("Median error / median U in µm", errors)
    report("Intervals that hold the truth", coverage)


def _twins(row, seed):
    return row(seed, bad=False), row(seed, bad=True)


def outcome(lens, seed, bad, has_hubs=False, declared=True):
    gear, part, solid = made(lens, seed, bad, has_hubs)
    number = seed // GEARS_A_STATION
    try:
        calibration = station(lens, number)
    except GearVisionError as error:
        return rigs.Outcome("ring refused", error.message, [])
    if declared:
        part = replace(part, hub_below_mm=solid.hub_below_mm, hub_above_mm=solid.hub_above_mm)
    return rigs.outcome_of(traced(solid, camera_and_ring(lens, number)[0]), gear, part, calibration)


def made(lens, seed, bad, has_hubs=False):
    """Return a gear 3 to 6 mm wide, its part of class 9 with a band on the span, and its solid.

    Under an ordinary lens it has module 1 and lies up to 2 mm off centre. Under a telecentric one it has module 0.5,
    and always has a hub: of up to 6 mm below, above or on both sides.
    """
    is_ordinary = lens == "ordinary"
    rng = np.random.default_rng([20, is_ordinary, seed])
    nominal = Nominal(int(rng.integers(17, 21)), 1.0 if is_ordinary else 0.5)
    face_mm = round(rng.uniform(3, 6), 1)
    place = (2 if is_ordinary else 0.3) * np.sqrt(rng.random()) * np.exp(2j * np.pi * rng.random())
    gear = with_random_errors(
        nominal,
        rng.uniform(1, 3) if is_ordinary else rng.uniform(0.8, 2.2),
        rng,
        bore_mm=6.0 if is_ordinary else 4.0,
        face_width_mm=face_mm + rng.uniform(-0.03, 0.03),
        finish=Finish(CHAMFER_MM * rng.uniform(0.8, 1.2)),
        centre_mm=(place.real, place.imag),
    )
    fault = _FAULTS[seed % len(_FAULTS)] if bad else None
    gear, span_limit = rigs.with_a_span_band(gear, 80 if is_ordinary else 40, fault == "span", rng)
    if fault not in (None, "span"):
        gear = shop.spoilt(gear, fault, np.random.default_rng([21, seed]))
    hubs_mm = np.round(rng.uniform(1, 6, 2), 1) * [(1, 0), (0, 1), (1, 1)][rng.integers(3)]
    below_mm, above_mm = hubs_mm.tolist() if has_hubs or not is_ordinary else (0.0, 0.0)
    finish = list(FINISHES)[seed % len(FINISHES)]
    outline_mm = gear.outline(nominal.module_mm / 50)
    solid = Solid(
        outline_mm, gear.centre_mm, gear.bore_mm, gear.face_width_mm, finish, below_mm, above_mm, gear.finish.chamfer_mm
    )
    return gear, rigs.part_for(nominal, face_mm, chamfer_mm=CHAMFER_MM, limits={"span": span_limit}), solid


def camera_and_ring(lens, number):
    """The ring is 3 to 6 mm thick, and the lens is focused within it. It is not focused again for a gear.

    Under an ordinary lens the ring has each finish in turn. Under a telecentric one it is ground, and every third
    station has a diffuse panel in place of collimated light.
    """
    rng = np.random.default_rng([22, lens == "ordinary", number])
    ring_mm = round(rng.uniform(3, 6), 1)
    focus_mm = ring_mm * rng.uniform(0.3, 1)
    outer_mm, inner_mm = rng.normal(_RINGS_MM[lens], 0.25e-3)  # off its certificate by that one's uncertainty
    if lens == "ordinary":
        camera = Camera(1700, 18, rng.uniform(0.0025, 0.005), focus_mm, 150 + 16 * (number % 6))
        centre_mm, finish = tuple(rng.uniform(-1, 1, 2)), list(FINISHES)[number % len(FINISHES)]
    else:
        aperture = rng.uniform(0.006, 0.012)
        light_aperture = None if number % 3 == 2 else aperture * rng.uniform(0.4, 1)
        camera = Camera(1120, 12, aperture, focus_mm, None, light_aperture)
        centre_mm, finish = (0.1, -0.1), "ground"
    return camera, Solid(disc(centre_mm, outer_mm, 1440), centre_mm, inner_mm, ring_mm, finish, chamfer_mm=CHAMFER_MM)


@cache
def station(lens, number):
    """The board is thin and has no walls, so the simulator draws it."""
    camera, ring = camera_and_ring(lens, number)
    optics = Optics(
        size=(camera.side_px,) * 2, pixel_size_um=camera.pixel_um, blur_px=0.7, distance_mm=camera.distance_mm
    )
    calibration = rigs.calibrated(optics, np.random.default_rng([23, number]))
    certificate = Certificate(*_RINGS_MM[lens], 0.5, thickness_mm=ring.face_mm, chamfer_mm=CHAMFER_MM)
    return with_edge_offset(
        calibration, measure_ring(traced(ring, camera), Scale(None, calibration), certificate), None
    )


def traced(solid, camera):
    described = repr((replace(solid, outline_mm=None), camera)).encode() + solid.outline_mm.round(7).tobytes()
    key = hashlib.sha256(described + Path(tracing.__file__).read_bytes()).hexdigest()
    path = user_cache_path("gearvision-benchmarks", ensure_exists=True) / f"{key[:24]}.png"
    if not path.exists():
        cv2.imwrite(str(path), tracing.trace(solid, camera, int(key[:8], 16)).pixels)
    return Picture(cv2.imread(str(path), cv2.IMREAD_UNCHANGED), "path-traced image", simulated=True)
