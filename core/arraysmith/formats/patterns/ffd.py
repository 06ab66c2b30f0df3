"""HFSS's far-field data: the ranges of θ and φ, and then r·E in volts for each frequency, with φ varying fastest."""

from collections.abc import Iterator

import numpy as np

from arraysmith.formats.patterns.lines import Lines, counted, frequency_in, located, numbers_in
from arraysmith.formats.patterns.pattern_file import PatternFile
from arraysmith.formats.patterns.sampled import from_samples, pairs
from arraysmith.formats.patterns.sampling import FIELD_ROW, parts, sample, text_rows
from arraysmith.model.errors import InputError
from arraysmith.model.pattern import Pattern
from arraysmith.model.progress import Progress


def write(pattern: Pattern, frequency: float, progress: Progress) -> str:
    theta, phi, field = sample(pattern, FIELD_ROW, progress)
    header = f"0 180 {len(theta)}\n0 360 {len(phi)}\nFrequencies 1\nFrequency {frequency:.15e}\n"
    return header + "".join(text_rows(FIELD_ROW, parts(field), progress))


def read(lines: Lines) -> Iterator[PatternFile]:
    thetas, phis = _range(lines, "θ"), _range(lines, "φ")
    announced = _frequency_count(lines)
    for index in range(announced or 1):
        with located(lines.place):
            frequency = frequency_in(lines.peek(), "Hz")
            if frequency:
                lines.take()
            elif announced:
                raise lines.expected(f"'Frequency' and a value above 0 Hz, for block {index + 1} of {announced}")
            rows = lines.rows("that the ranges of θ and φ announce", thetas[2] * phis[2], 4)
            theta, phi = np.meshgrid(np.linspace(*thetas), np.linspace(*phis), indexing="ij")
            yield from_samples(theta.ravel(), phi.ravel(), pairs(rows), frequency, lines.report)
    if lines:
        raise lines.expected("the end of the file after the rows that its first lines announce")


def _range(lines: Lines, name: str) -> tuple[float, float, int]:
    with located(lines.place):
        start, stop, count = lines.numbers(f"the start, the stop and the number of values of {name}", 3)
        if count > 1 and start == stop:
            raise InputError(f"{count:g} values of {name} cannot both start and stop at {start:g}°")
        return start, stop, counted(count, f"the number of values of {name}")


def _frequency_count(lines: Lines) -> int:
    """0 for a pattern that is the same at every frequency."""
    word, *rest = lines.peek().lower().split() or [""]
    if word not in ("frequencies", "freq"):
        return 0
    with located(lines.place):
        values = numbers_in(" ".join(rest))
        if not values or len(values) > 1:
            raise lines.expected("the number of frequencies")
        lines.take()
        return counted(values[0], "the number of frequencies")
