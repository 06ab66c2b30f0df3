"""Far fields as sums of Hansen's vector spherical waves K_smn, and the reverse.

Everything here is in his e^(−iωt), and each wave's square integrates to 4π. Coefficients are shaped
(2, N + 1, 2M + 1): TE then TM, the degree n, and the order m from −M to M.
"""

from collections.abc import Iterator

import numpy as np

from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.progress import Progress, silent
from arraysmith.numerics.nonuniform import series_at

HIGHEST_DEGREE = 1800
"""Beyond it, the sinᵐθ that starts the recurrence underflows where it still matters."""
_MOST_DIRECT = 300


def _waves(degree: int, order: int, theta: Reals) -> Iterator[tuple[int, slice, Complexes, Reals, Reals]]:
    """For each n: its columns among the orders, each one's factor, and m P̄/sin θ and dP̄/dθ shaped (m, θ)."""
    m = np.arange(1, max(order, 1) + 1)[:, None]
    cosine, sine = np.cos(theta), np.sin(theta)
    firsts = np.sqrt((m + 0.5) * np.cumprod(1 - 0.5 / m, axis=0)) * sine ** (m - 1)
    now, before = np.zeros_like(firsts), np.zeros_like(firsts)  # P̄/sin θ, which is finite at the poles
    for n in range(1, degree + 1):
        low = m[: n - 1]
        older = np.sqrt(((n - 1) ** 2 - low**2) / abs(4 * (n - 1) ** 2 - 1)) * before[: n - 1]
        before[: n - 1] = np.sqrt((4 * n**2 - 1) / (n**2 - low**2)) * (cosine * now[: n - 1] - older)
        now, before = before, now
        if n <= len(m):
            now[n - 1] = firsts[n - 1]
        top = min(n, order)
        turning = m[:top] * now[:top]
        slope = n * cosine * now[:top] - np.sqrt((2 * n + 1) * (n**2 - m[:top] ** 2) / (2 * n - 1)) * before[:top]
        axial = -np.sqrt(n * (n + 1)) * sine * now[:1]
        factors = np.sqrt(2 / (n * (n + 1))) * (-1j) ** (n % 4) * (-1) ** np.maximum(np.arange(-top, top + 1), 0)
        yield (
            n,
            slice(order - top, order + top + 1),
            factors,
            np.concatenate([-turning[::-1], np.zeros_like(axial), turning]),
            np.concatenate([slope[::-1], axial, slope]),
        )


def expand(
    field: Complexes, theta: Reals, weights: Reals, degree: int, order: int, progress: Progress = silent
) -> Complexes:
    """The coefficients of a field shaped (2, θ, φ), at equal steps of φ from 0. `weights` integrate over cos θ."""
    harmonics = np.fft.fft(field, norm="forward")[..., np.arange(-order, order + 1)] * weights[:, None] / 2
    parts = np.ascontiguousarray(harmonics.transpose(2, 1, 0)).view(float)
    coefficients = np.zeros((2, degree + 1, 2 * order + 1), complex)
    for n, columns, factors, turning, slope in _waves(degree, order, theta):
        progress("Expanding in spherical waves", (n / degree) ** 2)
        turned, sloped = ((shape[:, None] @ parts[columns])[:, 0].view(complex).T for shape in (turning, slope))
        coefficients[:, n, columns] = factors.conj() * [turned[0] - 1j * sloped[1], sloped[0] - 1j * turned[1]]
    return coefficients


class WaveSum:
    """Σ Q K in any direction. Round a great circle through the poles it is a Fourier series, as it is in φ."""

    def __init__(self, coefficients: Complexes, progress: Progress = silent) -> None:
        degree, order = coefficients.shape[1] - 1, coefficients.shape[2] // 2
        theta = np.linspace(0, np.pi, degree + 2)
        parts = np.zeros((2 * order + 1, len(theta), 4))
        for n, columns, factors, turning, slope in _waves(degree, order, theta):
            progress("Summing spherical waves", (n / degree) ** 2)
            te, tm = factors * coefficients[:, n, columns]
            weights = np.stack([te, 1j * tm, tm, 1j * te], axis=1).view(float).reshape(-1, 2, 4)
            parts[columns] += np.stack([turning, slope], axis=-1) @ weights
        front = parts.view(complex).transpose(2, 1, 0)
        behind = front[:, -2:0:-1] * (-1.0) ** np.arange(1 - order, order + 2)
        series = np.fft.fft(np.concatenate([front, behind], axis=1), axis=1, norm="forward")
        self._in_theta, self._in_phi = np.arange(-degree, degree + 1), np.arange(-order, order + 1)
        self._series = np.ascontiguousarray(series[:, self._in_theta])

    def __call__(self, theta: Reals, phi: Reals) -> Complexes:
        """The θ and φ components, shaped (2, directions), at flat arrays of angles in radians."""
        known = np.isfinite(theta + phi)
        theta, phi = theta[known] % (2 * np.pi), phi[known] % (2 * np.pi)
        field = np.full((2, len(known)), np.nan, complex)
        if len(theta) > _MOST_DIRECT:
            field[:, known] = series_at(self._series, [theta, phi])
        else:
            rings = np.exp(1j * np.outer(theta, self._in_theta)) @ self._series
            field[:, known] = (rings * np.exp(1j * np.outer(phi, self._in_phi))).sum(axis=-1)
        return field
