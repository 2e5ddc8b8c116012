"""Every warning, declared once with its code, its effect and its words."""

from dataclasses import replace

from gearvision.messages.notice import Caution, Notice
from gearvision.messages.text import plural

_ANY_BREAKAGE = ("missing_tooth", "chipped_tooth", "malformed_tooth")

# The file
FIRST_PAGE = Caution("first_page", "note", "The file has {pages} pages. Only the first was measured.")
FIRST_SHEET = FIRST_PAGE.reworded("The workbook has {count} sheets of numbers. Only the first, {title!r}, was read.")
REMARKS_IGNORED = Caution(
    "remarks_ignored", "note", "Column {number} of the table, {name!r}, holds no limits and was left out."
)
SCALE_IN_FILE = Caution(
    "scale_in_file", "note", "The file says {dpi:g} dpi. If it is a scan, its pixel size is {pixel_um:.6g} µm."
)
UNIT_ASSUMED = Caution(
    "unit_assumed",
    "note",
    "The drawing names no unit, or one that would make the gear huge. It was read in millimetres.",
)
IN_PAPER_SPACE = Caution(
    "in_paper_space",
    "no_pass",
    "The gear is drawn in paper space, which may be to any scale. It was read at full size. Export it from the model.",
)
SPLINED_BORE = Caution(
    "splined_bore",
    "note",
    "An outline with {count} teeth in the middle was taken for a splined bore. If it is a gear, draw its own bore.",
)
COARSE_DRAWING = Caution(
    "coarse_drawing",
    "note",
    "The flanks are drawn as straight lines, which lie about {sag_um:.1f} µm from the curve through their ends. "
    "That curve was measured. It cannot show form, crowning or relief so small. Export finer lines, arcs or splines.",
    if_grave="no_grade",
)

# The image and its light
SATURATED = Caution(
    "saturated",
    "note",
    "The light is saturated along {saturated_share:.0%} of the edge, which moves edges about {shift_px:.1f} px into "
    "the dark side. That is counted in the uncertainty.",
)
CAMERA_PROCESSING = Caution(
    "camera_processing", "note", "The camera would not switch off {processing}, which moves edges."
)
AUTOFOCUS_STAYS_ON = Caution(
    "autofocus", "no_pass", "The camera keeps focusing by itself, which changes its scale. Use one with a fixed focus."
)
GAMMA = Caution(
    "gamma", "note", "The camera seems to apply a gamma curve, which makes parts look smaller. Set its gamma to 1."
)
SHARPENED = Caution(
    "sharpened", "note", "The image seems sharpened: edges overshoot by {overshoot:.0%}. Switch sharpening off."
)
FRONT_LIT = Caution(
    "front_lit",
    "no_grade",
    "The part is lit from the front, so the image is not fit for grading. Light it from behind only.",
    can_mimic=_ANY_BREAKAGE,
)
NOT_A_SILHOUETTE = Caution(
    "not_a_silhouette",
    "no_grade",
    "Light passes through or off the part, so its edge is not a true silhouette and the image is not fit for grading. "
    "Shut out room light, or use a colour of backlight that the part blocks.",
    can_mimic=("malformed_tooth",),
)
FAINT_OUTLINE = Caution(
    "faint_outline",
    "no_grade",
    "In places the outline hardly stands out from the background, and may follow a shadow or a reflection.",
    can_mimic=_ANY_BREAKAGE,
)
THRESHOLDED = Caution(
    "thresholded",
    "no_grade",
    "The image has been thresholded, so edges are known only to a pixel. Use the camera's grey image.",
)
LOW_CONTRAST = Caution(
    "low_contrast",
    "note",
    "The contrast is only {contrast:.0%} of full scale. Lengthen the exposure or add light.",
    if_grave="no_pass",
    can_mimic=_ANY_BREAKAGE,
)
OUT_OF_FOCUS = Caution(
    "out_of_focus", "no_pass", "The edge is blurred over {blur_px:.1f} px. Focus the lens, and keep the part still."
)
UNEVEN_BLUR = Caution(
    "uneven_blur",
    "note",
    "The blur differs by {largest_px:.1f} px with the edge's direction or place. That is counted in the uncertainty. "
    "Focus again, close the aperture a little, or square the camera.",
)
NOISY = Caution(
    "noisy",
    "note",
    "The edge scatters by {edge_noise_px:.2f} px. Add light, lower the gain or average frames.",
    if_grave="no_grade",
    can_mimic=("chipped_tooth", "malformed_tooth"),
)

