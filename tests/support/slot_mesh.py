"""A third solver for slots, which shares no formula with the product.

Each slot is a graded mesh of rooftops that carry both components of the magnetic current, and the guide is a sum of
images. A slot's unknowns are its mesh's answers to a few polynomial fields. For a table of slots in the guide of the
examples, `python slot_mesh.py slots.csv 0.6` prints the gain and the aperture efficiency of a plate 0.6 m across.
"""

import sys

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebpts2
from scipy import constants, linalg, special
from scipy.interpolate import BarycentricInterpolator

K, HEIGHT, PERMITTIVITY, WIDTH = 2 * np.pi * 12e9 / constants.c, 3e-3, 1.53, 1e-3
INNER, ETA = K * np.sqrt(PERMITTIVITY), constants.mu_0 * constants.c
OF_CURRENT, OF_CHARGE = 1j * K / ETA, -1j / (K * ETA)
FIELDS = ((0, 0, 0), (0, 1, 0), (0, 2, 0), (0, 0, 1), (1, 0, 0), (1, 1, 0))  # the component, and powers of ξ and η
STEP = 1e-4


def smooth_potentials(reach):
    """Both sides' potentials of a current and of a charge, without their singular parts, at steps of `STEP`."""
    rho, images = STEP * np.arange(reach / STEP + 2) + 1e-9, np.arange(1, 1500)
    window = special.erfc(10 * images / len(images) - 5) / 2
    paths = np.hypot(rho[:, None], 2 * HEIGHT * images)
    inside = np.expm1(-1j * INNER * rho) / rho + 2 * (np.exp(-1j * INNER * paths) / paths) @ window
    outside = np.expm1(-1j * K * rho) / rho
    return np.array([outside + PERMITTIVITY * inside, outside + inside])


def kernels(tables, distances, singular):
    """`singular` stands for 1/ρ."""
    share, row = np.modf(distances / STEP)
    row = row.astype(int)
    for table, strength, factor in zip(tables, (1 + PERMITTIVITY, 2), (OF_CURRENT, OF_CHARGE), strict=True):
        yield factor / (2 * np.pi) * (table[row] + share * np.diff(table)[row] + strength * singular)


def mean_inverse_distances(x, y):
    """Between all cells of the grid with these edges, in closed form."""
    u, v = np.abs(x[:, None] - x)[:, None, :, None] + 1e-15, np.abs(y[:, None] - y)[None, :, None] + 1e-15
    sums = u * v * (u * np.arcsinh(v / u) + v * np.arcsinh(u / v)) / 2 - np.hypot(u, v) ** 3 / 6
    for axis in range(4):
        sums = np.diff(sums, axis=axis)
    areas = np.outer(np.diff(x), np.diff(y)).ravel()
    return sums.reshape(len(areas), -1) / np.outer(areas, areas)


def meshed_slot(length, tables, cells, fields):
    """Its own block, and each unknown's currents along and across and its charge, as (3, fields, *cells)."""
    edges = chebpts2(cells[0] + 1), chebpts2(cells[1] + 1)
    x, y = length / 2 * edges[0], WIDTH / 2 * edges[1]
    middles = [(each[1:] + each[:-1]) / 2 for each in edges]
    steps = [np.eye(count, count - 1) - np.eye(count, count - 1, -1) for count in cells]
    spans = [np.diff(each)[:, None] / 2 * np.abs(step) for each, step in zip((x, y), steps, strict=True)]
    along, across = np.kron(spans[0], np.eye(cells[1])), np.kron(np.eye(cells[0]), spans[1])
    currents = np.split(linalg.block_diag(along, across), 2)
    charges = np.hstack([np.kron(steps[0], np.eye(cells[1])), np.kron(np.eye(cells[0]), steps[1])])
    points = np.add.outer(length / 2 * middles[0], 0.5j * WIDTH * middles[1]).ravel()
    a, phi = kernels(tables, np.abs(points[:, None] - points), mean_inverse_distances(x, y))
    own = sum(each.T @ a @ each for each in currents) + charges.T @ phi @ charges
    drives = np.array([np.outer(middles[0] ** p, middles[1] ** q).ravel() @ currents[c] for c, p, q in fields]).T
    answers = np.linalg.solve(own, drives)
    basis = (answers @ np.linalg.inv(drives.T @ answers)).real
    return basis.T @ own @ basis, np.reshape([(each @ basis).T for each in (*currents, charges)], (3, -1, *cells))


