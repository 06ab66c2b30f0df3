"""Solves complex symmetric systems in half the work of an LU factorisation, and in the matrix's own memory.

LAPACK's `zsytrf` spends much of its time in matrix-vector products, and cannot report progress or be cancelled.
Here A = Uᵀ D U is built from matrix products, with pivoting inside each diagonal block only. That is not stable
for every matrix, so a test solve checks it, and LU with full row pivoting takes over when it fails.
"""

import numpy as np
import scipy.linalg

from arraysmith.model.constants import Complexes
from arraysmith.model.progress import Progress, silent

_BLOCK = 128
_SMALL = 400
_BACKWARD_ERROR_LIMIT = 1e-12


class SymmetricSolver:
    """Takes over `matrix`, of which only the lower triangle is read. Raises `LinAlgError` when it is singular."""

    def __init__(self, matrix: Complexes, progress: Progress = silent) -> None:
        size = len(matrix)
        self._matrix = matrix  # A stays on and below the diagonal blocks, and U goes above them
        self._blocks = [slice(start, min(start + _BLOCK, size)) for start in range(0, size, _BLOCK)]
        self._inverses: list[Complexes] = []
        self._pivoted: tuple[Complexes, np.ndarray] | None = None
        for block in self._blocks:
            matrix[block, block] = np.tril(matrix[block, block]) + np.tril(matrix[block, block], -1).T

        known = np.exp(2j * np.pi * np.random.default_rng(0).random(size))
        probe = self._multiply(known)
        if not np.isfinite(probe).all():
            raise np.linalg.LinAlgError("the matrix is not finite")
        if size <= _SMALL or not self._factor_by_blocks(probe, progress):
            self._factor_with_pivoting()
        self.error = float(np.abs(self.solve(probe) - known).max())
        """The relative error of a solve whose answer is known, which grows with the matrix's condition."""

    @property
    def pivoted(self) -> bool:
        return self._pivoted is not None

    def solve(self, right: Complexes) -> Complexes:
        """A⁻¹ times a vector or a matrix."""
        if self._pivoted is not None:
            return scipy.linalg.lu_solve(self._pivoted, right, check_finite=False)
        solution = self._forward(right.reshape(len(right), -1))
        for block, inverse in zip(reversed(self._blocks), reversed(self._inverses), strict=True):
            later = slice(block.stop, None)
            solution[block] = inverse @ solution[block] - self._matrix[block, later] @ solution[later]
        return solution.reshape(right.shape)

    def project(self, columns: Complexes) -> Complexes:
        """Bᵀ A⁻¹ B, which needs only the forward half of a solve."""
        if self._pivoted is not None:
            return columns.T @ self.solve(columns)
        # In the order of their first entries, the columns that are still zero at any row are the last ones.
        order = np.argsort(np.argmax(columns != 0, axis=0), kind="stable")
        reduced = self._forward(columns[:, order])
        product = np.zeros((len(order), len(order)), complex)
        for block, inverse in zip(self._blocks, self._inverses, strict=True):
            rows = reduced[block, : _used_width(reduced[block])]
            product[: rows.shape[1], : rows.shape[1]] += rows.T @ (inverse @ rows)
        back = np.argsort(order)
        return product[np.ix_(back, back)]

    def _forward(self, right: Complexes) -> Complexes:
        """U⁻ᵀ times a matrix, passing over trailing columns for as long as they are zero."""
        solution = np.array(right, complex, order="C")
        width = 0
        for block in self._blocks:
            earlier = slice(0, block.start)
            solution[block, :width] -= self._matrix[earlier, block].T @ solution[earlier, :width]
            width = max(width, _used_width(solution[block]))
        return solution

    def _multiply(self, vector: Complexes) -> Complexes:
        product = np.zeros_like(vector)
        for block in self._blocks:
            product[block] += self._matrix[block, : block.stop] @ vector[: block.stop]
            product[: block.start] += vector[block] @ self._matrix[block, : block.start]
        return product

    def _factor_by_blocks(self, probe: Complexes, progress: Progress) -> bool:
        matrix, size = self._matrix, len(self._matrix)
        pivots: list[Complexes] = []
        for block in self._blocks:
            share = block.start / size
            progress("Factorising", share**2 * (3 - 2 * share))
            width = block.stop - block.start
            scaled = np.empty((block.start, width), complex)
            for earlier, pivot in zip(self._blocks, pivots, strict=False):
                np.matmul(pivot, matrix[earlier, block], out=scaled[earlier])
            panel = scaled.T @ matrix[: block.start, block.start :]
            np.subtract(matrix[block.start :, block].T, panel, out=panel)
            pivots.append(panel[:, :width].copy())
            try:
                self._inverses.append(np.linalg.inv(pivots[-1]))
            except np.linalg.LinAlgError:
                return False
            np.matmul(self._inverses[-1], panel[:, width:], out=matrix[block, block.stop :])
        with np.errstate(all="ignore"):
            residual = self._multiply(self.solve(probe)) - probe
        return bool(np.abs(residual).max() <= _BACKWARD_ERROR_LIMIT * np.sqrt(size) * np.abs(probe).max())

    def _factor_with_pivoting(self) -> None:
        for block in self._blocks:
            self._matrix[block, block.stop :] = self._matrix[block.stop :, block].T
        factors, swaps, failed = scipy.linalg.lapack.zgetrf(self._matrix.T, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError("the matrix is singular")
        self._pivoted = factors, swaps


def _used_width(rows: Complexes) -> int:
    used = np.flatnonzero(rows.any(axis=0))
    return int(used[-1]) + 1 if len(used) else 0
