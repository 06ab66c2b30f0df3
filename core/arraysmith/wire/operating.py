"""An antenna at one frequency with its sources on: power, gain and whether they can be trusted."""

from dataclasses import dataclass, replace

import numpy as np

from arraysmith.fields.lobes import Survey, survey
from arraysmith.model.constants import SPEED_OF_LIGHT
from arraysmith.model.errors import InputError, Notice
from arraysmith.model.pattern import decibels
from arraysmith.model.progress import Progress
from arraysmith.model.quantities import format_quantity
from arraysmith.wire.antenna import Antenna
from arraysmith.wire.checks import notice_on
from arraysmith.wire.ground import Soil
from arraysmith.wire.mom.radiation import far_field
from arraysmith.wire.mom.structure import PortResponse, State, Structure

_BALANCE_TOLERANCE = 0.02
_ROUNDING = 5e-11  # of the accepted power
_LARGEST_SOLVE_ERROR = 1e-4


@dataclass(frozen=True, eq=False)
class OperatingPoint:
    antenna: Antenna
    structure: Structure
    state: State
    grid: Survey
    radiated_share: float
    """The power in the currents' far field over the accepted power, before `operate` evens out a small difference."""

    @property
    def accepts_power(self) -> bool:
        return self.state.accepted_power > 0

    @property
    def undissipated_share(self) -> float:
        return 1 - self.state.dissipated_power / self.state.accepted_power

    @property
    def imbalance(self) -> float:
        """By what share the far field holds more power than the losses leave, or less."""
        excess = self.radiated_share - self.undissipated_share
        # Soil absorbs a share that is not computed, so over it only a surplus shows a fault.
        if isinstance(self.structure.medium.ground, Soil):
            excess = max(excess, 0)
        return excess / (abs(self.undissipated_share) + _ROUNDING)

    def with_power_figures(self, figures: dict[str, float]) -> dict[str, float]:
        """Adds realised gain and efficiency to a pattern's figures, or takes the gain away where it has no meaning."""
        if not self.accepts_power:
            return {name: value for name, value in figures.items() if name != "gain_dbi"}
        realised = figures["gain_dbi"] + float(decibels(self.state.accepted_power / self._available_power()))
        added = {"realized_gain_dbi": realised, "efficiency": self.undissipated_share}
        if isinstance(self.structure.medium.ground, Soil):
            added |= {"efficiency": self.grid.radiated_share, "structure_efficiency": self.undissipated_share}
        return {"gain_dbi": figures["gain_dbi"], "realized_gain_dbi": realised, **figures, **added}

    def _available_power(self) -> float:
        """What the sources could give to matched loads."""
        behind = self.structure.behind(self.antenna.feeds)
        return float(
            (np.abs(self.state.port_voltages + behind * self.state.port_currents) ** 2 / (8 * behind.real)).sum()
        )

    def doubts(self) -> dict[str, Notice]:
        """Warnings from the numbers themselves, by their sort."""
        mesh, medium = self.structure.mesh, self.structure.medium
        at = f"At {format_quantity(medium.wavenumber * SPEED_OF_LIGHT / (2 * np.pi), 'Hz', 6)}"
        doubts = {}
        if self.structure.solver.error > _LARGEST_SOLVE_ERROR:
            doubts["rounding"] = Notice(
                f"{at} the equations are nearly singular: a test solve is off by {self.structure.solver.error:.1g}. "
                "Look for overlapping wires, and for segments far shorter than their radius or the wavelength."
            )
        if not self.accepts_power:
            doubts["power"] = Notice(
                f"{at} the antenna takes no power from its sources, so it has no gain, and the pattern shows "
                "directivity. Look for negative resistances, and for wires too low for the ground model."
            )
            return doubts
        if abs(self.imbalance) > _BALANCE_TOLERANCE:
            radiated, expected = self.radiated_share, self.undissipated_share
            currents = np.abs(mesh.expansion @ self.state.coefficients).reshape(-1, 2).max(axis=1)
            suspect = mesh.segments[[np.argmax(currents * mesh.radii)]]
            cause = "the ground model" if isinstance(medium.ground, Soil) else "its size and its segments"
            found = notice_on(
                self.antenna, suspect, f"is the likeliest place, by its current and thickness: check {cause}."
            )
            doubts["balance"] = replace(
                found,
                text=f"{at} the power balance does not close: the pattern holds {100 * radiated:.4g} % of the accepted "
                f"power, and the losses leave {100 * expected:.4g} %. The gain is in doubt by as much. {found.text}",
            )
        return doubts


def operate(
    antenna: Antenna, structure: Structure, progress: Progress, ports: PortResponse | None = None
) -> OperatingPoint:
    if not any(feed.value for feed in antenna.feeds):
        raise InputError("every source has an amplitude of 0", key=antenna.feeds[0].origin.key)
    medium, state = structure.medium, structure.drive(antenna.feeds, ports)
    if not np.isfinite(state.coefficients).all() or np.abs(state.coefficients).max() < 1e-100:
        raise InputError("the sources drive no current into the wires", key=antenna.feeds[0].origin.key)
    accepted = state.accepted_power
    pattern = far_field(structure.mesh, medium, state.coefficients, accepted if accepted > 0 else 1e-200)
    grid = survey(pattern, progress)
    if not grid.radiated_share > 0:
        raise InputError("the currents cancel, and nothing is radiated", key=antenna.feeds[0].origin.key)
    point = OperatingPoint(antenna, structure, state, grid, grid.radiated_share)
    if accepted <= 0:
        return replace(point, grid=_scaled(grid, 1 / grid.radiated_share))
    # The kernel keeps the current a radius away from the field, and the far field has it on the axis, so their powers
    # differ by about (ka)²/5. Gain is then directivity times efficiency. A large difference stays, and is a warning.
    if grid.resolved and abs(point.imbalance) <= _BALANCE_TOLERANCE:
        return replace(point, grid=_scaled(grid, 1 / (1 + point.imbalance)))
    return point


def _scaled(grid: Survey, factor: float) -> Survey:
    """With the same fields, and `factor` times the gain."""
    pattern = replace(grid.pattern, power=grid.pattern.power / factor)
    return replace(grid, pattern=pattern, gain=grid.gain * factor, radiated_share=grid.radiated_share * factor)
