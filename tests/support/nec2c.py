"""Runs nec2c, the independent solver that the validation tests compare with."""

import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

needs_nec2c = pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")


@dataclass
class NecOutput:
    text: str

    def _rows(self, title, pattern):
        section = self.text.split(title)[1]
        return re.search(rf"(?:^{pattern}.*\n)+", section, re.MULTILINE)[0].splitlines()

    @property
    def impedances(self):
        rows = self._rows("ANTENNA INPUT PARAMETERS", r" +\d+ +\d+ +-?\d\.")
        return np.array([complex(*map(float, row.split()[6:8])) for row in rows])

    @property
    def currents(self):
        rows = self._rows("CURRENTS AND LOCATION", r" +\d+ +\d+ +-?\d+\.")
        return np.array([complex(*map(float, row.split()[-4:-2])) for row in rows])

    @property
    def segment_centres(self):
        rows = self._rows("SEGMENTATION DATA", r" +\d+ +-?\d+\.")
        return np.array([row.split()[1:4] for row in rows], float)

    @property
    def pattern(self):
        """θ and φ in degrees, the total gain in dBi, and r·E_θ and r·E_φ."""
        rows = [row.split() for row in self._rows("RADIATION PATTERNS", r" +-?\d+\.\d\d +-?\d+\.\d\d ")]
        theta, phi, gain = np.array([[row[0], row[1], row[4]] for row in rows], float).T
        polar = np.array([row[-4:] for row in rows], float)
        e_theta, e_phi = (polar[:, ::2] * np.exp(1j * np.radians(polar[:, 1::2]))).T
        return theta, phi, gain, e_theta, e_phi


def run_nec2c(deck):
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "in.nec").write_text(deck)
        subprocess.run(["nec2c", "-i", "in.nec", "-o", "out.txt"], cwd=folder, check=True, capture_output=True)
        return NecOutput((Path(folder) / "out.txt").read_text())
