"""What kind of light the camera sees at a part's edge, what that costs, and the one change that would help most."""

from dataclasses import dataclass

from gearvision.calibration.heights import Heights
from gearvision.calibration.scale import Seen
from gearvision.calibration.view import View
from gearvision.evaluation.uncertainty.budget import COVERAGE_FACTOR
from gearvision.inspection.whole import Setup
from gearvision.messages.errors import station_errors
from gearvision.messages.text import say, sentences
from gearvision.vision.edge_profile import EdgeProfile
from gearvision.vision.light import SATURATED_SHARE, Light
from gearvision.vision.picture import Picture

_TRANSLUCENT = 0.12  # of the light: a camera's own black level and stray light give less
_WORTH_MENDING_UM = 4.0  # of a size's U: less is within what the board, the ring and the temperature add anyway
_OTHER_THICKNESS = 0.25  # as a share: so far from the ring's, the thickness is the larger part of the uncertainty


@dataclass(frozen=True)
class LightAdvice:
    """In words; and the shape of the edge that was seen, with that of the newest ring."""

    kind: str
    cost: str
    change: str
    edge: EdgeProfile | None
    ring: EdgeProfile | None


def advise_on_light(picture: Picture, setup: Setup) -> LightAdvice:
    """From the largest thing on the stage, taken to be as thick as the chosen part."""
    view = View(picture, setup.scale, Heights.of(setup.part))
    silhouette = next((each for each in view.silhouettes() if not each.borders_touched), None)
    if silhouette is None:
        raise station_errors.NO_EDGE_IN_VIEW()
    seen = view.refine(silhouette)
    light = seen.edges.quality.light
    assert light
    offset = setup.scale.calibration.edge_offset if setup.scale.calibration else None
    words = _kind(seen, light), _cost(seen), _change(seen, light, setup)
    return LightAdvice(*words, seen.edges.shadow_profile, offset.profile if offset else None)


def _kind(seen: Seen, light: Light) -> str:
    quality = seen.edges.quality
    if light.has_fringe:
        seen_as = [
            say(
                "Collimated light: edges have a bright fringe of {overshoot:.0%}, which is diffraction.",
                overshoot=light.overshoot,
            )
        ]
    elif quality.saturated > SATURATED_SHARE:
        seen_as = [say("Saturated light: the bright side of each edge is cut off.")]
    else:
        seen_as = [say("Diffuse light, or a fringe too fine to show: edges are plain steps.")]
    if light.is_sharpened:
        seen_as.append(say("The camera sharpens them."))
    if light.has_gamma:
        seen_as.append(say("The camera bends them with a gamma curve."))
    elif seen.edges.dark and light.black_level > _TRANSLUCENT:
        seen_as.append(
            say(
                "The part lets {black_level:.0%} of the light through, which moves no edge.",
                black_level=light.black_level,
            )
        )
    if quality.has_uneven_blur:
        seen_as.append(say("The blur differs with direction or place."))
    return sentences(*seen_as)


def _cost(seen: Seen) -> str:
    offset = seen.outline.toothed.edge_offset
    if any(notice.effect == "no_grade" for notice in seen.edges.warnings):
        return say("Nothing can be graded in this light.")
    if offset is None:
        return say("The station needs a calibration to tell that.")
    if offset.doubt:
        return say("No limit on a size can pass. Pitch, profile and runout can.")
    return say(
        "The edge makes a size uncertain by ± {uncertainty_um:.1f} µm. It hardly affects pitch or profile.",
        uncertainty_um=_size_u_um(seen),
    )


def _change(seen: Seen, light: Light, setup: Setup) -> str:
    """The first that applies, from the most harmful down."""
    calibration, offset, quality = setup.scale.calibration, seen.outline.toothed.edge_offset, seen.edges.quality
    for notice in seen.edges.warnings:
        if notice.effect != "note":
            return notice.message
    if light.has_gamma or light.is_sharpened:
        return say("Switch off the camera's gamma and sharpening, and then measure the ring.")
    if quality.saturated > SATURATED_SHARE:
        return say("Set the exposure just below saturation, and then measure the ring.")
    if calibration is None or offset is None:
        return say("Calibrate, and then measure the ring.")
    if offset.doubt:
        return say("Sizes cannot pass: {doubt}.", doubt=offset.doubt)
    if not any(each.optics for each in calibration.edge_offsets):
        return say("Measure the ring again and store its offset, so that each gear's edge can be compared with it.")
    if quality.has_uneven_blur:
        return say("Focus again, close the aperture a little, or square the camera to the stage.")
    if calibration.lens == "pinhole":
        return say(
            "Give each part its chamfer and the tolerance of its face width. A telecentric lens would need neither."
        )
    if _size_u_um(seen) < _WORTH_MENDING_UM:
        return say("No change is needed. This light is good enough for the station.")
    face_mm = setup.part.face_width_mm or 0.0
    if all(abs((each.thickness_mm or 0) - face_mm) > _OTHER_THICKNESS * face_mm for each in calibration.edge_offsets):
        return say("Store the offset of a ring about {face_mm:g} mm thick, as this part is.", face_mm=face_mm)
    if light.has_fringe:
        return say("Focus on the middle of the part's face, and then measure the ring.")
    return say("Use collimated light. On a diffuse panel, the edge moves with the finish of the wall.")


def _size_u_um(seen: Seen) -> float:
    """A size has two edges."""
    return (
        2e3 * COVERAGE_FACTOR * seen.outline.toothed.edge_offset.sigma_mm if seen.outline.toothed.edge_offset else 0.0
    )
