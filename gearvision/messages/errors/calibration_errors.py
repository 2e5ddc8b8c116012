"""Why a board, a ring or a calibration is refused."""

from gearvision.messages.error import ErrorCode, Refusal

BOARD_TOO_SMALL = Refusal(
    ErrorCode.POOR_CALIBRATION,
    "The calibration is refused: the board covers {share:.0%} of the image. "
    "Use a larger board, or add views across the field.",
)
CAMERA_NOT_FIXED = Refusal(
    ErrorCode.POOR_CALIBRATION,
    "The calibration is refused: the views do not fix the camera. Tilt the board 20° to 40° in several directions.",
)
NO_VIEW = Refusal(ErrorCode.NO_BOARD, "There is no view of the board to calibrate from.")
VIEWS_DIFFER = Refusal(
    ErrorCode.POOR_CALIBRATION,
    "The calibration is refused: {source} has another image size, camera or part of the sensor than {first}.",
)
POOR_TELECENTRIC_FIT = Refusal(
    ErrorCode.POOR_CALIBRATION,
    "The calibration is refused: the model misses the points of {worst} by {miss_px:.2f} px (RMS). "
    "Check that the board is flat, clean, still and in focus, that it lies on the stage in every view, and that the "
    "lens is telecentric.",
)
POOR_FIT = Refusal(
    ErrorCode.POOR_CALIBRATION,
    "The calibration is refused: the model misses the points of {worst} by {miss_px:.2f} px (RMS). "
    "Check that the board is flat, clean, still and in focus.",
)
TOO_DISTORTED = Refusal(
    ErrorCode.POOR_CALIBRATION,
    "The calibration is refused: the distortion is too strong to undo at the rim of the field. "
    "Use a lens with less of it.",
)
UNEQUAL_SCALE = Refusal(
    ErrorCode.POOR_CALIBRATION,
    "The calibration is refused: the scale differs by {share:.1%} between directions. "
    "Lay the board flat, and check that its spacing is the same both ways.",
)
NO_CHESSBOARD = Refusal(
    ErrorCode.NO_BOARD, "{source} shows no chessboard. Keep at least four squares each way in view, and in focus."
)
OTHER_CHESSBOARD = Refusal(
    ErrorCode.NO_BOARD,
    "{source} shows a chessboard of {longer} × {shorter} inner corners, and the board is given as {columns} × {rows}. "
    "Count the corners where four squares meet, and check that this is the right board.",
)
TOO_FEW_DOTS = Refusal(
    ErrorCode.NO_BOARD,
    "{source} shows {count} dots on a square grid, too few for a board of {columns} × {rows}. "
    "Check the pattern, and keep the board in view and in focus.",
)
DOTS_ARE_STAGGERED = Refusal(
    ErrorCode.NO_BOARD,
    "The dots of {source} are staggered: each row is shifted by half against the last. As a square grid they would "
    "give a scale that is 41 % off. Choose staggered dots (--staggered). "
    "If the grid is square, lay it square to the image.",
)
DOTS_ARE_SQUARE = Refusal(
    ErrorCode.NO_BOARD,
    "The dots of {source} are a square grid. Choose plain dots (--dots). "
    "If they are staggered, lay the plate square to the image.",
)
NO_CHARUCO = Refusal(
    ErrorCode.NO_BOARD,
    "{source} shows {count} corners between ChArUco markers, which is too few. "
    "Keep a marker over 30 px wide, and in focus.",
)
HONEYCOMB = Refusal(
    ErrorCode.NO_BOARD,
    "The dots of {source} form a honeycomb, which cannot be used. Take a square or a staggered grid.",
)
NOT_FOR_THIS_IMAGE = Refusal(
    ErrorCode.WRONG_CALIBRATION, "The calibration {problem}. Choose another, or calibrate again."
)
TOO_NEAR_THE_LENS = Refusal(
    ErrorCode.WRONG_CALIBRATION,
    "A height of {height_mm:g} mm is over half way to the lens. Check the face width and the height.",
)
RING_NEEDS_A_SCALE = Refusal(ErrorCode.BAD_VALUE, "A ring needs a pixel size or a calibration.")
NO_HOLE = Refusal(ErrorCode.NO_RING, "An inner diameter is certified, but no round hole is seen. Clean the ring.")
OFFSET_NEEDS_A_CERTIFICATE = Refusal(ErrorCode.BAD_VALUE, "The edge offset needs a certified outer or inner diameter.")
OFFSET_IN_DOUBT = Refusal(ErrorCode.POOR_CALIBRATION, "The edge offset is not stored. {message}")
OFFSET_TOO_LARGE = Refusal(
    ErrorCode.POOR_CALIBRATION,
    "An edge offset of {edge_offset_um:+.1f} µm is too large to come from the lighting. "
    "Check the certified sizes, the board's spacing and the ring's height.",
)
DIAMETERS_DISAGREE = Refusal(
    ErrorCode.POOR_CALIBRATION,
    "Both diameters are off by {disagreement_um:+.1f} µm, which no edge offset explains. "
    "Check the certified sizes, or calibrate again.",
)
NO_RING = Refusal(ErrorCode.NO_RING, "No ring, pin or disc was found. Lay one wholly in view on the backlight.")
TWO_SCALES = Refusal(ErrorCode.BAD_VALUE, "Give a pixel size or a calibration, not both.")
CALIPER_AND_SCALE = Refusal(
    ErrorCode.BAD_VALUE, "A reading across the tips is for an image with no pixel size and no calibration."
)
REGION_TOO_SMALL = Refusal(ErrorCode.BAD_VALUE, "The region must cover at least 48 × 48 pixels of the {size} image.")
