"""What limits the accuracy: the noise, the simulator's own pixels, and the calibration."""

from dataclasses import replace

import cv2
import numpy as np

import gearvision
from benchmarks import sweeps
from benchmarks.common import report
from gearvision.calibration.board import Board
from gearvision.calibration.calibrate import calibrate
from gearvision.calibration.detection import find_board
from gearvision.calibration.lens_models import motion_matrix
from gearvision.gear.nominal import Nominal
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.optics import Optics, develop, expose, framing, shadow, shadow_of

BOARD_OPTICS = Optics(size=(1300, 1200), pixel_size_um=21, distortion=-0.02, falloff=0.15)
BOARDS = (Board("dots", 11, 11, 2.2, 1.0), Board("chessboard", 13, 12, 1.8))


def perfect_gear_errors_px(pitch_px, noise, finer, seed):
    """The simulator blurs after sampling, which a lens does before. Drawing `finer` times finer takes that away."""
    gear = SimulatedGear(nominal=Nominal(40, 1.0), bore_mm=16.0, rotation_deg=1.7 * seed + 0.5)
    optics = framing(gear, round(46.2 * pitch_px / np.pi), noise=noise, bits=16)
    fine = replace(
        optics,
        size=tuple(finer * side for side in optics.size),
        pixel_size_um=optics.pixel_size_um / finer,
        blur_px=optics.blur_px * finer,
    )
    levels = cv2.resize(expose(shadow_of([gear], fine), fine), optics.size, interpolation=cv2.INTER_AREA)
    pixels = develop(levels, optics, np.random.default_rng(seed)).pixels
    result = gearvision.measure(pixels, optics.pixel_size_um, part=sweeps.part_of(gear.nominal)).gears[0]
    errors_um = sweeps.worst_errors_um(gear, result)
    return [errors_um[key] / optics.pixel_size_um for key in ("single_pitch", "profile_total")]


def map_error_px(board, noise):
    """The largest error of a calibration from one view, over a disc that the board covers, after a turn and a shift."""
    optics, move = replace(BOARD_OPTICS, noise=noise, bits=16), motion_matrix(0.02, 0, 0)
    shapes = [shape @ move[:2, :2].T for shape in board.shapes_mm()]
    picture = develop(expose(shadow(shapes, (), optics), optics), optics, np.random.default_rng(1))
    plane = calibrate([find_board(picture, board)], board, "telecentric").at_height(None)
    true = (np.linspace(1, 9.5, 8)[:, None] * np.exp(2j * np.pi * np.arange(24) / 24)).ravel()
    seen = plane.to_mm(optics.to_px(np.column_stack([true.real, true.imag]))) @ (1, 1j)
    seen -= seen.mean()
    turn = np.vdot(seen, true)
    return np.abs(seen * turn / abs(turn) - true).max() * 1e3 / optics.pixel_size_um


def main():
    rows = [["Pixels a pitch", "Noise", "Blurred", "fpi px", "Fα px"]]
    for pitch_px in (32, 60):
        for noise, finer in ((1.5, 1), (0, 1), (1.5, 3), (0, 3)):
            errors = np.median([perfect_gear_errors_px(pitch_px, noise, finer, seed) for seed in range(7)], axis=0)
            when = "after sampling" if finer == 1 else "before sampling"
            rows.append([pitch_px, noise, when, *(f"{error:.3f}" for error in errors)])
    report("A perfect gear's worst flank", rows)
    rows = [[board.pattern, *(f"{map_error_px(board, noise):.4f}" for noise in (0, 1.5))] for board in BOARDS]
    report("The largest error of a calibration, px", [["Board", "No noise", "Noise 1.5"], *rows])
