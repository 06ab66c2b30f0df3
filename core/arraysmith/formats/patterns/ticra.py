"""What TICRA's two formats share. Their fields are in √(W/sr), so with 4π W going in their square is the gain."""

import math

from arraysmith.model.constants import ETA_0
from arraysmith.model.pattern import Pattern
from arraysmith.version import __version__

VOLTS = math.sqrt(2 * ETA_0)
"""The peak volts of r·E in one unit of the file."""
STANDARD_POWER = 4 * math.pi
GAIN_MARK = "normalised to gain"
"""Neither format has a place for the input power, so a line of text says when it is the standard one."""


def units_per_volt(pattern: Pattern) -> float:
    return math.sqrt(STANDARD_POWER / pattern.power) / VOLTS


def title(frequency: float) -> str:
    return f"Arraysmith {__version__}, {GAIN_MARK}, Freq [GHz]: {frequency / 1e9:.15f}"
