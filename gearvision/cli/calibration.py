"""`gearvision calibrate`, `board` and `ring`."""

import argparse
import os
import re
from contextlib import suppress
from dataclasses import replace
from typing import get_args

import numpy as np

from gearvision.base.codec import encode
from gearvision.calibration.board import Board, Pattern
from gearvision.calibration.record import VALID_DAYS, load_calibration, save_calibration
from gearvision.calibration.ring import Certificate, measure_ring, with_edge_offset
from gearvision.cli import arguments, exports
from gearvision.cli.arguments import Options, number
from gearvision.cli.exports import protect_inputs
from gearvision.cli.output import DONE, show, status_of
from gearvision.cli.progress import counted
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import command_errors
from gearvision.messages.language import translated
from gearvision.messages.terms import verdict_word
from gearvision.messages.text import say
from gearvision.reports.sheet import facts_text
from gearvision.vision.image_file import read_picture

_LIST_IN_DOUBT = "gearvision records --since-good-check"


def add_calibrate(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("images", metavar="IMAGE", nargs="+", action=arguments.Files, help=say("views of the board"))
    _add_board_flags(parser)
    parser.add_argument(
        "--lens",
        choices=("telecentric", "pinhole"),
        required=True,
        help=say("{choice} is any ordinary lens", choice="pinhole"),
    )
    parser.add_argument(
        "--plane-view",
        metavar="N",
        type=arguments.whole,
        default=1,
        help=say("the view that lies in the measuring plane (1)"),
    )
    parser.add_argument(
        "--board-height",
        metavar="MM",
        type=number,
        help=say("the height of the pattern above the stage in that view, for an ordinary lens"),
    )
    parser.add_argument(
        "--board-uncertainty",
        metavar="UM",
        type=number,
        help=say("the certified uncertainty over the board's width, with k = 2"),
    )
    parser.add_argument("--board-name", metavar="TEXT", default="", help=say("the board's number or certificate"))
    parser.add_argument("--operator", metavar="TEXT", default="", help=say("who calibrates"))
    parser.add_argument(
        "--camera-serial", metavar="TEXT", default="", help=say("the only camera that may use the calibration")
    )
    parser.add_argument(
        "--valid-days",
        metavar="DAYS",
        type=number,
        default=VALID_DAYS,
        help=say("how long the calibration holds ({usual})", usual=VALID_DAYS),
    )
    arguments.command(parser, _calibrate)


def add_board(parser: argparse.ArgumentParser) -> None:
    _add_board_flags(parser)
    arguments.command(parser, _board)


def add_ring(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("image", metavar="IMAGE")
    arguments.add_scale_flags(parser)
    arguments.add_gear_flags(parser, ["height_mm", "chamfer_mm"])
    parser.add_argument("--outer", metavar="MM", type=number, help=say("certified outer diameter"))
    parser.add_argument("--inner", metavar="MM", type=number, help=say("certified inner diameter"))
    parser.add_argument("--certificate", metavar="UM", type=number, help=say("their uncertainty, k = 2"))
    parser.add_argument(
        "--tolerance",
        metavar="UM",
        type=number,
        default=Certificate.tolerance_um,
        help=say("the tolerance of the check (5)"),
    )
    parser.add_argument(
        "--thickness", metavar="MM", type=number, help=say("the ring's thickness, on which the edge offset depends")
    )
    parser.add_argument("--save-offset", action="store_true", help=say("store the edge offset in the calibration file"))
    parser.add_argument("--store", action="store_true", help=say("store the check; a failed one bars every pass"))
    parser.add_argument("--operator", metavar="TEXT", default="", help=say("who checks"))
    arguments.command(parser, _ring)


def _add_board_flags(parser: argparse.ArgumentParser) -> None:
    pattern = parser.add_mutually_exclusive_group(required=True)
    pattern.add_argument("--chessboard", metavar="9x6", type=_size, help=say("inner corners across and down"))
    pattern.add_argument("--dots", metavar="9x9", type=_size, help=say("dots across and down"))
    pattern.add_argument("--staggered", metavar="4x11", type=_size, help=say("dots in a row, and rows shifted in turn"))
    pattern.add_argument("--charuco", metavar="11x8", type=_size, help=say("squares across and down, with any markers"))
    parser.add_argument(
        "--spacing", metavar="MM", type=number, required=True, help=say("from one row of corners or dots to the next")
    )
    parser.add_argument("--output", metavar="FILE", required=True)


def _size(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*(\d{1,6})\s*[x×X*]\s*(\d{1,6})\s*", text)):
        raise argparse.ArgumentTypeError(say("It must be columns x rows, such as 9x6, not {text!r}.", text=text))
    return int(match[1]), int(match[2])


def _board_of(options: Options, uncertainty_um: float | None = None, name: str = "") -> Board:
    pattern = next(name for name in get_args(Pattern) if getattr(options, name))
    columns, rows = getattr(options, pattern)
    return Board(pattern, columns, rows, options.spacing, uncertainty_um, name)


def _calibrate(options: Options) -> int:
    # These load SciPy, which is slow and which a ring does not need.
    from gearvision.calibration import review
    from gearvision.calibration.calibrate import calibrate
    from gearvision.calibration.detection import find_board

    board, images = _board_of(options, options.board_uncertainty, options.board_name), list(options.images)
    protect_inputs(images, [options.output])
    if not 1 <= options.plane_view <= len(images):
        raise command_errors.NO_SUCH_PLANE_VIEW(count=len(images), plane_view=options.plane_view)
    images.insert(0, images.pop(options.plane_view - 1))
    views, left_out = [], []
    for path in counted(images):
        try:
            views.append(replace(find_board(read_picture(path), board), camera_serial=options.camera_serial))
        except GearVisionError as error:
            if not views or error.code != ErrorCode.NO_BOARD:
                raise
            left_out.append(path)
    calibration = calibrate(views, board, options.lens, options.operator, options.valid_days, options.board_height)
    used = {each.source for each in calibration.observations}
    misfits = [view.source for view in views if view.source not in used]
    earlier = None
    with suppress(GearVisionError):
        earlier = load_calibration(options.output) if os.path.exists(options.output) else None
    save_calibration(calibration, options.output)
    data = {
        name: getattr(calibration, name)
        for name in (
            "pixel_size_um",
            "rms_px",
            "held_out_px",
            "focal_length_px",
            "camera_mm",
            "board_height_mm",
            "id",
            "expires",
            "simulated",
        )
    }
    data |= {
        "uncertainty_um": float(np.nanmax(review.uncertainty_map(calibration)[1])),
        "views": len(calibration.observations),
        "left_out": left_out + misfits,
    }
    data |= {"change": earlier and review.change_from(earlier, calibration), "output": options.output}
    facts = [
        *review.summary(calibration, earlier),
        *((say("No board found in"), path) for path in left_out),
        *((say("Left out, since it fits badly"), path) for path in misfits),
        (say("Saved as"), options.output),
    ]
    show(data, f"{translated(str(calibration))}\n{facts_text(facts)}", options.json)
    return DONE


def _board(options: Options) -> int:
    from gearvision.reports.pdf.boards import write_board

    write_board(board := _board_of(options), options.output)
    show(
        {"output": options.output},
        say("The board {board} is saved as {path}.", board=board, path=options.output),
        options.json,
    )
    return DONE


def _ring(options: Options) -> int:
    scale = arguments.scale_of(options)
    certificate = Certificate(
        options.outer, options.inner, options.certificate, options.tolerance, options.thickness, options.chamfer_mm
    )
    if options.save_offset and not scale.calibration:
        raise command_errors.OFFSET_NEEDS_A_CALIBRATION()
    picture = read_picture(options.image)
    ring = measure_ring(picture, scale, certificate, arguments.part_of(options).height_mm)
    calibration, facts, data = scale.calibration, ring.summary(), encode(ring)
    with exports.station_for(options) as station:
        if options.save_offset and calibration:
            save_calibration(with_edge_offset(calibration, ring, picture.exposure_us), options.calibration)
            facts.append((say("Offset saved in"), options.calibration))
        if station:
            exports.note_files(station, options)
            check, fault = station.store_check(ring, certificate, scale, options.operator)
            if fault:
                raise command_errors.CHECK_NOT_STORED(verdict=verdict_word(check.verdict), fault=fault)
            data["check"] = check.id
            facts.append((say("Stored as"), check.id))
        if station and ring.verdict == "fail":
            records = station.records()
            count = data["gears_in_doubt"] = sum(records.count(records.since_good_check(scale.id)).values())
            facts.append(
                (
                    say("Gears in doubt"),
                    say("{gears}; to list them, run {command}", gears=count, command=_LIST_IN_DOUBT),
                )
            )
    show(data, facts_text(facts), options.json)
    return status_of(ring.verdict)