def solve_mesh(centres, angles, lengths, mode=0, cells=(32, 8), fields=FIELDS):
    """The gain on the axis in dBi."""
    tables, tangents, size = smooth_potentials(2 * np.abs(centres).max() + 0.02), np.exp(1j * angles), len(fields)
    some = np.interp(chebpts1(8), [-1, 1], [lengths.min() - 1e-5, lengths.max() + 1e-5])
    meshes = zip(*(meshed_slot(length, tables, cells, fields) for length in some), strict=True)
    blocks, sources = (BarycentricInterpolator(some, np.array(each), rng=0)(lengths) for each in meshes)

    def gathered(*counts):
        """Points (slots, points), and the x and y currents and the charges at them (slots, 3, fields, points)."""
        middles = (np.convolve(chebpts2(count + 1), [0.5, 0.5], "valid") for count in cells)
        x, y = (
            BarycentricInterpolator(chebpts1(n), np.eye(n), rng=0)(at) for n, at in zip(counts, middles, strict=True)
        )
        along, across, charges = np.moveaxis((x.T @ sources @ y).reshape(len(centres), 3, size, -1), 1, 0)
        local = np.outer(lengths / 2, chebpts1(counts[0]))[..., None] + 0.5j * WIDTH * chebpts1(counts[1])
        turned = (along + 1j * across) * tangents[:, None, None]
        points = centres[:, None] + tangents[:, None] * local.reshape(len(centres), -1)
        return points, np.stack([turned.real, turned.imag, charges], axis=1)

    rules, matrix = (gathered(5, 2), gathered(20, 3)), np.zeros((len(centres), size, len(centres), size), complex)
    for i in range(len(centres)):
        close = np.abs(centres[:i] - centres[i]) < lengths[:i] + lengths[i]
        for j, (points, weights) in zip((np.flatnonzero(~close), np.flatnonzero(close)), rules, strict=True):
            distances = np.abs(points[j, :, None] - points[i])
            a, phi = kernels(tables, distances, 1 / distances)
            found = sum(weights[j, n] @ np.tensordot(g, weights[i, n], (2, 1)) for n, g in enumerate((a, a, phi)))
            matrix[i, :, j], matrix[j, :, i] = found.mT, found
        matrix[i, :, i] = blocks[i]

    points, weights = rules[1]

    def drive(m):
        """∬ M·H for E_z = Hₘ⁽²⁾(k₁ρ) e^(jmφ)."""
        rho, outward = np.abs(points), points / np.abs(points)
        radial, around = INNER * special.h2vp(m, INNER * rho), 1j * m / rho * special.hankel2(m, INNER * rho)
        d_dx, d_dy = radial * outward.real - around * outward.imag, radial * outward.imag + around * outward.real
        return np.einsum("scfp,csp->sf", weights[:, :2], 1j / (K * ETA) * outward**m * [d_dy, -d_dx]).ravel()

    found = linalg.lu_solve(linalg.lu_factor(matrix.reshape(size * len(centres), -1).T, overwrite_a=True), drive(mode))
    delivered = 2 * HEIGHT / (K * ETA) + ((-1) ** mode * drive(-mode) @ found).real / 2
    moment = np.einsum("scfp,sf->c", weights[:, :2], found.reshape(-1, size))
    return 10 * np.log10(K**2 * (np.abs(moment) ** 2).sum() / (2 * np.pi * ETA * delivered))


def solve_table(table, **options):
    centres = (table["x_mm"] + 1j * table["y_mm"]) / 1000
    return solve_mesh(centres, np.radians(table["angle_deg"]), table["length_mm"] / 1000, **options)


if __name__ == "__main__":
    gain = solve_table(np.genfromtxt(sys.argv[1], delimiter=",", names=True))
    print(f"{gain:.2f} dBi, {10 ** (gain / 10) / (K * float(sys.argv[2]) / 2) ** 2:.1%}")
