"""The ports of an antenna as a linear network."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arraysmith.model.constants import Complexes


@dataclass(frozen=True, eq=False)
class Network:
    """Port matrices of shape (ports, ports), without the sources' own impedances.

    Column n of `voltages` and `currents` is the state with 1 V behind `reference` ohms at port n and every other
    port ended in `reference`. That state always exists, even where Z or Y does not.
    """

    voltages: Complexes
    currents: Complexes
    reference: float

    @cached_property
    def s(self) -> Complexes:
        """Scattering matrix, with the real `reference` impedance at every port."""
        return self.voltages - self.reference * self.currents

    @cached_property
    def z(self) -> Complexes:
        """Impedance matrix in ohms."""
        return np.linalg.solve(self.currents.T, self.voltages.T).T

    @cached_property
    def y(self) -> Complexes:
        """Admittance matrix in siemens."""
        return np.linalg.solve(self.voltages.T, self.currents.T).T
