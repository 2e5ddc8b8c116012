"""The causes in the words of the trade: shrinkage and wire offset for a mould, infeed for a hob."""

import math
from dataclasses import dataclass

import numpy as np

from gearvision.correction.causes import WORTH_A_CHANGE_UM, Cause, Key, worst_um
from gearvision.correction.cavity import Cavity, core_change
from gearvision.correction.gears import ToolGears
from gearvision.correction.layings import fixes_the_turn
from gearvision.correction.smoothing import CLEAR_SIGMAS
from gearvision.correction.target import FLANK
from gearvision.evaluation.uncertainty.budget import COVERAGE_FACTOR
from gearvision.gear.characteristics import SIDES
from gearvision.messages import cautions
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say, sentences

TITLES: dict[Key, str] = {
    "scale": say("Scale"),
    "thickness": say("Tooth thickness"),
    "pressure_angle": say("Pressure angle"),
    "tip": say("Tip diameter"),
    "root": say("Root diameter"),
    "eccentricity": say("Eccentricity"),
    "ovality": say("Ovality"),
}
_NEED_AN_EDGE_OFFSET = ("thickness", "tip", "root")
_TIP_AND_ROOT = np.array([0, 0, 1, 1])  # among the signs


@dataclass(frozen=True)
class Burr:
    """A burr that so many of the `gears` have in one place. `side` is None for a tip or a root."""

    tooth: int
    side: str | None
    gears: int


@dataclass(frozen=True, kw_only=True)
class Advice:
    """The field names are the keys of the JSON. A value is None if the gears cannot give it.

    `wire_offset_um` is the steel to cut from every flank of a cavity, and `infeed_um` how much deeper to feed a hob.
    `unexplained_um` is the most that the tool adds to a flank beyond all causes.
    """

    part: str
    gears: int
    simulated: bool
    shrinkage_percent: float | None
    shrinkage_uncertainty_percent: float | None
    scale_percent: float | None
    thickness_um: float | None
    pressure_angle_deg: float | None
    eccentricity_um: float | None
    ovality_um: float | None
    wire_offset_um: float | None
    infeed_um: float | None
    worst_flank_um: float | None
    unexplained_um: float
    needs_a_change: bool
    teeth_matched_by: str | None
    causes: tuple[Cause, ...]
    burrs: tuple[Burr, ...]
    advice: tuple[str, ...]
    notes: tuple[str, ...]


def advise(gears: ToolGears, cavity: Cavity | None = None) -> Advice:
    """Say what to change. With the cavity's drawing, the advice includes the shrinkage."""
    causes = _causes(gears)
    values = {cause.key: cause.value for cause in causes}
    named = [cause for cause in causes if cause.is_named]
    is_a_mould = bool(cavity or gears.part.cavities or gears.records[0].identity.cavity)
    shrinkage, shrinkage_uncertainty = _shrinkage_percent(gears, cavity)
    unexplained_um, is_uneven = _unexplained_um(gears)
    burrs = _burrs(gears, cavity)
    texts = [_words_for(cause, gears, is_a_mould) for cause in named]
    if in_doubt := {key for cause in causes if cause.rivals for key in (cause.key, *cause.rivals)}:
        titles = joined(title for key, title in TITLES.items() if key in in_doubt)
        texts.append(
            say("Some of the deviation has causes that these gears cannot tell apart: {titles}.", titles=titles)
        )
    if is_uneven:
        texts.append(
            say(
                "The tool also makes flanks that are up to {um:.0f} µm off in ways that no single setting explains.",
                um=unexplained_um,
            )
        )
    needs_a_change = bool(texts)
    if change_um := core_change(gears)[1]:
        texts.append(
            say("Change the size of the bore or rim by {um:+.0f} µm, to the middle of its limits.", um=change_um)
        )
    texts += [_burr_words(burr, gears, cavity) for burr in burrs]
    texts = texts or [
        say("Change nothing. No cause is clearly larger than its uncertainty and the scatter between the gears.")
    ]
    if shrinkage is not None:
        texts.insert(0, say("The gears are {percent:.2f} % smaller than the cavity's drawing.", percent=shrinkage))
    wire_offset_um, infeed_um = _settings_um(values["thickness"], gears) if "thickness" in values else (None, None)
    return Advice(
        part=gears.part.name,
        gears=len(gears.records),
        simulated=any(record.measurement.simulated for record in gears.records),
        shrinkage_percent=shrinkage,
        shrinkage_uncertainty_percent=shrinkage_uncertainty,
        scale_percent=values["scale"],
        thickness_um=values.get("thickness"),
        pressure_angle_deg=values["pressure_angle"],
        eccentricity_um=values.get("eccentricity"),
        ovality_um=values["ovality"],
        wire_offset_um=wire_offset_um,
        infeed_um=infeed_um,
        worst_flank_um=None if gears.lacks_an_edge_offset else worst_um(gears.fit.gears_um[..., FLANK]),
        unexplained_um=unexplained_um,
        needs_a_change=needs_a_change,
        teeth_matched_by=gears.match.by or None,
        causes=tuple(causes),
        burrs=tuple(burrs),
        advice=tuple(texts),
        notes=tuple(_notes(gears, cavity)),
    )


