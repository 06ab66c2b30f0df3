"""A solver for solid bodies of revolution, which shares no approximation with thin wires. A metre is a wavelength."""

import itertools

import numpy as np
from scipy.special import ellipkm1

K, ETA = 2 * np.pi, 376.730313


def _gauss(count):
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _rings(one, other):
    """The means of e^(−jkR)/R round two rings at (ρ, z), plain and times cos φ."""
    (rho, z), (far_rho, far_z) = np.moveaxis(one, -1, 0), np.moveaxis(other, -1, 0)
    least, product = (rho - far_rho) ** 2 + (z - far_z) ** 2 + 1e-30, 4 * rho * far_rho
    plain = weighted = 2 / np.pi * ellipkm1(least / (least + product)) / np.sqrt(least + product) + 0j
    for share, weight in zip(*_gauss(6), strict=True):
        distance = np.sqrt(least + product * np.sin(np.pi * share / 2) ** 2)
        wave = np.exp(-1j * K * distance)
        plain = plain + weight * (wave - 1) / distance
        weighted = weighted + weight * (np.cos(np.pi * share) * wave - 1) / distance
    return plain, weighted


def impedance_of_outline(corners, gap, pieces=8):
    """`corners` are (ρ, z) from the axis to the axis. The field of 1 V is even along the side numbered `gap`."""
    shares = (1 - np.cos(np.pi * np.arange(pieces) / pieces)) / 2  # charge piles up at the corners
    sides = itertools.pairwise(np.array(corners, float))
    points = np.vstack([*(a + np.outer(shares, b - a) for a, b in sides), corners[-1]])
    starts, steps = points[:-1], np.diff(points, axis=0)
    lengths, count = np.linalg.norm(steps, axis=1), len(steps)
    nodes, weights = _gauss(12)
    nodes, weights = nodes**3, 3 * nodes**2 * weights
    matrix = np.zeros((count + 1, count + 1), complex)
    for share, weight in zip(*_gauss(4), strict=True):
        here = (starts + share * steps)[:, None]
        foot = np.clip(((here - starts) * steps).sum(axis=2) / lengths**2, 0, 1)[..., None]
        along = np.concatenate([foot * (1 - nodes), foot + (1 - foot) * nodes], axis=2)
        widths = weight * np.concatenate([foot * weights, (1 - foot) * weights], axis=2)
        plain, weighted = _rings(here[:, None], starts[:, None] + along[..., None] * steps[:, None])
        currents = sum(np.outer(step, step)[..., None] * g for step, g in zip(steps.T, (weighted, plain), strict=True))
        for end, far_end in itertools.product((0, 1), repeat=2):
            shapes = (share if end else 1 - share) * (along if far_end else 1 - along)
            terms = K * shapes * currents - (-1) ** (end + far_end) * plain / K
            matrix[end : count + end, far_end : count + far_end] += (widths * terms).sum(axis=2)
    fed = np.where(np.arange(count) // pieces == gap, lengths, 0)
    drive = (fed[:-1] + fed[1:]) / (2 * fed.sum())
    return 1 / (drive @ np.linalg.solve(1j * ETA / (4 * np.pi) * matrix[1:-1, 1:-1], drive))
