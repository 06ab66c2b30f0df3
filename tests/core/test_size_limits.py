"""Input past a stated limit is refused before it takes the machine's memory."""

import json
import re
import subprocess
import sys

import pytest

DECK = "CE\n{}GW 1 3 0 0 0 0 0 {} 0.001\n{}GE 0\nEX 0 1 2 0 1 0\nFR 0 {} 0 0 300 0.001\nEN\n"
PROJECT = 'format = 1\n[[design]]\nfrequency = "3 GHz"\n'
WIRE = PROJECT + 'kind = "wire"\nelement = { type = "dipole" }\n'
TOO_MUCH = {
    "copies.nec": (DECK.format("", 0.5, "GM 0 999 0 0 0 1 0 0\n" * 3, 1), r"line 4 \(GM\)|line 5 \(GM\)"),
    "power.nec": (DECK.format("SY a = 9^9^9^9\n", "a", "", 1), r"line 2 \(SY\)"),
    "depth.nec": (DECK.format("", "(" * 100_000 + "1" + ")" * 100_000, "", 1), r"line 2"),
    "frequencies.nec": (DECK.format("", 0.5, "", 10**9), r"\(FR\)"),
    "segments.nec": (DECK.format("", 0.5, "", 1).replace("GW 1 3", "GW 1 2000000000"), r"line 2 \(GW\)"),
    "large.nec": ("CM " + "x" * 50_000_000, "limit of 50 MB"),
    "nested.toml": ("format = 1\nx = " + "[" * 100_000, "not valid TOML"),
    "sweep.toml": (WIRE + 'sweep = { start = "1 GHz", stop = "2 GHz", points = 1000000000 }', "sweep.points"),
    "row.toml": (WIRE + 'layout = { type = "linear", count = 1000000000 }', "layout.count"),
    "matrix.toml": (WIRE + 'layout = { type = "rectangular", size = [90, 90] }', "GB"),
    "custom.toml": (PROJECT + 'kind = "custom"\nlayout = { type = "sunflower", count = 1000000000 }', "layout.count"),
    "sphere.toml": (PROJECT + 'kind = "spherical"\nka = 1e9\ntargets = ["TM1,0"]', "ka"),
    "dipoles.toml": (
        PROJECT + 'kind = "spherical"\nka = 2\ntargets = ["TM1,0"]\nlayout.type = "geodesic"\ndipoles.length = 1e9',
        "dipoles.length",
    ),
    "speck.toml": (WIRE.replace(" }", ", radius = 1e-320 }"), "element.radius"),
    "dome.toml": (PROJECT + 'kind = "geodesic"\nradius = 1\nsubdivision = 100000', "subdivision"),
    "slots.toml": (PROJECT + 'kind = "rlsa"\nlayout = { type = "designed", diameter = "1 km" }', "layout"),
    "panel.toml": (PROJECT + 'kind = "planar"\nsize = [10000, 10000]\nmethod = "full-wave"', "iem-lac"),
}
UNDER_A_CAP = """
import contextlib, io, json, os, resource
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
from arraysmith.cli import main
answers = {}
for name in os.listdir():
    with contextlib.redirect_stderr(io.StringIO()) as said:
        answers[name] = main(["run", name]), said.getvalue()
print(json.dumps(answers))
"""


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("too-much")
    for name, (text, _) in TOO_MUCH.items():
        (folder / name).write_text(text)
    return json.loads(subprocess.run([sys.executable, "-c", UNDER_A_CAP], cwd=folder, stdout=subprocess.PIPE).stdout)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
@pytest.mark.parametrize("name", TOO_MUCH)
def test_too_much_is_refused_under_a_cap_of_4_gb(answers, name):
    status, message = answers[name]
    assert status == 2
    assert re.search(TOO_MUCH[name][1], message.partition(name)[2]), message
    assert "not enough free memory for this design" not in message, "that is said only after an allocation has failed"