def _causes(gears: ToolGears) -> list[Cause]:
    """List the causes that can be given. A root with no limit may be as deep as its designer liked."""
    causes = gears.fit.causes(has_a_datum=all(each.datum.kind != "teeth" for each in gears.sections))
    left_out = set(_NEED_AN_EDGE_OFFSET) if gears.lacks_an_edge_offset else set()
    if "root_diameter" not in gears.target.aim.limits:
        left_out.add("root")
    return [cause for cause in causes if cause.key not in left_out]


def _shrinkage_percent(gears: ToolGears, cavity: Cavity | None) -> tuple[float | None, float | None]:
    """Give the shrinkage from the drawing to the gears by the sum of their tip and root radii, and its U."""
    if cavity is None or gears.lacks_an_edge_offset:
        return None, None
    gear, fit = gears.target.gear, gears.fit
    beyond_mm = gear.outward * float(fit.mean[: len(_TIP_AND_ROOT)] @ _TIP_AND_ROOT) / 1e3
    sigma_mm = math.sqrt(_TIP_AND_ROOT @ fit.covariance @ _TIP_AND_ROOT) / 1e3
    share = (gear.tip_radius_mm + gear.root_radius_mm + beyond_mm) / cavity.tip_and_root_mm
    return 100 * (1 - share), 100 * COVERAGE_FACTOR * sigma_mm / cavity.tip_and_root_mm


def _unexplained_um(gears: ToolGears) -> tuple[float, bool]:
    """Give the most that the tool adds to a flank beyond the causes, and whether that stands clear of the scatter."""
    beyond_um = np.array([gears.fit.beyond_the_signs_um(each) for each in (gears.mean_um, *gears.fit.gears_um)])
    most_um = float(np.abs(beyond_um[0, ..., FLANK]).max())
    scatter_um = float((beyond_um[1:] - beyond_um[0])[..., FLANK].std())
    return most_um, len(gears.records) > 1 and most_um > max(WORTH_A_CHANGE_UM, CLEAR_SIGMAS * scatter_um)


def _settings_um(thicker_um: float, gears: ToolGears) -> tuple[float, float]:
    """Give the change of a wire's offset and of a hob's infeed. An infeed of Δ thins a tooth by 2Δ tan α."""
    angle = gears.target.gear.transverse_pressure_angle
    return -thicker_um * math.cos(angle) / 2, thicker_um / (2 * math.tan(angle))


def _words_for(cause: Cause, gears: ToolGears, is_a_mould: bool) -> str:
    """Word a cause for a mould. Gears that name no cavity may have been hobbed, and are told of both."""
    size = abs(cause.value)
    if cause.key == "scale" and cause.value < 0:
        return say(
            "The whole gear is {percent:.2f} % too small. In a mould, allow that much more shrinkage.", percent=size
        )
    if cause.key == "scale":
        return say(
            "The whole gear is {percent:.2f} % too large. In a mould, allow that much less shrinkage.", percent=size
        )
    if cause.key == "thickness":
        return _thickness_words(cause.value, gears, is_a_mould)
    if cause.key == "pressure_angle":
        return say("The pressure angle is off by {deg:+.2f}°. Check the profile of the tool.", deg=cause.value)
    if cause.key == "tip":
        return say("The tip diameter alone is off by {um:+.0f} µm.", um=cause.value)
    if cause.key == "root":
        return say("The root diameter alone is off by {um:+.0f} µm.", um=cause.value)
    if cause.key == "eccentricity" and is_a_mould:
        return say("The core is {um:.0f} µm off the centre of the teeth.", um=size)
    if cause.key == "eccentricity":
        return say("The blank is {um:.0f} µm off centre. Check the arbor and its fit in the bore.", um=size)
    if is_a_mould:
        return say("The gear is {um:.0f} µm oval. Look at the gates and the cooling.", um=size)
    return say("The gear is {um:.0f} µm oval. Check whether the clamping squeezes the blank.", um=size)


