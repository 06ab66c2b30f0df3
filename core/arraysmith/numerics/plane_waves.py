"""Sums of plane waves from scattered points: directly for small jobs, by a non-uniform transform for large ones."""

import numpy as np

from arraysmith.model.constants import Complexes, Reals
from arraysmith.numerics.compiled import summing_kernel
from arraysmith.numerics.nonuniform import nonuniform_transform, transform_cost
from arraysmith.numerics.trig import sincos


def plane_wave_sum(positions: Reals, vectors: Complexes, directions: Reals) -> Complexes:
    """Σₙ vectors[n] · exp(+j directions[m] · positions[n]).

    `positions` (n, 3) are in radians, `vectors` is (n, 3), `directions` (m, 3) are unit vectors, and the sum is (m, 3).
    """
    sums = np.zeros((len(directions), 3), complex)
    used = np.flatnonzero(vectors.any(axis=0))
    if len(used) and transform_cost(positions, len(directions), len(used)) < len(positions) * len(directions):
        sums[:, used] = nonuniform_transform(positions, vectors[:, used], directions)
        return sums
    rows = np.ascontiguousarray(np.concatenate([positions.T, vectors.real.T, vectors.imag.T]))
    _direct(rows, np.ascontiguousarray(directions), sums)
    return sums


@summing_kernel
def _direct(rows: Reals, directions: Reals, sums: Complexes) -> None:
    for m in range(len(directions)):
        u, v, w = directions[m, 0], directions[m, 1], directions[m, 2]
        x_real = x_imag = y_real = y_imag = z_real = z_imag = 0.0
        for n in range(rows.shape[1]):
            sine, cosine = sincos(u * rows[0, n] + v * rows[1, n] + w * rows[2, n])
            x_real += rows[3, n] * cosine - rows[6, n] * sine
            x_imag += rows[3, n] * sine + rows[6, n] * cosine
            y_real += rows[4, n] * cosine - rows[7, n] * sine
            y_imag += rows[4, n] * sine + rows[7, n] * cosine
            z_real += rows[5, n] * cosine - rows[8, n] * sine
            z_imag += rows[5, n] * sine + rows[8, n] * cosine
        sums[m, 0] = complex(x_real, x_imag)
        sums[m, 1] = complex(y_real, y_imag)
        sums[m, 2] = complex(z_real, z_imag)
