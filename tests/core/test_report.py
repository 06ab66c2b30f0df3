import sys
from html.parser import HTMLParser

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
        "Rectangular cuts",
        arraysmith.__version__,
    ):
        assert expected in text
    pictures = [np.asarray(image.image.convert("RGB"), int) for page in pages for image in page.images]
    large = [picture for picture in pictures if picture.shape[1] >= 1000]
    assert len(large) >= 4
    assert (np.ptp(large[3][:, :800], axis=2) > 40).mean() > 0.05, "the pattern is there in colour"


def test_the_html_report_is_one_file_with_the_users_text_as_text(tmp_path):
    limits = [{"figure": "gain_dbi", "min": 2}, {"figure": "ports.vswr", "max": 1.1}, {"figure": "gian", "max": 0}]
    results = [solve([dipole()], name=AWKWARD, limits=limits), solve([dipole(0.4)], name="八木")]
    arraysmith.report(results, tmp_path / "report.html", title="<script>", notes="{{ 1 + 1 }}", omit=["pictures"])
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = lambda data: texts.append(data.strip())
    parser.feed((tmp_path / "report.html").read_text("utf-8"))
    assert {AWKWARD, "八木", "<script>", "{{ 1 + 1 }}", "Designs side by side", "1 of 3", "no such value"} <= set(texts)
    assert [text for text in texts if text in ("Pass", "Fail")] == ["Pass", "Fail", "Fail"]
    assert not {"script", "link"} & {tag for tag, _ in tags}
    assert {attributes["src"].partition(";")[0] for tag, attributes in tags if tag == "img"} == {"data:image/svg+xml"}


def test_a_long_table_is_summarised_by_the_range_of_all_its_rows(tmp_path):
    result = solve(
        sources=(), element={"type": "dipole", "segments": 3}, layout={"type": "rectangular", "size": [9, 7]}
    )
    arraysmith.report(result, tmp_path / "report.pdf", omit=["pictures", "plots"])
    text = "".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "report.pdf").pages)
    assert "20 of 63 rows" in text
    assert f"{result.tables['ports']['resistance_ohm'].max():.2f}" in text.partition("Highest")[2]