# The calibration and the lens
OUTSIDE_CALIBRATION = Caution(
    "outside_calibration",
    "no_pass",
    "The part reaches outside the calibrated region. Move it to the middle, or calibrate a wider field.",
)
CALIBRATION_EXPIRED = Caution(
    "calibration_expired", "no_pass", "The calibration expired on {expires}. Calibrate again."
)
READOUT_UNKNOWN = Caution(
    "readout_unknown",
    "no_pass",
    "The sensor is read with {readout}, and the calibration does not say how it was read then. Calibrate again.",
)
EXPOSURE_CHANGED = Caution(
    "exposure_changed", "note", "The exposure has changed since the edge offset was measured. Repeat the ring check."
)
THICKNESS_UNKNOWN = Caution(
    "thickness_unknown",
    "no_grade",
    "An ordinary lens sees a thick part too large. Give the part its face width, or the ring its thickness.",
    can_mimic=("malformed_tooth",),
)
LENS_POSITION_UNKNOWN = Caution(
    "lens_position_unknown",
    "no_grade",
    "The calibration does not know where the lens is, so it cannot allow for the part's height. "
    "Calibrate again, with tilted views of the board too.",
    can_mimic=("malformed_tooth",),
)
HEIGHT_NOT_GIVEN = Caution(
    "height_not_given",
    "note",
    "With an ordinary lens, sizes depend on height. "
    "Give the height of the top face above the board, or calibrate again and say where the board lay.",
    if_grave="no_grade",
    can_mimic=("malformed_tooth",),
)
WALLS_MAY_BE_SATURATED = Caution(
    "walls_may_be_saturated",
    "note",
    "In saturated light a bright wall cannot be told from a black one, which widens the uncertainty of the bore and of "
    "runout. Set the exposure just below saturation.",
)
AT_ANOTHER_HEIGHT = Caution(
    "other_heights",
    "no_grade",
    "The whole gear looks {percent:+.1f} % off its size, as if it stood {lift_mm:+.1f} mm higher than the part says. "
    "Lay it down as the part's side view shows, or give the part its hub.",
    can_mimic=("malformed_tooth",),
)
WALL_OF_ANOTHER_HEIGHT = AT_ANOTHER_HEIGHT.reworded(
    "The wall of the hole looks {seen_mm:.1f} mm high, and should be {given_mm:.1f} mm. "
    "Check the thickness, and give the part its hub."
)

# The reference ring
NO_CERTIFICATE = Caution("no_certificate", "note", "The certificate's uncertainty is not given, and is not included.")
NO_THICKNESS = Caution(
    "no_thickness", "note", "The ring's thickness is not given. An edge offset without it lets no limit on a size pass."
)
DIAMETERS_DISAGREE = Caution(
    "diameters_disagree",
    "note",
    "With the best edge offset a diameter is still off by {left_um:.1f} µm. "
    "Check the certified sizes, or calibrate again.",
)

