"""Each characteristic in plain words: what it is, and what is wrong with a gear that breaks its limit."""

MEANINGS = {
    "fp": "The largest error in the spacing from one tooth to the next.",
    "fu": "The largest difference between two neighbouring pitches.",
    "sector_pitch": "The largest spacing error over a few teeth in a row.",
    "total_pitch": "The largest spacing error between any two teeth.",
    "profile_total": "How far a flank strays from its design shape, from lowest to highest.",
    "profile_form": "How wavy a flank is, apart from its slope.",
    "profile_slope": "How much a flank leans, as with a wrong pressure angle.",
    "crowning": "How much the middle of the flanks bulges.",
    "tip_relief": "How much is taken off the flanks towards the tip.",
    "base_pitch": "The largest spacing error along the line of action.",
    "composite_tooth": "The largest jump in rotation within one pitch, in mesh with a perfect gear.",
    "composite_total": "The whole error in rotation over one turn, in mesh with a perfect gear.",
    "runout": "How much the depth of a ball in the tooth spaces varies round the gear.",
    "eccentricity": "How far the centre of the teeth is from the datum.",
    "span_variation": "How much the span varies round the gear.",
    "span": "The distance across several teeth, as a disc micrometer reads it.",
    "thickness": "The mean thickness of the teeth on the reference circle.",
    "over_pins": "The size over two pins in opposite tooth spaces, or between them in a ring gear.",
    "tip_diameter": "The diameter of the circle through the tips.",
    "root_diameter": "The diameter of the circle through the roots.",
    "bore_diameter": "The diameter of the round hole in the middle.",
    "burr": "The height of the highest burr that stayed through cleaning.",
    "thickness_least": "The thickness of the thinnest tooth.",
    "thickness_most": "The thickness of the thickest tooth.",
    "helix_angle": "The angle between the teeth and the axis, on the reference cylinder.",
}
FAULTS = {
    ("fp", "fu", "sector_pitch", "total_pitch", "base_pitch", "span_variation"): "Teeth are unevenly spaced",
    ("profile_total", "profile_form", "crowning", "tip_relief"): "Flanks have the wrong shape",
    ("profile_slope",): "Flanks lean too much",
    ("composite_tooth", "composite_total"): "The gear would run unevenly",
    ("runout",): "Teeth run out of round",
    ("eccentricity",): "Teeth are off-centre from the bore",
    ("burr",): "A burr is too high",
    ("helix_angle",): "The helix angle is wrong",
}
_THICKNESS = ("span", "thickness", "over_pins", "thickness_least", "thickness_most")
SIZE_FAULTS = {
    _THICKNESS: ("Teeth are too thin", "Teeth are too thick"),
    ("tip_diameter",): ("The tip diameter is too small", "The tip diameter is too large"),
    ("root_diameter",): ("The root diameter is too small", "The root diameter is too large"),
    ("bore_diameter",): ("The bore is too small", "The bore is too large"),
}
"""Below the lower limit, and above the upper."""
HEADINGS = {
    "± U": "The expanded uncertainty: the true value lies within this of the value, about 95 times in 100.",
    "Class": "The finest tolerance class that this deviation meets. A lower number is a better gear.",
    "Tooth": "The tooth where this deviation is worst.",
    "With bumps": "The value with the bumps that may be dirt.",
    "Pp": "The tolerance divided by the spread of the process.",
    "Ppk": "The room between the process and its nearer limit. At 1.33 or more, rejects are rare.",
    "Cg": "A fifth of the tolerance divided by the spread of the gauge.",
    "Cgk": "As Cg, less the gauge's bias. A capable gauge reaches 1.33.",
    "Drift": "A run rule that the newest gears break, which chance seldom does.",
    "First-pass yield": "The share of gears that passed without a retest.",
    "Final yield": "The share of gears that passed in the end.",
}
