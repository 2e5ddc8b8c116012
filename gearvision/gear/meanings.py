"""Each characteristic in plain words: what it is, and what is wrong with a gear that breaks its limit."""

from gearvision.messages.text import say

MEANINGS = {
    "fp": say("The largest error in the spacing from one tooth to the next."),
    "fu": say("The largest difference between two neighbouring pitches."),
    "sector_pitch": say("The largest spacing error over a few teeth in a row."),
    "total_pitch": say("The largest spacing error between any two teeth."),
    "profile_total": say("How far a flank strays from its design shape, from lowest to highest."),
    "profile_form": say("How wavy a flank is, apart from its slope."),
    "profile_slope": say("How much a flank leans, as with a wrong pressure angle."),
    "crowning": say("How much the middle of the flanks bulges."),
    "tip_relief": say("How much is taken off the flanks towards the tip."),
    "base_pitch": say("The largest spacing error along the line of action."),
    "composite_tooth": say("The largest jump in rotation within one pitch, in mesh with a perfect gear."),
    "composite_total": say("The whole error in rotation over one turn, in mesh with a perfect gear."),
    "runout": say("How much the depth of a ball in the tooth spaces varies round the gear."),
    "eccentricity": say("How far the centre of the teeth is from the datum."),
    "span_variation": say("How much the span varies round the gear."),
    "span": say("The distance across several teeth, as a disc micrometer reads it."),
    "thickness": say("The mean thickness of the teeth on the reference circle."),
    "over_pins": say("The size over two pins in opposite tooth spaces, or between them in a ring gear."),
    "tip_diameter": say("The diameter of the circle through the tips."),
    "root_diameter": say("The diameter of the circle through the roots."),
    "bore_diameter": say("The diameter of the round hole in the middle."),
    "burr": say("The height of the highest burr that stayed through cleaning."),
    "thickness_least": say("The thickness of the thinnest tooth."),
    "thickness_most": say("The thickness of the thickest tooth."),
    "helix_angle": say("The angle between the teeth and the axis, on the reference cylinder."),
    "radial_composite_total": say(
        "How much the centre distance varies over one turn, in tight mesh with a perfect gear."
    ),
    "radial_composite_tooth": say("The largest jump in that centre distance within one pitch."),
    "rim_diameter": say("The outside diameter of a ring gear."),
    "excess_material": say("How far the outline stands out of its drawing, at the worst place."),
    "lacking_material": say("How far the outline falls short of its drawing, at the worst place."),
    "pitch_range": say("The longest pitch less the shortest."),
    "thickness_range": say("The thickest tooth less the thinnest."),
    "span_least": say("The smallest span round the gear."),
    "span_most": say("The largest span round the gear."),
    "over_pins_least": say("The smallest size over pins round the gear."),
    "over_pins_most": say("The largest size over pins round the gear."),
    "slope_mean": say("The lean that all flanks share."),
    "slope_range": say("How much the lean differs from flank to flank."),
    "root_relief": say("How much is taken off the flanks towards the root."),
    "k_chart": say(
        "How wide the K-chart would have to be at its narrowest, if it were widened evenly to hold a flank."
    ),
    "test_radius": say("The mean centre distance in tight mesh with the master, less the master's own test radius."),
    "test_radius_least": say("The smallest test radius in one turn."),
    "test_radius_most": say("The largest test radius in one turn."),
    "bore_roundness": say("How far the round part of the bore strays from a circle, from lowest to highest."),
    "bore_across_flats": say("The distance between the bore's opposite flats, or from its one flat to the far side."),
    "bore_across_flats_least": say("The smallest distance between opposite flats."),
    "bore_across_flats_most": say("The largest distance between opposite flats."),
    "keyway_width": say("The distance between the keyway's sides."),
    "keyway_depth": say("How far the keyway's floor lies beyond the bore's circle."),
}
FAULTS = {
    ("fp", "fu", "sector_pitch", "total_pitch", "base_pitch", "span_variation", "pitch_range"): say(
        "Teeth are unevenly spaced"
    ),
    (
        "profile_total",
        "profile_form",
        "crowning",
        "tip_relief",
        "root_relief",
        "k_chart",
        "excess_material",
        "lacking_material",
    ): say("Flanks have the wrong shape"),
    ("profile_slope", "slope_mean", "slope_range"): say("Flanks lean too much"),
    ("composite_tooth", "composite_total", "radial_composite_tooth", "radial_composite_total"): say(
        "The gear would run unevenly"
    ),
    ("runout",): say("Teeth run out of round"),
    ("eccentricity",): say("Teeth are off-centre from the bore"),
    ("bore_roundness",): say("The bore is out of round"),
    ("burr",): say("A burr is too high"),
    ("helix_angle",): say("The helix angle is wrong"),
}
ACROSS_TEETH = tuple(key + end for key in ("span", "over_pins", "test_radius") for end in ("", "_least", "_most"))
"""Thicker teeth make these larger on an external gear, and smaller on an internal one."""
_THICKNESS = ("thickness", "thickness_least", "thickness_most", *ACROSS_TEETH)
SIZE_FAULTS = {
    _THICKNESS: (say("Teeth are too thin"), say("Teeth are too thick")),
    ("tip_diameter",): (say("The tip diameter is too small"), say("The tip diameter is too large")),
    ("root_diameter",): (say("The root diameter is too small"), say("The root diameter is too large")),
    ("keyway_width", "keyway_depth"): (say("The keyway is too small"), say("The keyway is too large")),
    ("bore_diameter", "bore_across_flats", "bore_across_flats_least", "bore_across_flats_most"): (
        say("The bore is too small"),
        say("The bore is too large"),
    ),
}
"""Below the lower limit, and above the upper."""
HEADINGS = {
    "± U": say("The expanded uncertainty: the true value lies within this of the value, about 95 times in 100."),
    say("Class"): say("The finest tolerance class that this deviation meets. A lower number is a better gear."),
    say("Tooth"): say("The tooth where this deviation is worst."),
    say("With bumps"): say("The value with the bumps that may be dirt."),
    "s": say("The standard deviation of all the values."),
    say("Outside"): say("How many gears have a value outside the limit."),
    "Cp": say("The tolerance divided by the spread within subgroups, or between neighbouring gears."),
    "Cpk": say("The room between the process and its nearer limit, by the spread within subgroups."),
    "Pp": say("The tolerance divided by the spread of the process."),
    "Ppk": say("The room between the process and its nearer limit. At 1.33 or more, rejects are rare."),
    "Cg": say("A fifth of the tolerance divided by the spread of the gauge."),
    "Cgk": say("As Cg, less the gauge's bias. A capable gauge reaches 1.33."),
    say("Drift"): say("A run rule that the newest gears break, which chance seldom does."),
    say("First-pass yield"): say("The share of gears that passed without a retest."),
    say("Final yield"): say("The share of gears that passed in the end."),
}
