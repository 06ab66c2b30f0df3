import sys

import numpy as np
import pypdf
import pytest

import arraysmith
from support.wires import dipole, solve

AWKWARD = '<b>#x $a$ =1+1 *"\\'


@pytest.mark.parametrize("opengl", [True, False], ids=["with OpenGL", "with a renderer that fails"])
def test_a_report_holds_the_inputs_figures_pictures_ports_and_warnings(tmp_path, monkeypatch, opengl):
    if not opengl:
        monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    result = solve([dipole(), dipole(centre=(0.31, 0, 0), segments=1)], name=AWKWARD)
    arraysmith.report(result, tmp_path / "report.pdf")
    pages = pypdf.PdfReader(tmp_path / "report.pdf").pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    for expected in (
        AWKWARD,
        f"{result.metrics['gain_dbi']:.2f} dBi",
        f"{result.tables['ports']['resistance_ohm'][0]:.2f}",
        "0.31 m",
        "Wire 2 has segments of 0.48 λ",
        "Cuts through the peak",
        arraysmith.__version__,
    ):
        assert expected in text
    pictures = [np.asarray(image.image.convert("RGB"), int) for page in pages for image in page.images]
    large = [picture for picture in pictures if picture.shape[1] >= 1000]
    assert len(large) >= 2
    assert (np.ptp(large[1][:, :800], axis=2) > 40).mean() > 0.05, "the pattern is there in colour"
