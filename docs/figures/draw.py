"""Draws the manual's diagrams into this folder: python docs/figures/draw.py"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.patches import Polygon, Rectangle

from gearvision.base.arrays import direction
from gearvision.evaluation.flanks.profile_range import profile_range_mm
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.reports.charts.chart import COLOURS
from gearvision.simulation.gear import SimulatedGear

LEFT, RIGHT, INK, FAINT, RED = (COLOURS[role] for role in ("left", "right", "main", "faint", "limit"))
STEEL = "#dde2e8"
ARROW = {"arrowstyle": "->", "color": INK, "lw": 1}


def canvas(width, height):
    figure, axes = plt.subplots(figsize=(width, height), layout="constrained")
    axes.set(aspect="equal")
    axes.axis("off")
    return figure, axes


def arc(axes, radius, start, end, **style):
    axes.plot(*(radius * direction(np.linspace(start, end, 200))).T, **style)


def conventions():
    gear = SimulatedGear(nominal=Nominal(12, 1.0, profile_shift=0.3), rotation_deg=6, bore_mm=4)
    figure, axes = canvas(6.4, 4.4)
    axes.add_patch(Polygon(gear.outline(0.02), fc=STEEL, ec=FAINT))
    axes.add_patch(Polygon(gear.bore(0.02), fc="white", ec=FAINT))
    flanks = gear.flank_points(np.linspace(gear.start_roll_mm, gear.tip_roll_mm, 30))
    for side, colour, name, place in ((0, LEFT, "left flank", (-5, 7.8)), (1, RIGHT, "right flank", (4.2, 7.8))):
        axes.plot(*flanks[side, 0].T, color=colour, lw=3)
        axes.annotate(name, flanks[side, 0, 22], place, color=colour, arrowprops=ARROW)
    for tooth in range(12):
        axes.text(*(4.4 * direction(np.radians(6 + 30 * tooth))), str(tooth + 1), ha="center", va="center")
    arc(axes, 6.3, 0, 2 * np.pi, color=INK, lw=0.6, ls="--")
    arc(axes, 6.3, np.radians(73.5), np.radians(103.5), color=RED, lw=3)
    axes.annotate("pitch 4, between the right\nflanks of teeth 3 and 4", (6.3, 0.6), (8, 1.5), arrowprops=ARROW)
    axes.annotate("measurement circle", 6.3 * direction(np.radians(141)), (8, -6), arrowprops=ARROW)
    axes.annotate("datum", (0, 0), (-0.9, -1.3), arrowprops=ARROW)
    axes.plot(0, 0, "+", color=INK)
    axes.set(xlim=(-8, 15), ylim=(-7.8, 8.6))
    return figure


def profile_range():
    nominal = Nominal(30, 1.0)
    gear = SimulatedGear(nominal=nominal, rotation_deg=0, tip_rounding_mm=0.1)
    low, high, _ = profile_range_mm(nominal, Part(tolerance_class=7), 0)
    start, end = nominal.roll_mm(low), nominal.roll_mm(high)
    figure, axes = canvas(6.8, 3.6)
    outline = gear.outline(0.005)
    one_tooth = outline[: len(outline) // 30]
    axes.add_patch(Polygon([(-1.44, 13.4), *one_tooth, (1.44, 13.4)], fc=STEEL, ec=FAINT))
    circles = {
        "tip, da": nominal.tip_radius_mm,
        "tip form, 0.15 modules lower": high,
        "measurement, da − 2m": 15,
        "control: contact with a rack starts": low,
        "base": nominal.base_radius_mm,
        "root, df": nominal.root_radius_mm,
    }
    for name, radius in circles.items():
        arc(axes, radius, -0.11, 1.6 / radius, color=INK, lw=0.6, ls="--")
        axes.text(1.68, np.sqrt(radius**2 - 1.6**2), name, va="center", fontsize=9)
    evaluated = start + 0.95 * (end - start)
    for first, last, colour in ((start, evaluated, LEFT), (evaluated, end, RED)):
        axes.plot(*gear.flank_points(np.linspace(first, last, 40))[0, 0].T, color=colour, lw=3)
    axes.annotate("Lα: 95 % of\nthe roll length", (-0.86, 14.75), (-2.75, 14.55), color=LEFT, arrowprops=ARROW)
    axes.annotate("only plus\nmaterial counts", (-0.48, 15.79), (-2.75, 15.6), color=RED, arrowprops=ARROW)
    axes.set(xlim=(-2.8, 4.2), ylim=(13.4, 16.2))
    return figure


def integrated_error():
    figure, rows = plt.subplots(3, figsize=(6.6, 4.8), sharex=True, sharey=True, layout="constrained")
    along, places = np.linspace(-0.8, 0.8, 161), [0, 2, 3.2, 0.5, -1.5]
    shapes = [slope * along - 3 * along**2 for slope in (0.5, -1, 0.8, 1.5, -0.5)]
    turn = np.linspace(1, 5, 801)
    highest = np.max([np.interp(turn, at + along, shapes[at - 1] + places[at - 1], -9, -9) for at in range(1, 6)], 0)
    for tooth, (shape, place) in enumerate(zip(shapes, places, strict=True), 1):
        rows[0].plot(tooth + along, shape, color=LEFT)
        rows[1].plot(tooth + along, shape + place, color=LEFT)
        rows[1].plot([tooth, tooth], [0, place], color=RIGHT, marker="o", markevery=[1])
        rows[2].plot(tooth + along, shape + place, color=FAINT)
    rows[2].plot(turn, highest, color=LEFT, lw=2.5)
    rows[2].annotate("", (5.85, highest.min()), (5.85, highest.max()), arrowprops=ARROW | {"arrowstyle": "<->"})
    rows[2].text(5.9, 0.3, "F′i")
    titles = (
        "Each flank's profile deviation ÷ cos α",
        "Plus its cumulative pitch deviation",
        "The highest is in contact",
    )
    for axes, title in zip(rows, titles, strict=True):
        axes.set_title(title, loc="left", fontsize=10)
        axes.set_ylabel("µm")
        axes.spines[["top", "right"]].set_visible(False)
    rows[2].set(xlabel="Rotation, by the tooth in contact", xticks=range(1, 6), xlim=(0.1, 6.2))
    return figure


def bench():
    figure, axes = canvas(6.6, 4.2)
    parts = {
        "monochrome camera, gamma 1": Rectangle((-1, 7), 2, 1.3, fc=INK),
        "telecentric lens": Polygon(
            [(-0.6, 7), (0.6, 7), (0.6, 6.2), (2.4, 5.2), (2.4, 4), (-2.4, 4), (-2.4, 5.2), (-0.6, 6.2)],
            fc=STEEL,
            ec=INK,
        ),
        "gear: its shadow is the envelope of its face": Rectangle((-1.5, 1.7), 3, 0.6, fc=FAINT, ec=INK),
        "glass stage, square to the lens": Rectangle((-3, 1.4), 6, 0.3, fc="#cfe6f7", ec=INK),
        "collimated backlight of one colour": Rectangle((-2.4, -0.6), 4.8, 1, fc="#d9f2d0", ec=INK),
    }
    for (name, shape), height in zip(parts.items(), (7.6, 4.7, 2.3, 1.4, -0.1), strict=True):
        axes.add_patch(shape)
        axes.text(3.4, height, name, va="center")
    axes.add_patch(Rectangle((-0.35, 1.7), 0.7, 0.6, fc="white", ec=INK))
    for x in np.arange(-2.1, 2.2, 0.7):
        axes.annotate("", (x, 1.7 if 0.4 < abs(x) < 1.5 else 4), (x, 0.4), arrowprops=ARROW | {"color": "#15803d"})
    axes.set(xlim=(-3.2, 12), ylim=(-0.8, 8.5))
    return figure


def uncertainty():
    """Why a term is the root mean square change about the measured value: noise makes a largest value too large."""
    rng = np.random.default_rng(0)
    figure, pair = plt.subplots(1, 2, figsize=(6.8, 2.6), sharey=True, layout="constrained")
    for axes, size, title in zip(
        pair, (4.0, 0.3), ("Errors well above the noise", "Errors like the noise"), strict=True
    ):
        pitch = rng.normal(0, size, 20)
        changes = np.abs(pitch + rng.normal(0, 0.3, (20000, 20))).max(1) - np.abs(pitch).max()
        axes.hist(changes, np.linspace(-1.2, 1.2, 60), color=FAINT, weights=np.full(20000, 0.005))
        for side in (-2, 2):
            axes.axvline(side * np.sqrt((changes**2).mean()), color=RED, ls="--")
        axes.set_title(title, fontsize=10)
        axes.set_xlabel("Change of fp (µm); dashed: ± U")
        axes.spines[["top", "right"]].set_visible(False)
    pair[0].set_ylabel("Simulated draws (%)")
    return figure


def perspective():
    """A sketch: a fillet and a flank, far from the lens, whose top edge is seen farther out than their foot."""
    x, outwards = np.linspace(0, 10, 1000), 1.2

    def wall(place):
        return 2.4 * np.exp(-place / 1.1) + 1.5 * np.exp(-(((place - 5.6) / 2.6) ** 2))

    shadow = np.max([wall(x - shift) for shift in np.linspace(0, outwards, 60)], axis=0)
    figure, axes = canvas(6.8, 3.0)
    axes.fill_between(x, -0.9, shadow, color=STEEL, lw=0)
    axes.plot(x, wall(x), color=LEFT)
    axes.plot(x, wall(x - outwards), color=RIGHT)
    axes.annotate("the wall's foot", (7.6, wall(7.6)), (4.9, 0.25), color=LEFT, arrowprops=ARROW)
    axes.annotate("its top", (8.8, wall(8.8 - outwards)), (9, 1.6), color=RIGHT, arrowprops=ARROW)
    axes.annotate("the shadows cross, and\nhide the wall between", (2.87, 0.68), (2.1, 2.3), arrowprops=ARROW)
    axes.annotate("a straight piece: all of it is\none point of the wall", (6.2, 1.5), (5.7, 2.3), arrowprops=ARROW)
    axes.annotate("towards the point below the lens", (0.6, -0.5), (1.6, -0.58), arrowprops=ARROW)
    axes.set(xlim=(0.4, 10), ylim=(-0.9, 3.1))
    return figure


def handshake():
    rows = {
        "Stage": [(0, "gear A"), (4.3, ""), (5.3, "gear B")],
        "Controller: number": [(0, "6"), (1, "7"), (6.3, "8")],
        "Station: state": [(0, "ready"), (1.2, "busy"), (3.2, "ready"), (6.5, "busy"), (8.5, "ready")],
        "Station: answered": [(0, "6"), (1.2, "0"), (3.2, "7"), (6.5, "0"), (8.5, "8")],
        "Station: verdict": [(0, "of 6"), (1.2, "0"), (3.2, "1, pass"), (6.5, "0"), (8.5, "2, fail")],
    }
    figure, axes = canvas(7.2, 2.9)
    for row, (name, changes) in enumerate(rows.items()):
        y = -0.9 * row
        axes.text(-0.2, y, name, ha="right", va="center")
        for (start, text), (end, _) in zip(changes, [*changes[1:], (10, "")], strict=True):
            corners = [
                (start, y),
                (start + 0.1, y + 0.3),
                (end - 0.1, y + 0.3),
                (end, y),
                (end - 0.1, y - 0.3),
                (start + 0.1, y - 0.3),
            ]
            axes.add_patch(Polygon(corners, fc="white" if text in ("", "0", "busy") else STEEL, ec=INK, lw=0.8))
            axes.text((start + end) / 2, y, text, ha="center", va="center")
    for x, words in ((1.2, "the exposure\nfollows this"), (3.2, "the record is\non the disk")):
        axes.annotate(words, (x, -3.9), (x, -5), ha="center", color=LEFT, arrowprops=ARROW)
    axes.set(xlim=(-3.2, 10.1), ylim=(-5.1, 0.4))
    return figure


if __name__ == "__main__":
    for draw in (conventions, profile_range, integrated_error, bench, uncertainty, perspective, handshake):
        draw().savefig(
            Path(__file__).with_name(f"{draw.__name__.replace('_', '-')}.png"), dpi=110, metadata={"Software": None}
        )
