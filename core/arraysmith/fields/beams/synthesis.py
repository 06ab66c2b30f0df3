"""Nulls and synthesis on the elements' own patterns."""

import numpy as np
from scipy import sparse

from arraysmith.fields.beams.design import ArrayDesign
from arraysmith.fields.beams.response import Response
from arraysmith.fields.beams.weights import unit_vectors
from arraysmith.fields.layouts import Sites
from arraysmith.model.constants import Complexes
from arraysmith.model.errors import InputError, Notice
from arraysmith.model.progress import Progress


def check(design: ArrayDesign, channels: int) -> None:
    if design.synthesis is not None:
        raise InputError("is not available yet", key="synthesis")


def shape(
    design: ArrayDesign, sites: Sites, response: Response, basis: sparse.csr_array, plain: Complexes, progress: Progress
) -> tuple[Complexes, list[Notice]]:
    rows = response.fields(unit_vectors(design.nulls)).reshape(2 * len(design.nulls), -1) @ basis
    return plain - np.linalg.lstsq(rows, rows @ plain, rcond=1e-6)[0], []