# What is in view, and which gear it is
DATUM_FROM_TEETH = Caution(
    "datum_from_teeth", "note", "The datum is the centre that best fits the flanks, which hides any eccentricity."
)
NO_DATUM_FEATURE = DATUM_FROM_TEETH.reworded(
    "{cause} The datum is the centre that best fits the flanks, which hides any eccentricity."
)
NO_BORE = Caution(
    "no_bore",
    "no_pass",
    "{cause} The part asks for it as the datum: clean it. "
    "The datum is the centre that best fits the flanks, which hides any eccentricity.",
)
THICKNESS_DIFFERS = Caution(
    "thickness_differs",
    "no_pass",
    "The teeth are as thick as a shift of {profile_shift:+.2f}, not {wanted_shift:+.2f}. Check the part.",
    of_the_gear=True,
)
NOT_INVOLUTE = Caution(
    "not_involute",
    "no_grade",
    "The flanks are not involutes, as on a sprocket or a saw blade, or the image does not show them truly. "
    "The count holds. To judge such teeth, give the part their drawing.",
)
TOUCHING = Caution(
    "touching", "no_grade", "Something touches the gear. Lay it down on its own.", can_mimic=("malformed_tooth",)
)
TOO_COARSE = Caution(
    "too_coarse",
    "no_grade",
    "A pitch covers {pitch_px:.0f} px, too few at this sharpness to show the flanks. "
    "Use a higher magnification or a sharper lens.",
)
OBLIQUE = Caution(
    "oblique",
    "no_grade",
    "The gear looks {percent:.1f} % out of round, so the image is not fit for grading. "
    "A view that is not square to the gear does that, and so does a flatbed scanner.",
    can_mimic=("chipped_tooth", "malformed_tooth"),
)
TILTED = Caution(
    "tilted",
    "no_pass",
    "The shadow is about {longer_um:.0f} µm longer in one direction, as from a tilted part. "
    "Wipe the stage and the gear's face, and check that the stage is square to the lens.",
    if_grave="no_grade",
    can_mimic=("chipped_tooth", "malformed_tooth"),
    needs_a_scale=True,
)
TILTED_WITH_NO_SCALE = TILTED.reworded("The shadow is longer in one direction, as from a tilted part or camera.")
TAKEN_AS_INTERNAL = Caution(
    "taken_as_internal",
    "no_pass",
    "No rim is seen, and only its proportions say that this is an internal gear. Say so in the part.",
)
RING_OR_COMPOUND = TAKEN_AS_INTERNAL.reworded(
    "This was taken for an internal gear round a sun, and may be a compound gear in a circle. Say which in the part."
)
CAPTURE_NOT_USED = Caution(
    "capture_not_used",
    "note",
    "Capture {unused} cannot tell dirt from burrs: its image is poor, or the gear was not lifted and cleaned after it.",
    of_the_frame=True,
)
NO_SCALE = Caution(
    "no_scale",
    "no_grade",
    "The image has no scale, so lengths assume a module of {module:g} mm and nothing is graded. "
    "Give a calibration or a pixel size.",
)
NO_SCALE_OR_MODULE = NO_SCALE.reworded(
    "The image has no scale, so no length is given and nothing is graded. "
    "Give a calibration, a pixel size, or a caliper's reading across the tips."
)
CALIPER_SCALE = Caution(
    "caliper_scale",
    "no_grade",
    "The scale comes from a reading of {reading_mm:g} mm across the tips. "
    "That identifies the gear. Do not rely on its deviations: their uncertainty leaves out the camera's tilt and lens.",
)
AMBIGUOUS_GEAR = Caution(
    "ambiguous_gear",
    "no_pass",
    "Two gears fit about equally well: {gear}; and {rival}. The first is used. Check the drawing.",
)
AMBIGUOUS_MODULE = AMBIGUOUS_GEAR.reworded(
    "The gear is near {best}, but its base circle says {free}. The first is used. Give the drawing's module."
)
AMBIGUOUS_ANGLE = AMBIGUOUS_GEAR.reworded(
    "The flanks are not true involutes. They lean like those of {rival}, but the tips say {gear}, which is used. "
    "Check the drawing."
)
MAY_BE_HELICAL = AMBIGUOUS_GEAR.reworded(
    "The outline fits {gear}, and also the section of a gear with a helix of {helix_deg:.0f}°. "
    "Give the drawing's gear data."
)
FAR_FETCHED_GEAR = AMBIGUOUS_GEAR.reworded(
    "The best fit is {gear}, which is too unusual or too loose to judge by. Give the drawing's gear data."
)
NO_STANDARD_GEAR = Caution(
    "no_standard_gear",
    "no_grade",
    "No standard gear fits. Used: {used}. Check the scale, or give the drawing's gear data.",
)
ONLY_NEAR_A_STANDARD_GEAR = NO_STANDARD_GEAR.reworded(
    "No standard gear fits. The nearest is {nearest}. Used: {used}. Check the scale, or give the drawing's gear data."
)
OTHER_OBJECTS = Caution(
    "other_objects",
    "no_pass",
    "Something with teeth was not judged: it is cut off, broken or touching another. Lay gears apart, in view.",
    of_the_gear=True,
    of_the_frame=True,
)
OUTLINES_LEFT_OUT = OTHER_OBJECTS.reworded("Other toothed outlines on the drawing were not measured: {outlines}.")
INTERNAL_TEETH = Caution(
    "internal_teeth",
    "no_grade",
    "The teeth lie inside another outline and have no bore. If this is an internal gear, say so.",
    of_the_frame=True,
)

