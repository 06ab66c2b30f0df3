import csv
import io

import numpy as np
import pypdf
import pytest
import pyvista
import scipy.io
from pytest import approx

import arraysmith
from arraysmith.formats.tables import table_as_csv
from support.wires import dipole, solve


@pytest.fixture(scope="module")
def result():
    sweep = {"start": 280e6, "stop": 320e6, "points": 3}
    return solve(
        [dipole(), dipole(centre=(0.3, 0, 0))], [{"wire": 1}, {"wire": 2, "phase": 70}], sweep=sweep, name="八木"
    )


def test_npz_and_mat_hold_the_complex_values(result, tmp_path):
    for name in ("result.npz", "result.mat"):
        arraysmith.export(result, tmp_path / name)
    structs = scipy.io.loadmat(tmp_path / "result.mat", simplify_cells=True)
    flat = {f"{group}.{name}": value for group in structs if group[0] != "_" for name, value in structs[group].items()}
    with np.load(tmp_path / "result.npz", allow_pickle=False) as arrays:
        for found in (arrays, flat):
            assert found["design.name"] == "八木"
            assert found["metrics.gain_dbi"] == result.metrics["gain_dbi"]
            assert found["ports.reactance_ohm"] == approx(result.tables["ports"]["reactance_ohm"])
            assert found["network.s"][2] == approx(result.swept_networks[320e6].s)
            assert found["far_field.e_theta_v"][60, 200] == approx(result.pattern.field(60, 200)[0], rel=1e-5)


def test_the_paraview_scene_has_the_currents_and_the_pattern(result, tmp_path):
    arraysmith.export(result, tmp_path / "scene.vtp")
    mesh = pyvista.read(tmp_path / "scene.vtp")
    assert set(mesh.cell_data["layer"]) == {0, 1}
    assert np.nanmax(mesh["current_a"]) == approx(np.abs(result.scene.rods.currents).max())
    assert np.nanmax(mesh["gain_dbi"]) == approx(result.metrics["gain_dbi"], abs=0.02)


def test_a_plot_by_its_title(result, tmp_path):
    arraysmith.export(result, tmp_path / "sweep.pdf", plot="sweep")
    assert "Peak gain" in pypdf.PdfReader(tmp_path / "sweep.pdf").pages[0].extract_text()
    with pytest.raises(arraysmith.InputError, match="The plots are 'Cuts', "):
        arraysmith.export(result, tmp_path / "none.svg", plot="none")
    with pytest.raises(arraysmith.InputError, match="a port cannot be chosen"):
        arraysmith.export(result, tmp_path / "none.svg", port=1)


def test_an_embedded_pattern_reads_back_from_a_far_field_file(result, tmp_path):
    arraysmith.export(result, tmp_path / "port.ffs", port=2)
    (read,) = arraysmith.load_patterns(tmp_path / "port.ffs")
    assert read.pattern.field(50, 20)[0] == approx(result.embedded_pattern(2).field(50, 20)[0], rel=1e-4)


def test_text_stays_text_in_a_spreadsheet():
    text = table_as_csv({"name": np.array(["=1+1", 'a,"b"', "八木"]), "level_db": np.array([-1.5, np.nan, 2])})
    assert list(csv.reader(io.StringIO(text)))[1:] == [["'=1+1", "-1.5"], ['a,"b"', ""], ["八木", "2.0"]]
