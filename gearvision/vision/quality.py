"""How good the image is along a part's edge, and what to change if it is not."""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array, middle
from gearvision.base.notices import Notice
from gearvision.vision.facet import Edge
from gearvision.vision.light import Light, light_warnings, measure_light
from gearvision.vision.picture import likely_full_scale
from gearvision.vision.silhouette import FRONT_LIT_TEXTURE, Silhouette

SOFT_FOCUS_PX = 3.0


@dataclass(frozen=True)
class ImageQuality:
    """Contrast is a share of full scale; `saturated` is the share of the edge whose bright side is clipped."""

    saturated: float
    contrast: float
    blur_px: float
    edge_noise_px: float
    light: Light | None = None


def inspect_quality(
    pixels: Array, grey: Array, full_scale: int | None, silhouette: Silhouette, edge: Edge
) -> tuple[ImageQuality, list[Notice]]:
    every = max(len(edge.points_px) // 400, 1)
    points, across = edge.points_px[::every], edge.normals[::every] * (3 * edge.blur_px + 1.5)
    colours = [_levels(pixels, points + side * across).reshape(len(points), -1) for side in (1, -1)]
    bright, dark, on_edge = (_levels(grey, points + side * across) for side in (1, -1, 0))
    contrast = max(middle(bright - dark), 1e-9)
    full_scale = full_scale or likely_full_scale(int(colours[0].max()), grey.dtype)
    # Ten to fourteen bits stored at the top of sixteen saturate a little below 65535, and JPEG rings below 255.
    saturated = float((colours[0].max(1) >= 0.99 * full_scale).mean())
    light = measure_light(grey, edge, silhouette.dark, saturated)
    quality = ImageQuality(saturated, contrast / full_scale, edge.blur_px, edge.noise_px, light)

    notices = []
    tint = np.ptp(np.median(colours[0] - colours[1], axis=0)) / contrast
    part_is_lit = silhouette.dark and middle(dark) > 0.5 * middle(bright)
    is_tinted = tint > 0.2 and np.ptp(np.median(colours[1], axis=0)) > contrast / 5
    # Only a negative of a backlit image shows a bright part without any detail.
    if silhouette.texture > (FRONT_LIT_TEXTURE if silhouette.dark else FRONT_LIT_TEXTURE / 5):
        message = "The part is lit from the front, so the image is not fit for grading. Light it from behind only."
        notices.append(Notice("front_lit", message, "no_grade"))
    elif part_is_lit or is_tinted:
        message = (
            "Light passes through or off the part, so its edge is not a true silhouette and the image is not fit for "
            "grading. Shut out room light, or use a colour of backlight that the part blocks."
        )
        notices.append(Notice("not_a_silhouette", message, "no_grade"))
    if (np.abs(on_edge - (bright + dark) / 2) < 0.35 * contrast).mean() < 0.15:
        message = "The image has been thresholded, so edges are known only to a pixel. Use the camera's grey image."
        notices.append(Notice("thresholded", message, "no_grade"))
    else:
        notices += light_warnings(light, saturated)
    if quality.contrast < 0.1:
        message = f"The contrast is only {quality.contrast:.0%} of full scale. Lengthen the exposure or add light."
        notices.append(Notice("low_contrast", message, "no_pass" if contrast < 25 else "note"))
    if edge.blur_px > SOFT_FOCUS_PX:
        message = f"The edge is blurred over {edge.blur_px:.1f} px. Focus the lens, and keep the part still."
        notices.append(Notice("out_of_focus", message, "no_pass"))
    if edge.noise_px > 0.12:
        message = f"The edge scatters by {edge.noise_px:.2f} px. Add light, lower the gain or average frames."
        notices.append(Notice("noisy", message, "no_pass" if edge.noise_px > 0.3 else "note"))
    return quality, notices


def _levels(image: Array, points: Array) -> Array:
    x, y = np.rint(points).astype(int).T
    return image[np.clip(y, 0, len(image) - 1), np.clip(x, 0, image.shape[1] - 1)].astype(float)