# The flanks and their limits
FEW_POINTS = Caution(
    "few_points",
    "note",
    "A flank has about {points_per_flank} points, and ISO 1328-1 asks for {standard_points}. "
    "Fine form errors can be missed; a finer pixel or closer points would show them.",
    if_grave="no_grade",
)
FLANKS_HIDDEN = Caution(
    "flanks_hidden",
    "no_pass",
    plural(
        "{count} flank is partly hidden behind the gear's own face. Centre the gear on the mark below the lens.",
        "{count} flanks are partly hidden behind the gear's own face. Centre the gear on the mark below the lens.",
    ),
)
OUTLINE_HIDDEN = FLANKS_HIDDEN.reworded(
    "Part of the outline is hidden behind the gear's own face. "
    "Centre the gear on the mark below the lens, or use a telecentric lens."
)
FLANKS_NOT_SEEN = Caution(
    "flanks_not_seen",
    "no_pass",
    "{count} flanks were not seen over the whole evaluation length, and have no profile values.",
)
NO_SPAN = Caution(
    "no_span",
    "note",
    "There is no span over {span_teeth} teeth: its anvils would touch on diameter {contact_mm:.3f} mm, where the "
    "flanks were not evaluated. Span another number of teeth, or widen the profile range.",
    needs_a_scale=True,
)
OUTSIDE_STANDARD = Caution(
    "outside_standard",
    "note",
    "{reason}, so it gives this gear no class. Use the drawing's own limits, or a radial composite class.",
    if_grave="no_pass",
    of_the_gear=True,
    needs_a_scale=True,
)
JUDGED_BY_RADIAL_CLASS = OUTSIDE_STANDARD.reworded(
    "{reason}, so class {grade} is that of {standard}, and limits Fi″ and fi″ alone."
)
NOT_IN_THE_TABLE = replace(OUTSIDE_STANDARD, effect="no_pass").reworded(
    "{name} has no tolerance for {symbols} in this gear's row, and the part's class should limit that."
)
EXTRAPOLATED = OUTSIDE_STANDARD.reworded("{reason}. Its formulae were extrapolated, as the part asks.")
LIMIT_FAR_FROM_NOMINAL = Caution(
    "unlikely_limit",
    "note",
    "{title} is limited at {limit_mm:g} mm, and on this gear it would be {low_mm:.4g} to {high_mm:.4g} mm. "
    "Check the limit and the gear's data.",
    needs_a_scale=True,
)
LIMIT_MAY_BE_IN_INCHES = LIMIT_FAR_FROM_NOMINAL.reworded(
    "{title} is limited at {limit_mm:g} mm, and on this gear it would be {low_mm:.4g} to {high_mm:.4g} mm. "
    "If the drawing is in inches, write ‘in’ after the limit."
)
LIMIT_TOO_FINE = LIMIT_FAR_FROM_NOMINAL.reworded(
    "{title} is limited at {limit_um:g} µm. If the drawing means inches or millimetres, write ‘in’ or ‘mm’ after it."
)
OTHER_BORE = Caution(
    "other_bore", "no_pass", "The bore's shape is ‘{seen}’, and the part's is ‘{wanted}’.", of_the_gear=True
)
BORE_SHAPE_NOT_SEEN = Caution(
    "bore_shape_not_seen",
    "no_pass",
    "The bore should have the shape ‘{wanted}’, and has none that can be told. Clean it, and look at it.",
    of_the_gear=True,
)
THIN_FACE = Caution(
    "thin_face",
    "note",
    "{standard} is written for faces of {least_mm:g} mm and more; this one is thinner.",
    needs_a_scale=True,
)
TURNED_OVER = Caution("turned_over", "note", "The gear lies on its other face, so the drawing was mirrored.")
MEASURE_DIAMETER_MOVED = Caution(
    "measure_diameter_moved",
    "note",
    "Pitch is taken on {diameter_mm:.3f} mm: the usual circle is outside the range.",
    needs_a_scale=True,
)
RANGE_NEAR_TIP = Caution(
    "range_near_tip",
    "no_pass",
    "Beyond {diameter_mm:.3f} mm the image rounds the tips, and that counts as profile deviation. "
    "Use a sharper, finer image.",
    of_the_gear=True,
    needs_a_scale=True,
)
SHORT_FLANK = Caution(
    "short_flank",
    "no_grade",
    "Too little clean flank is left between the undercut and the blurred tip. Use a sharper, finer image.",
)
SHORT_TEETH = Caution(
    "short_teeth",
    "no_pass",
    "The teeth are short: they end at diameter {tip_mm:.3f} mm, and the flank must reach {needed_mm:.3f} mm. "
    "If they are drawn so, give the part its addendum or tip diameter.",
    of_the_gear=True,
    needs_a_scale=True,
)
SHALLOW_ROOT = Caution(
    "shallow_root",
    "no_pass",
    "The roots are shallow: their diameter is {root_mm:.3f} mm, and a mating tooth reaches down to {needed_mm:.3f} "
    "mm. If they are drawn so, limit the root diameter.",
    of_the_gear=True,
    needs_a_scale=True,
)
TIPS_ROUNDED = Caution(
    "tips_rounded",
    "no_pass",
    "{tips} of the tips are worn or chamfered past diameter {diameter_mm:.3f} mm, by up to {lost_um:.0f} µm on tooth "
    "{tooth}. If they are drawn so, give the part its tip form diameter.",
    of_the_gear=True,
    needs_a_scale=True,
)

