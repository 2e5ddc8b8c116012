"""Cameras that cannot be found, set or read."""

from gearvision.messages.error import ErrorCode, Refusal

NO_EXPOSURE_CONTROL = Refusal(ErrorCode.BAD_VALUE, "This camera has no exposure control.")
NO_EXPOSURE_FITS = Refusal(ErrorCode.BAD_VALUE, "No exposure gives the right level. Change the light or the aperture.")
NO_TRIGGER = Refusal(ErrorCode.NO_TRIGGER, "No trigger came on {trigger}. Check its wiring.")
INCOMPLETE_FRAMES = Refusal(
    ErrorCode.CAMERA,
    "No whole frame came from the camera in time, and {lost} arrived incomplete. Check the cable and the bandwidth.",
)
NO_FRAME = Refusal(ErrorCode.CAMERA, "No whole frame came from the camera in time. Check the cable.")
ONLY_A_VIEWER = Refusal(ErrorCode.CAMERA, "This computer is set up only to view records.")
CANNOT_READ_FOLDER = Refusal(ErrorCode.CAMERA, "Cannot read the folder {folder}: {cause}.")
NO_IMAGES = Refusal(ErrorCode.CAMERA, "The folder {folder} holds no images.")
FLAT_FIELD_BADLY_LIT = Refusal(
    ErrorCode.BAD_VALUE, "A flat field must be bright but not saturated. Set the exposure first."
)
STAGE_NOT_CLEAR = Refusal(ErrorCode.BAD_VALUE, "Something lies on the stage. Clear it for the flat field.")
FLAT_FIELD_OF_OTHER_SIZE = Refusal(
    ErrorCode.CAMERA, "The flat field is for another image size. Take a new one, or clear it."
)
NOT_CONNECTED = Refusal(ErrorCode.CAMERA, "Camera {serial} is not connected. Check its power and cable.")
NO_SOFTWARE_TRIGGER = Refusal(ErrorCode.CAMERA, "{name} takes no software trigger now. Let it run freely.")
IN_USE = Refusal(ErrorCode.CAMERA, "{name} is in use. Close the maker's viewer or any other program that has it open.")
NO_ANSWER = Refusal(ErrorCode.CAMERA, "{name} does not answer ({error}). Check its power and cable.")
UNKNOWN_PIXEL_FORMAT = Refusal(
    ErrorCode.CAMERA, "The camera sends {name}, which cannot be read. Choose Mono8 or Mono12."
)
GARBLED_LINES = Refusal(ErrorCode.CAMERA, "Lines of {name} are garbled at this width or padding. Choose Mono12.")
SHORT_FRAME = Refusal(ErrorCode.CAMERA, "The camera sent a frame shorter than its size. Check the cable.")
NO_PRODUCER = Refusal(
    ErrorCode.NO_PRODUCER,
    "No GenTL producer (a .cti file) was found. "
    "Install the camera maker's software, which sets {path_variable}, or choose its .cti file.",
)
ALREADY_OPEN = Refusal(ErrorCode.CAMERA, "A camera is open. Switch to the simulated camera before searching.")
NO_CAMERA = Refusal(
    ErrorCode.NO_CAMERA,
    "No camera answers through {producers}. Check its power and cable, that the producer is its maker's, and for GigE "
    "that camera and computer share a subnet with no firewall between.",
)
SEVERAL_OF_ONE_NAME = Refusal(ErrorCode.CAMERA, "Several cameras are called {name}. Unplug the others, or choose one.")
USB_NOT_OPENED = Refusal(
    ErrorCode.CAMERA,
    "{name} cannot be opened. Close any other program that uses it, and let this user and program use cameras.",
)
USB_SILENT = Refusal(
    ErrorCode.CAMERA, "{name} gives no image. Check its cable, and close any other program that uses it."
)
