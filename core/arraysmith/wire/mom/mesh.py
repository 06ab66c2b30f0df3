"""Cuts wires into the pieces that carry the current, and defines the functions on them.

A function rises sinusoidally along one piece to 1 at a node, and falls along another. A node where n pieces meet has
n − 1 functions, which makes Kirchhoff's law hold. On the ground each piece has a function of its own, whose other
half is in the image.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from arraysmith.model.constants import Flags, Indices, Reals
from arraysmith.wire.antenna import Antenna
from arraysmith.wire.topology import Topology

LONGEST_PIECE = 1.0
"""In radians: λ/2π, the limit that Yuan et al. give for Richmond's method."""

_TIP_SHARE = 0.1
_TIP_RADII = 2.0
_LONGEST_STRETCHED = 0.6


@dataclass(frozen=True, eq=False)
class Mesh:
    ends: Reals  # (pieces, 2, 3)
    radii: Reals
    segments: Indices  # the segment that holds each piece's centre
    halves: Indices  # (functions, 2) as 2 × piece + the end of it at which the function is 1
    signs: Reals  # (functions, 2) the current's direction along each piece, or 0 for a half in the image

    @property
    def unknowns(self) -> int:
        return len(self.halves)

    @cached_property
    def centres(self) -> Reals:
        return self.ends.mean(axis=1)

    @cached_property
    def lengths(self) -> Reals:
        return np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=1)

    @cached_property
    def tangents(self) -> Reals:
        return (self.ends[:, 1] - self.ends[:, 0]) / self.lengths[:, None]

    @cached_property
    def expansion(self) -> csr_array:
        """Takes the functions' coefficients to the current at both ends of each piece: (2 × pieces, functions)."""
        functions = np.repeat(np.arange(self.unknowns), 2)
        return csr_array((self.signs.ravel(), (self.halves.ravel(), functions)), (2 * len(self.ends), self.unknowns))


def gap_segments(antenna: Antenna, topology: Topology) -> Flags:
    gaps = np.zeros(antenna.segment_count, bool)
    gaps[topology.originals[antenna.terminals]] = True
    for lump in antenna.lumps:
        gaps[topology.originals[list(lump.segments)]] = True
    return gaps


def estimate_unknowns(antenna: Antenna, topology: Topology, wavenumber: float) -> float:
    """The number of functions but for those at wire tips, without making the mesh."""
    pieces = _piece_counts(antenna, wavenumber, gap_segments(antenna, topology))[topology.kept]
    return float((pieces - 1).sum() + (topology.degrees - 1 + topology.earthed).sum())


def build_mesh(antenna: Antenna, topology: Topology, wavenumber: float) -> Mesh:
    gaps = gap_segments(antenna, topology)
    kept = np.flatnonzero(topology.kept)
    counts = _piece_counts(antenna, wavenumber, gaps)[kept].astype(int)
    segments: Indices = np.repeat(kept, counts)
    steps = np.arange(len(segments)) - np.repeat(np.cumsum(counts) - counts, counts)
    shares = (steps[:, None] + np.array([0, 1])) / np.repeat(counts, counts)[:, None]
    corners = topology.points[topology.nodes[segments]]
    ends = corners[:, :1] * (1 - shares[..., None]) + corners[:, 1:] * shares[..., None]
    between = len(topology.points) + np.arange(len(segments))[:, None] + np.array([-1, 0])
    nodes = np.where(shares == [0, 1], topology.nodes[segments], between)

    stretches = _uniform_stretches(antenna, topology, gaps)
    radii = antenna.radii[antenna.wire_of]
    for side in (0, 1):
        tips = np.flatnonzero(np.isin(nodes[:, side], np.flatnonzero(topology.free)))
        ends, nodes, segments = _shorten_tips(ends, nodes, segments, tips, side, radii, stretches, wavenumber)
    return Mesh(ends, radii[segments], segments, *_functions(nodes, np.flatnonzero(topology.earthed)))


def _piece_counts(antenna: Antenna, wavenumber: float, gaps: Flags) -> Reals:
    """How many equal pieces each segment needs. A gap has a node at its centre."""
    electrical = wavenumber * antenna.segment_lengths / LONGEST_PIECE * (1 - 1e-9)
    return np.where(gaps, 2 * np.ceil(electrical / 2), np.ceil(electrical))


def _uniform_stretches(antenna: Antenna, topology: Topology, gaps: Flags) -> Indices:
    """Numbers the runs of segments on one wire with no gap, junction or change of load. A gap gets −1."""
    breaks = np.zeros(antenna.segment_count + 1, bool)
    breaks[antenna.first_segments] = True
    breaks[:-1] |= (topology.degrees[topology.nodes[:, 0]] != 2) | gaps
    for spread in antenna.spreads:
        covered = np.asarray(spread.segments)
        breaks[np.setxor1d(covered, covered + 1)] = True
    return np.where(gaps, -1, np.cumsum(breaks[:-1]))


def _shorten_tips(
    ends: Reals, nodes: Indices, segments: Indices, tips: Indices, side: int, radii: Reals, stretches: Indices, k: float
) -> tuple[Reals, Indices, Indices]:
    """Put a node close to the free end of each piece in `tips`, where charge piles up.

    Without it a wire acts too short, by several ohms of reactance at the usual segment lengths. The next node is
    moved there when the wire can spare it, and a new one is added when it cannot.
    """
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    tips = tips[lengths[tips] >= _TIP_RADII * radii[segments[tips]]]
    shares = np.clip(_TIP_RADII * radii[segments[tips]] / lengths[tips], _TIP_SHARE, 0.5)
    points = ends[tips, side] + (ends[tips, 1 - side] - ends[tips, side]) * shares[:, None]

    stretch = np.concatenate([stretches[segments], np.full(4, -1)])
    inward = 1 - 2 * side
    spare = (stretch[tips] >= 0) & (2 * k * lengths[tips] <= _LONGEST_STRETCHED)
    spare &= (stretch[tips + inward] == stretch[tips]) & (stretch[tips + 3 * inward] == stretch[tips])
    ends[tips[spare], 1 - side] = ends[tips[spare] + inward, side] = points[spare]

    cut = tips[~spare]
    order = np.sort(np.concatenate([np.arange(len(ends)), cut]))
    first, fresh = np.searchsorted(order, cut), nodes.max() + 1 + np.arange(len(cut))
    ends, nodes = ends[order], nodes[order]
    ends[first, 1] = ends[first + 1, 0] = points[~spare]
    nodes[first, 1] = nodes[first + 1, 0] = fresh
    return ends, nodes, segments[order]


def _functions(nodes: Indices, earthed: Indices) -> tuple[Indices, Reals]:
    """The halves and signs of the functions, ordered by their later piece so that the fill can stop early."""
    halves = np.argsort(nodes.ravel(), kind="stable")
    at = nodes.ravel()[halves]
    first = halves[np.searchsorted(at, at)]
    grounded = np.isin(at, earthed)
    wanted = grounded | (halves != first)
    pairs = np.stack([np.where(grounded, halves, first), halves], axis=1)[wanted]
    inward = 2.0 * (pairs % 2) - 1
    signs = np.stack([np.where(grounded[wanted], 0, inward[:, 0]), -inward[:, 1]], axis=1)
    order = np.argsort(pairs[:, 1], kind="stable")
    return pairs[order], signs[order]
