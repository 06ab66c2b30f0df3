"""S parameters as Touchstone 1.1."""

from collections.abc import Mapping

from arraysmith.model.network import Network


def as_touchstone(networks: Mapping[float, Network]) -> str:
    """`networks` is keyed by frequency in hertz."""
    lines = [f"# Hz S RI R {next(iter(networks.values())).reference:.12g}"]
    for frequency, network in sorted(networks.items()):
        # A two-port is one row in column order. Any other matrix goes row by row, four entries to a line.
        rows = [network.s.T.ravel()] if len(network.s) == 2 else list(network.s)
        chunks = [row[first : first + 4] for row in rows for first in range(0, len(row), 4)]
        for index, chunk in enumerate(chunks):
            values = " ".join(f"{value.real:.12e} {value.imag:.12e}" for value in chunk)
            lines.append(f"{frequency:.15g} {values}" if index == 0 else f"  {values}")
    return "\n".join(lines) + "\n"
