"""Programs and projects from an earlier release keep working. What stands here may grow, and must never shrink."""

import functools
import inspect
import tomllib

import pytest

import arraysmith
from arraysmith.cli import build_parser
from arraysmith.model.links import relative_to
from arraysmith.project.kinds import KINDS, kind_of
from arraysmith.project.writing import FORMAT, fresh_text
from support import surface
from support.studies import RESONANCE, dipole

SAVED = surface.PROJECTS
FUNCTIONS = {
    "cluster": "address",
    "design": "keys",
    "export": "result path table port pattern plot",
    "load": "path",
    "load_patterns": "path",
    "report": "results path settings",
    "run_study": "design name progress interim restart",
    "save": "project path",
    "solve": "design progress interim",
}
CLASSES = ["Cancelled", "Design", "InputError", "Project", "Result", "StudyResult", "__version__"]
SOLVING = ["f", "--design", "a", "--frequency", "1 GHz", "--set", "a=1"]
COMMANDS = [
    [],
    ["open", *SOLVING, "--screenshot", "a.png"],
    ["run", *SOLVING, "--json", "--scheduler", "a"],
    ["run", "f", "--compare"],
    [
        "report",
        *SOLVING,
        "-o",
        "a",
        "--title",
        "a",
        "--author",
        "a",
        "--notes",
        "a",
        "--omit",
        "plots",
        "--scheduler=a",
    ],
    ["export", *SOLVING, "--output", "a", "--table", "a", "--port", "1", "--pattern", "a", "--plot", "a"],
    ["study", *SOLVING, "--scheduler", "a", "--json", "--study", "a", "--restart", "-o", "a"],
    [
        "doa",
        *SOLVING,
        "s",
        "--sources",
        "1",
        "--load",
        "50",
        "--polarization",
        "phi",
        "--theta=0:9",
        "--phi=9",
        "--json",
    ],
    ["pattern", "f", "--json"],
    ["examples", "--copy", "a"],
    ["self-test", "--keep", "a", "--no-opengl"],
]


def test_the_public_names():
    assert sorted(arraysmith.__all__) == sorted([*FUNCTIONS, *CLASSES])
    for name, parameters in FUNCTIONS.items():
        assert " ".join(inspect.signature(getattr(arraysmith, name)).parameters).startswith(parameters), name


def test_the_documented_attributes():
    design = dipole({**RESONANCE, "solves": 5}, limits=[{"figure": "gain_dbi", "min": 0}])
    result = arraysmith.solve(design)
    documented = [
        (arraysmith.Project([design]), "designs report warnings"),
        (design, "name kind frequency edit"),
        (result, "design metrics tables warnings verdicts to_dict pattern embedded_pattern named_pattern"),
        (result, "port_count pattern_names network swept_networks pattern.field pattern.gain_dbi"),
        (result.network, "s z y reference"),
        (result.verdicts[0], "limit value passed"),
        (arraysmith.run_study(design), "design study finished warnings metrics tables best design_at to_dict"),
        (arraysmith.InputError("why"), "place key reason"),
    ]
    for holder, names in documented:
        for name in names.split():
            assert functools.reduce(getattr, name.split("."), holder) is not None, name


@pytest.mark.parametrize("arguments", COMMANDS, ids=lambda arguments: "".join(arguments[:1]))
def test_the_commands_take_their_flags(arguments):
    assert callable(build_parser().parse_args(arguments).execute)


def test_every_key_keeps_its_default_and_its_choices():
    assert not surface.promised(surface.SAVED / "keys.txt") - surface.keys()


@pytest.mark.parametrize("path", SAVED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_saved_project_still_gives_every_metric_and_column(path):
    assert not surface.promised(path.with_suffix(".names.txt")) - surface.result_names(path)


def test_each_kind_has_a_saved_project_of_the_present_format():
    present = [path for path in SAVED if path.parent.name == f"format-{FORMAT}"]
    assert {design.kind for path in present for design in arraysmith.load(path).designs} == set(KINDS)


def is_within(stored, now):
    if isinstance(stored, dict):
        return all(key in now and is_within(value, now[key]) for key, value in stored.items())
    if isinstance(stored, list):
        return len(stored) == len(now) and all(map(is_within, stored, now))
    return stored == now


@pytest.mark.parametrize("path", SAVED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_saved_project_opens_whole(path):
    project = arraysmith.load(path)
    with relative_to(path.parent):
        assert is_within(tomllib.loads(path.read_text("utf-8")), tomllib.loads(fresh_text(project)))
    for design in project.designs:
        assert kind_of(design).preview(design).obstacle is None, design.name