def _thickness_words(thicker_um: float, gears: ToolGears, is_a_mould: bool) -> str:
    wire_um, infeed_um = map(abs, _settings_um(thicker_um, gears))
    if thicker_um > 0:
        fault = say("The teeth are {um:.0f} µm too thick.", um=thicker_um)
        hob = say("On a hobber, feed the hob {um:.0f} µm deeper.", um=infeed_um)
        wire = say("In a mould, change the wire's offset to leave {um:.1f} µm more steel on each flank.", um=wire_um)
    else:
        fault = say("The teeth are {um:.0f} µm too thin.", um=-thicker_um)
        hob = say("On a hobber, feed the hob {um:.0f} µm less deep.", um=infeed_um)
        wire = say("In a mould, change the wire's offset to cut {um:.1f} µm more steel from each flank.", um=wire_um)
    return sentences(fault, "" if is_a_mould else hob, wire)


def _burrs(gears: ToolGears, cavity: Cavity | None) -> list[Burr]:
    """List the places at which most gears have a burr, by the drawing's numbers if those are known."""
    if not gears.match.by or len(gears.records) < 2:
        return []
    counts = (gears.burrs_um > 0).sum(0)
    if cavity and len(cavity.layings) == 1:
        counts = cavity.layings[0].of(counts)
    is_common = counts > len(gears.records) / 2
    return [
        Burr(
            int(at) + 1, None if is_common[:, at].all() else SIDES[is_common[:, at].argmax()], int(counts[:, at].max())
        )
        for at in np.flatnonzero(is_common.any(0))
    ]


def _burr_words(burr: Burr, gears: ToolGears, cavity: Cavity | None) -> str:
    place = joined([say("tooth {tooth}", tooth=burr.tooth), term(burr.side) if burr.side else ""])
    fault = say(
        "The tool makes a burr on {place}: {count} of {total} gears have it.",
        place=place,
        count=burr.gears,
        total=len(gears.records),
    )
    if cavity and len(cavity.layings) == 1:
        return sentences(
            fault,
            say("In the drawing, that tooth is {deg:.0f}° clockwise of 12 o'clock.", deg=cavity.angle_deg(burr.tooth)),
        )
    return sentences(fault, say("The teeth are numbered as in record {record_id}.", record_id=gears.records[0].id[:8]))


def _notes(gears: ToolGears, cavity: Cavity | None) -> list[str]:
    """Say what limits the advice."""
    notes = []
    if gears.lacks_an_edge_offset:
        notes.append(say("The edge offset is not known, so there is no advice on thickness, diameters or shrinkage."))
    elif not gears.target.aim.has_a_thickness:
        notes.append(say("The part does not limit the thickness, so the aim is the nominal tooth, with no backlash."))
    if gears.left_out:
        notes.append(say("Damaged gears that are left out: {count}.", count=gears.left_out))
    if len(gears.records) == 1:
        notes.append(say("One gear cannot show which of its errors the next gear will share."))
    elif not gears.match.by:
        notes.append(say("The teeth of these gears could not be matched, so only what all teeth share is corrected."))
    if cavity and gears.match.by:
        notes += _drawing_notes(cavity)
    barring = (each for record in gears.records for each in record.result.warnings if each.effect != "note")
    doubts = {each.code: each.message for each in barring if not cautions.kind_of(each).of_the_gear}
    return [*notes, *doubts.values()]


def _drawing_notes(cavity: Cavity) -> list[str]:
    notes = []
    if not fixes_the_turn(cavity.layings):
        notes.append(
            say(
                "No keyway or flat matches the teeth to those of the drawing, so only what all teeth share is "
                "corrected. Up to {um:.0f} µm will stay.",
                um=cavity.uncorrected_um,
            )
        )
    elif len(cavity.layings) > 1 and cavity.uncorrected_um > WORTH_A_CHANGE_UM:
        notes.append(
            say(
                "The gears lay with either face up, and the core looks alike from both, so up to {um:.0f} µm will "
                "stay. Measure them again, all with the face up that the drawing shows.",
                um=cavity.uncorrected_um,
            )
        )
    if cavity.rests_on_the_face:
        if cavity.layings[0].is_turned_over:
            notes.append(say("The gears are taken to have lain turned over, against the drawing. Check that."))
        else:
            notes.append(say("The gears are taken to have lain as the drawing shows them. Check that."))
    return notes
