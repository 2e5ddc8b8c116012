"""The edge locator beside two common ones and the noise limit, on a disc of contrast 200."""

import math

import cv2
import numpy as np

from benchmarks.common import interleaved_ms, report
from gearvision.simulation.optics import Optics, develop, expose, shadow
from gearvision.simulation.polygons import disc
from gearvision.vision.facet import choose_template, locate_edge
from gearvision.vision.segmentation import segment
from gearvision.vision.silhouette import find_silhouettes

RADIUS_PX, CONTRAST = 400.0, 200
CENTRE_MM = np.array([0.0123, -0.0071])


def disc_image(blur_px, noise):
    optics = Optics(size=(1000, 1000), blur_px=blur_px, noise=noise, part_level=28, background_level=28 + CONTRAST)
    covered = shadow([disc(CENTRE_MM, RADIUS_PX / 50)], [], optics)
    return develop(expose(covered, optics), optics, np.random.default_rng(0)).pixels, optics.to_px(CENTRE_MM)


def facet(pixels):
    chain = next(find_silhouettes(pixels, segment(pixels))).outer
    return locate_edge(pixels, chain, choose_template(pixels, chain))


def canny(pixels):
    edges = cv2.Canny(cv2.GaussianBlur(pixels, (5, 5), 0), 50, 150)
    return np.vstack(cv2.findContours(edges, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0])[:, 0]


def marching_squares(pixels):
    from skimage.measure import find_contours  # only the benchmark needs it

    return max(find_contours(pixels, 28 + CONTRAST / 2), key=len)[:, ::-1]


def facet_errors_px(blur_px, noise):
    pixels, centre = disc_image(blur_px, noise)
    edge = facet(pixels)
    return np.hypot(*(edge.points_px - centre).T) + edge.smoothing_px**2 / (2 * RADIUS_PX) - RADIUS_PX


def noise_limit_px(blur_px, noise, template_px):
    """The Cramér–Rao bound for a blurred step, over the length of edge that the template averages."""
    width, length = math.sqrt(blur_px**2 + 1 / 12), 2 * math.sqrt(math.pi) * template_px
    return math.sqrt(noise**2 + 1 / 12) / CONTRAST * math.sqrt(2 * math.sqrt(math.pi) * width / length)


def main():
    rows = [
        [
            "Blur px",
            "Noise",
            "Limit px",
            "GearVision px",
            "find_contours px",
            "Canny px",
            "GearVision ms",
            "find_contours ms",
            "Canny ms",
        ]
    ]
    for blur, noise in ((0.7, 2), (1.1, 0.5), (1.1, 2), (1.1, 8), (2.0, 2), (3.0, 2), (3.0, 8)):
        pixels, centre = disc_image(blur, noise)
        works = {
            locator: lambda locator=locator, pixels=pixels: locator(pixels)
            for locator in (facet, marching_squares, canny)
        }
        errors = [
            facet_errors_px(blur, noise),
            *(np.hypot(*(each(pixels) - centre).T) - RADIUS_PX for each in (marching_squares, canny)),
        ]
        scatters = [
            noise_limit_px(blur, noise, facet(pixels).template_px),
            *(np.sqrt(np.mean(each**2)) for each in errors),
        ]
        rows.append(
            [
                blur,
                noise,
                *(f"{each:.3f}" for each in scatters),
                *(f"{ms:.1f}" for ms in interleaved_ms(works, 9).values()),
            ]
        )
    report("RMS error of one edge point, and the time to find them all in 1 megapixel", rows)
