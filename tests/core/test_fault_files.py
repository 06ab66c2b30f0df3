import pytest

import arraysmith
from support.planar import planar

LISTED = {"open": [[0, 1], [3, 2]], "short": [[2, 0]]}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("ix,iy,type\n0,1,open\n3,2,open\n2,0,short\n", "utf-8"),
        ("Panel 7\r\n\r\nFault;IY;IX\r\nOpen;1;0\r\nOPEN;2;3\r\nShort;0;2\r\n", "utf-16"),
        ("0 1 open\n3 2 open\n2 0 short", "utf-8-sig"),
    ],
)
def test_a_file_gives_what_the_lists_give(tmp_path, text, encoding):
    (tmp_path / "faults.csv").write_bytes(text.encode(encoding))
    design = planar([4, 3], faults={"file": tmp_path / "faults.csv"})
    result, expected = arraysmith.solve(design), arraysmith.solve(planar([4, 3], faults=LISTED))
    assert result.design == design
    assert result.metrics["faulty_elements"] == 3
    assert result.metrics == pytest.approx(expected.metrics)
    (currents,) = (sheet for sheet in result.sheets if sheet.title == "Currents")
    clicked = design.edit(currents.plots[0].click(2, 0)).faults
    assert (clicked.open, clicked.short, clicked.file) == (((0, 1), (3, 2)), (), None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ix,iy\n0,1\n", "must have the columns ix, iy and type"),
        ("ix,iy,type\n4,1,open\n", r"line 2: must be whole numbers from \[0, 0\] to \[3, 2\]"),
        ("ix,iy,type\n0.5,1,open\n", "must be whole numbers"),
        ("ix,iy,type\n1,1,burnt\n", "must be open or short"),
        ("ix,iy,type\n1,1,open\n1,1,short\n", "line 3: .* both open and short"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "faults.csv").write_text(text)
    with pytest.raises(arraysmith.InputError, match=f"faults.file: .*{message}"):
        arraysmith.solve(planar([4, 3], faults={"file": tmp_path / "faults.csv"}))
