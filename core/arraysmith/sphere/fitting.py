"""Regularised least squares for the excitations of ideal elements or of real ports."""

import weakref
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.linalg

from arraysmith.fields.directions import phi_hat, theta_hat
from arraysmith.geodesic.grids import Grid
from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.progress import Progress
from arraysmith.sphere.modes import existing_modes, mode_rows


@dataclass(frozen=True, eq=False)
class Response:
    """The matrix from excitations to modes. Each excitation is scaled so that its square is its share of the cost."""

    matrix: Complexes  # (existing modes, excitations)
    degree: int

    @cached_property
    def _decomposition(self) -> tuple[Complexes, Reals, Complexes]:
        return scipy.linalg.svd(self.matrix, full_matrices=False, check_finite=False)

    def fit(self, wanted: Complexes, regularisation: float) -> Complexes:
        """Minimises |Mx − wanted|² + (regularisation · σ_max)² |x|². The result is (targets, excitations)."""
        left, sizes, right = self._decomposition
        filters = sizes / (sizes**2 + (regularisation * sizes[0]) ** 2)
        return ((wanted[:, existing_modes(self.degree)].conj() @ left * filters) @ right).conj()

    def spectra(self, excitations: Complexes) -> Complexes:
        modes = existing_modes(self.degree)
        spectra = np.zeros((len(excitations), *modes.shape), complex)
        spectra[:, modes] = excitations @ self.matrix.T
        return spectra


def mode_count(degree: int) -> int:
    return 2 * degree * (degree + 2)


def arm_directions(grid: Grid) -> Reals:
    """Of all θ arms and then all φ arms, shaped (2 × points, 3)."""
    theta, phi = grid.angles
    return np.concatenate([theta_hat(theta, phi), phi_hat(phi)])


_alive: weakref.WeakValueDictionary[tuple[Grid, float, int], Response] = weakref.WeakValueDictionary()


def ideal_response(grid: Grid, ka: float, degree: int, progress: Progress) -> Response:
    """Of infinitesimal crossed elements. An excitation is k·p over the root of the element's solid angle."""
    if (known := _alive.get((grid, ka, degree))) is not None:
        return known
    moments = arm_directions(grid) * np.sqrt(np.tile(grid.weights, 2))[:, None]
    matrix = np.empty((mode_count(degree), len(moments)), complex)
    for index, (rows, block) in enumerate(mode_rows(ka * np.tile(grid.points, (2, 1)), moments, degree)):
        progress("Projecting the elements on the modes", index / (2 * degree))
        matrix[rows] = block
    response = _alive[grid, ka, degree] = Response(matrix, degree)
    return response
