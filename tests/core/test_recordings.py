"""Recorded port voltages, and the command that reads them."""

import json

import numpy as np
import pytest
import scipy.io

import arraysmith
from arraysmith.cli import main
from arraysmith.doa.recording import read_snapshots

PORTS = 4
DECK = (
    "CE\n"
    + "".join(f"GW {n + 1} 11 0 {0.4 * n:g} -0.24 0 {0.4 * n:g} 0.24 0.001\n" for n in range(PORTS))
    + "GE 0\n"
    + "".join(f"EX 0 {n + 1} 6 0 1 0\n" for n in range(PORTS))
    + "FR 0 1 0 0 300\nEN\n"
)
FRONT = ["--theta=90", "--phi=-90:90"]


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal((*shape, 2)).view(complex)[..., 0]


def write_csv(path, voltages):
    np.savetxt(path, np.ascontiguousarray(voltages).view(float), delimiter=",")
    return str(path)


@pytest.fixture
def deck(tmp_path):
    (tmp_path / "row.nec").write_text(DECK)
    return str(tmp_path / "row.nec")


@pytest.fixture
def voltages(deck):
    """Across 50 Ω, from waves at φ = −35° and 20°."""
    result = arraysmith.solve(arraysmith.load(deck).designs[0])
    steering = np.array([result.embedded_pattern(port + 1).field(90, [-35, 20])[0] for port in range(PORTS)])
    return noise(300, 2) @ steering.T + 0.01 * noise(300, PORTS, seed=1)


def test_every_format_gives_the_same_snapshots(tmp_path):
    voltages = noise(9, PORTS)
    write_csv(tmp_path / "plain.csv", voltages)
    headings = ";".join(["time", *(f"{part} {port}" for part in ("I", "Q") for port in range(PORTS))])
    apart = np.column_stack([np.arange(9), voltages.real, voltages.imag])
    np.savetxt(tmp_path / "apart.txt", apart, delimiter=";", header=headings, comments="")
    np.save(tmp_path / "complex.npy", voltages)
    np.save(tmp_path / "turned.npy", voltages.T)
    np.save(tmp_path / "parts.npy", np.asfortranarray(voltages.view(float)).astype(">f8"))
    scipy.io.savemat(tmp_path / "complex.mat", {"x": voltages, "rate": 1e6, "note": "roof"}, do_compression=True)
    scipy.io.savemat(tmp_path / "parts.MAT", {"x": voltages.view(float)}, format="4", appendmat=False)
    assert len(paths := list(tmp_path.iterdir())) == 7
    for path in paths:
        np.testing.assert_array_equal(read_snapshots(path, PORTS), voltages, err_msg=path.name)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.npy", np.array([{"a": 1}]), "Pickled objects are not read"),
        ("a.npy", np.ones((3, 4, 5)), "table of numbers"),
        ("a.npy", noise(9, 3), "has 3 columns, but 4 ports need 4"),
        ("a.npy", noise(9, 4) * [1, 1, 0, 1], "port 3 is 0 in every snapshot"),
        ("a.npy", np.where(np.arange(9)[:, None] == 4, np.nan, noise(9, 4)), "snapshot 5"),
        ("a.npy", b"\x93NUMPY\x01\x00", "not a whole .npy"),
        ("a.mat", b"nonsense" * 40, "not a MATLAB file"),
        ("a.mat", b"MATLAB 7.3".ljust(124) + b"\x00\x02IM" + bytes(400), "-v7"),
        ("a.mat", {"a": noise(9, 4), "b": noise(9, 4)}, r"one matrix of voltages \(got a, b\)"),
        ("a.csv", b"mag1,phase1\n1,2\n", "real and imaginary"),
        ("a.csv", b"1,2,3,4,5,6,7,8\n" * 5 + b"1,2,3,x,5,6,7,8\n", "line 6"),
        ("a.csv", b"", "no rows"),
    ],
)
def test_bad_files_are_named_with_their_fault(tmp_path, name, content, words):
    path = tmp_path / name
    if isinstance(content, bytes):
        path.write_bytes(content)
    else:
        (scipy.io.savemat if isinstance(content, dict) else np.save)(path, content)
    with pytest.raises(arraysmith.InputError, match=words) as caught:
        read_snapshots(path, PORTS)
    assert name in str(caught.value)


def test_the_command_finds_the_directions_and_reads_a_changed_file_again(deck, voltages, tmp_path, capsys):
    file = write_csv(tmp_path / "v.csv", voltages)
    assert main(["doa", deck, file, *FRONT, "--json"]) == 0
    (found,) = json.loads(capsys.readouterr().out)["designs"]
    assert found["metrics"]["sources"] == 2
    assert not found["warnings"]
    np.testing.assert_allclose(found["tables"]["directions"]["phi_deg"], [-35, 20], atol=0.2)

    write_csv(file, voltages[:, ::-1])
    assert main(["doa", deck, file, *FRONT, "--load", "50 ohm"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.strip().splitlines()[-2:]]
    np.testing.assert_allclose([float(row[1]) for row in rows], [-20, 35], atol=0.2)


def test_swapped_cables_are_noticed(deck, voltages, tmp_path, capsys):
    assert main(["doa", deck, write_csv(tmp_path / "v.csv", voltages[:, [1, 0, 2, 3]]), *FRONT]) == 0
    assert "the ports' order" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("rows", "ports", "options", "words"),
    [
        (300, 4, ["--sources", "4"], "too many sources: 4 ports can find at most 3 (got 4)"),
        (3, 4, [], "v.csv: too few snapshots: the covariance of 4 ports needs at least 4 (got 3)"),
        (300, 3, [], "v.csv: has 6 columns, but 4 ports need 8"),
        (300, 4, ["--sources", "0"], "--sources: must be at least 1"),
        (300, 4, ["--phi=1:2:3"], "--phi: must be one angle"),
        (300, 4, ["--theta=up"], "--theta: must be a finite number"),
        (300, 4, ["--load=-5+2j"], "--load: must be at least 0"),
    ],
)
def test_the_command_refuses_bad_input(deck, voltages, tmp_path, capsys, rows, ports, options, words):
    assert main(["doa", deck, write_csv(tmp_path / "v.csv", voltages[:rows, :ports]), *options]) == 2
    printed = capsys.readouterr()
    assert words in printed.err
    assert not printed.out


def test_a_load_that_the_deck_holds_already_is_pointed_out(deck, voltages, tmp_path, capsys):
    (tmp_path / "row.nec").write_text(DECK.replace("FR", "LD 4 2 6 6 50 0\nFR"))
    assert main(["doa", deck, write_csv(tmp_path / "v.csv", voltages), *FRONT]) == 0
    assert "Port 2 has a resistance in the model already" in capsys.readouterr().err