# A laser scan
SECTIONS_TOO_FAR_APART = Caution(
    "sections_too_far_apart",
    "note",
    "Sections {apart_mm:g} mm apart are too far apart to match the teeth, so {trust}. "
    "Scan at most {closest:.1f} mm apart.",
    if_grave="no_pass",
)
DIRECTION_REVERSED = Caution("direction_reversed", "note", "The counter rose while the table turned clockwise.")
SPIKES = Caution(
    "spikes",
    "note",
    plural(
        "{count} single reading jumped off the flanks and was left out as a spike.",
        "{count} single readings jumped off the flanks and were left out as spikes.",
    ),
    if_grave="no_pass",
)
ONE_SIDE = Caution("one_side", "note", "One offset sees one side. The other side, runout and sizes were not measured.")
CHECK_RIG = Caution(
    "check_rig",
    "no_pass",
    "The tips are {off:+.2f} mm from the part's. A wrong offset or standoff would tilt every profile.",
)
HELIX_NOT_JUDGED = Caution("helix_not_judged", "note", "The helix angle is reported, and the part gives it no limit.")
HELIX_DIFFERS = Caution(
    "helix_differs",
    "no_pass",
    "The helix angle is {angle:+.2f}°, and the part's is {helix_angle_deg:+g}° (right hand is positive).",
    of_the_gear=True,
)
OTHER_SECTION = Caution("other_section", "no_pass", "The section at {height:g} mm: {reason}", of_the_gear=True)

# The station
CHECK_FAILED = Caution(
    "check_failed",
    "no_pass",
    "The daily check failed on {when}. No gear can pass until a check holds.",
    wants_a_check=True,
)
CHECK_OVERDUE = Caution(
    "check_overdue",
    "no_pass",
    "The daily check is overdue: the last was on {when}. Check the ring.",
    wants_a_check=True,
)
NO_CHECK_YET = CHECK_OVERDUE.reworded("This calibration has had no daily check yet. Check the ring.")
CHECK_IN_THE_FUTURE = CHECK_OVERDUE.reworded(
    "The last daily check is dated {when}, which is yet to come. Set the clock, and check the ring."
)
SETTINGS_UNREADABLE = Caution(
    "settings_unreadable",
    "no_pass",
    "The station's settings could not be read, so it is not known what a pass needs. "
    "Look at them and accept them, under Set-up, Station.",
)
CHECK_UNKNOWN = Caution(
    "check_unknown",
    "no_pass",
    "The daily checks cannot be read, so the station is not known to be good.",
    wants_a_check=True,
)

# Views of a gear that is larger than the field
VIEWS_DISAGREE = Caution(
    "views_disagree",
    "no_pass",
    "Views {one} and {other} differ by {apart_um:.1f} µm on one tooth. Dirt may have moved: clean the gear and the "
    "stage. If it stays, calibrate again.",
)
NO_FIXED_AXIS = Caution(
    "no_fixed_axis",
    "no_grade",
    "The gear did not turn about one axis: that moved by about {wobble_um:.0f} µm between views. "
    "Hold the gear on an arbor or against a V, or choose another datum.",
)
AXIS_NOT_USED = Caution(
    "axis_not_used", "note", "The gear turned about one axis. To measure from it, set the part's datum to axis."
)

_BY_CODE = {each.code: each for each in globals().values() if isinstance(each, Caution)}


def kind_of(notice: Notice) -> Caution:
    """A warning of another version, which this one does not know, is taken to cast doubt on the values."""
    return _BY_CODE.get(notice.code) or Caution(notice.code, notice.effect, notice.message)
