"""The least-squares fit of a lens model to the views, with its uncertainty and a test on points left out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial import KDTree

from gearvision.base.arrays import TAU, Array, direction, middle
from gearvision.calibration.detection import BoardView
from gearvision.calibration.lens_models import LensModel
from gearvision.calibration.plane_map import distortion, half_diagonal, normalise, transform

_FOLDS = 4
_LEAST_SIGMA_PX = 0.002


@dataclass(frozen=True)
class Adjustment:
    """`modes` (count, unknowns) are independent standard errors. Residuals (n, 2) run through all views in turn."""

    unknowns: Array
    modes: Array
    residuals_px: Array
    used: Array
    held_out_px: float

    @property
    def rms_px(self) -> float:
        return float(np.sqrt((self.residuals_px[self.used] ** 2).sum(1).mean()))


class _Problem:
    def __init__(self, model: LensModel, views: Sequence[BoardView]) -> None:
        self.model, self.scale = model, half_diagonal(views[0].image_size)
        self.view = np.repeat(np.arange(len(views)), [len(view.board_mm) for view in views])
        self.board = np.vstack([view.board_mm for view in views])
        self.seen = normalise(np.vstack([view.points_px for view in views]), views[0].image_size)

    def project(self, unknowns: Array, points_mm: Array) -> Array:
        u, v = transform(self.model.homographies(unknowns)[self.view].T, points_mm[..., 0], points_mm[..., 1])
        du, dv = distortion(unknowns[:7], u, v)
        return np.stack([u + du, v + dv], axis=-1)

    def residuals_px(self, unknowns: Array) -> Array:
        return (self.seen - self.project(unknowns, self.board)) * self.scale

    def solve(self, start: Array, used: Array, sigma_px: float) -> tuple[Array, Array]:
        """The unknowns, and the Jacobian of the weighted residuals."""

        def weighted(unknowns: Array) -> Array:
            prior = (unknowns - self.model.prior_mean) / self.model.prior_sigma
            return np.append(self.residuals_px(unknowns)[used] / sigma_px, prior)

        fit = least_squares(weighted, start, x_scale="jac", method="lm", max_nfev=40 * len(start))
        return fit.x, fit.jac

    def centre_dots(self, unknowns: Array, radius_px: float) -> None:
        """Perspective and distortion make a dot's image lopsided, so its middle is not the image of its middle."""
        centres = self.project(unknowns, self.board)
        stretch = middle(np.hypot(*(self.project(unknowns, self.board + 1e-3) - centres).T)) / (2**0.5 * 1e-3)
        ring = direction(np.arange(24) * TAU / 24)[:, None] * radius_px / self.scale / stretch
        rim = self.project(unknowns, self.board + ring) - centres
        following = np.roll(rim, -1, 0)
        area = rim[..., :1] * following[..., 1:] - rim[..., 1:] * following[..., :1]
        self.seen = self.seen - ((rim + following) * area).sum(0) / (3 * area.sum(0))


def adjust(model: LensModel, views: Sequence[BoardView]) -> Adjustment:
    problem = _Problem(model, views)
    used = np.ones(len(problem.view), bool)
    unknowns, _ = problem.solve(model.start, used, 0.1)
    if views[0].dot_px:
        problem.centre_dots(unknowns, views[0].dot_px)
    for _ in range(3):
        misses = np.hypot(*problem.residuals_px(unknowns).T)
        used = misses < max(6 * middle(misses), 0.05)
        freedom = max(2 * used.sum() - len(unknowns), 1)
        sigma = max(float(np.sqrt((misses[used] ** 2).sum() / freedom)), _LEAST_SIGMA_PX)
        unknowns, jacobian = problem.solve(unknowns, used, sigma)
    residuals = problem.residuals_px(unknowns)

    fold = np.random.default_rng(0).permutation(len(used)) % _FOLDS
    held_out = [
        problem.residuals_px(problem.solve(unknowns, used & (fold != at), sigma)[0])[used & (fold == at)]
        for at in range(_FOLDS)
    ]
    sizes = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-12)
    _, strengths, axes = np.linalg.svd(jacobian / sizes, full_matrices=False)
    modes = axes / np.maximum(strengths, 1e-9)[:, None] / sizes * _clumping(problem, residuals, used)
    return Adjustment(unknowns, modes, residuals, used, float(np.sqrt((np.vstack(held_out) ** 2).sum(1).mean())))


def _clumping(problem: _Problem, residuals: Array, used: Array) -> float:
    """How much wider the errors are because neighbouring residuals agree, as where the model misses something."""
    places, residuals = np.column_stack([problem.board, 1e6 * problem.view])[used], residuals[used]
    neighbours = residuals[KDTree(places).query(places, 2)[1][:, 1]]
    agreement = float(np.clip((residuals * neighbours).sum() / max((residuals**2).sum(), 1e-30), 0, 0.8))
    return (1 + agreement) / (1 - agreement)
