"""Warnings and refusals name the wire, and sound models get none."""

import numpy as np
import pytest
from pytest import approx

import arraysmith
from arraysmith.project.kinds import kind_of
from support.wires import design, dipole, impedance, solve, wire

SOIL = {"type": "finite"}


@pytest.mark.parametrize(
    ("second", "keys", "words"),
    [
        (dipole(1, (1, 0, 1), segments=3), {}, "too long"),
        (dipole(1e-4, (1, 0, 1), radius=1e-7, segments=3), {}, "Segments this short"),
        (dipole(1, (1, 0, 1), radius=0.02), {}, "too thick"),
        (dipole(0.1, (1, 0, 1), radius=0.008), {}, "thick for its segments"),
        (dipole(0.4, (0, 0.001, 1.1), axis=0), {}, "crosses or overlaps"),
        (wire((0, 0, 1.24), (0, 0, 1.22), segments=1), {}, "crosses or overlaps"),
        (wire((0, 0, 1.2405), (0, 0, 1.5)), {}, "near miss"),
        (wire((0.0005, 0, 1.24), (0.3, 0, 1.24)), {}, "near miss"),
        (wire((0.3, 0, 1.01), (0.0025, 0, 1.01)), {}, "near miss"),
        (dipole(centre=(0, 0, 1)), {}, "repeats segments"),
        (dipole(centre=(1, 0, 0.1), axis=0), {"ground": SOIL}, "is low"),
        (dipole(centre=(1, 0, 0.1), axis=0), {"ground": {"type": "mininec"}}, "is low"),
        (dipole(centre=(1, 0, 0.05), axis=0), {"ground": {"type": "sommerfeld"}}, "is low"),
        (dipole(centre=(1, 0, 0.0015), axis=0), {"ground": {"type": "perfect"}}, "own diameter"),
        (wire((1, 0, 0), (1, 0, 0.3)), {"ground": SOIL}, "connected to soil"),
        (wire((1, 0, 0), (1, 0, 0.3)), {"ground": {"type": "mininec"}}, "MININEC"),
        (wire((1, 0, 0), (1, 0, 0.3)), {"ground": {"type": "perfect", "connects_wires": False}}, "not to connect"),
        (wire((1, 0, 0.0003), (1, 0, 0.3)), {"ground": {"type": "perfect"}}, "just misses"),
    ],
)
def test_a_doubtful_wire_gets_one_warning_that_points_at_it(second, keys, words):
    doubtful = design([dipole(centre=(0, 0, 1)), second], **keys)
    (notice,) = kind_of(doubtful).preview(doubtful).warnings
    assert words in notice.text
    assert "wire 2" in notice.text.lower()
    assert 1 in notice.parts
    assert notice.key.startswith("wires.")


def grid(cells, size, radius):
    places = np.linspace(0, size, cells + 1)
    return [wire((x, 0, 0), (x, size, 0), radius, cells) for x in places] + [
        wire((0, y, 0), (size, y, 0), radius, cells) for y in places
    ]


@pytest.mark.parametrize(
    "wires",
    [
        grid(4, 0.2, 0.05 / (2 * np.pi)),
        [
            wire((0, 0, 0), (0, 0, 0.011), 0.005, 1),
            wire((0, 0, 0), (0.2, 0, 0), 0.005),
            wire((0, 0, 0.011), (-0.2, 0, 0.011), 0.005),
        ],
        [wire((0, 0, 0), (0.25, 0.03 * n, 0)) for n in range(4)],
        [dipole(), dipole(centre=(0.003, 0, 0))],
    ],
    ids=["equal-area grid", "thick, short and joined", "narrow fan", "close pair"],
)
def test_sound_models_get_no_warning(wires):
    assert [notice.text for notice in solve(wires, [{"wire": 1, "segment": 1}]).warnings] == []


def test_wires_join_at_any_segment_ends_and_within_the_tolerance():
    stem, arms = (
        wire((0, 0, 0), (0, 0, 0.3), segments=5),
        [wire((0, 0, 0.3), (x, 0, 0.3), segments=5) for x in (-0.1, 0.1)],
    )
    bar = wire((-0.1, 0, 0.30001), (0.1, 0, 0.30001), segments=10)
    assert impedance([stem, bar]) == approx(impedance([stem, *arms]), rel=1e-3)


def test_a_repeated_wire_is_one_conductor_even_when_it_is_reversed_and_fed():
    backward = wire((0, 0, 0.24), (0, 0, -0.24))
    assert impedance([dipole(), backward], [{"wire": 2}]) == approx(impedance([dipole()]))


def test_a_power_balance_that_does_not_close_is_reported_at_the_wire():
    result = solve([dipole(centre=(2, 0, 0)), dipole(0.5, radius=0.08, segments=3)], [{"wire": 2}])
    (notice,) = (notice for notice in result.warnings if "power balance does not close" in notice.text)
    assert notice.parts == (1,)
    assert abs(result.metrics["gain_dbi"] - result.metrics["directivity_dbi"]) > 0.1


@pytest.mark.parametrize("ground", [{"type": "perfect"}, {"type": "sommerfeld", "conductivity": 1e12}])
def test_a_thick_lossless_antenna_has_no_more_gain_than_directivity(ground):
    result = solve([dipole(centre=(0, 0, 0.3), axis=0, radius=0.009)], ground=ground)
    assert not result.warnings
    assert result.metrics["gain_dbi"] == approx(result.metrics["directivity_dbi"], abs=1e-9)
    assert result.metrics["efficiency"] == approx(1, abs=1e-9)
    assert result.pattern.power == approx(result.tables["ports"]["power_w"][0], rel=2e-3)


def test_a_monopole_on_radials_is_said_to_lack_the_loss_in_the_earth():
    result = solve(
        [wire((0, 0, 0), (0, 0, 0.24))], [{"wire": 1, "segment": 1}], ground={**SOIL, "radials": {"count": 2}}
    )
    assert "stands on a radial screen" in result.warnings[0].text


def test_an_antenna_that_gives_power_back_has_no_gain():
    result = solve([dipole()], loads=[{"wire": 1, "resistance": -200}])
    assert "gain_dbi" not in result.metrics
    assert result.metrics["directivity_dbi"] == approx(2.14, abs=0.03)
    assert "takes no power" in result.warnings[0].text


def test_settings_that_have_no_effect_are_reported():
    assert "generated elements" in solve([dipole()], steer={"theta": 10}).warnings[0].text


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        ({"wires": []}, "sources.1.wire", "one of the 0 wires"),
        ({"wires": [], "sources": []}, "element", "nothing to solve"),
        ({"sources": []}, "sources", "no source"),
        ({"sources": [{"wire": 1, "amplitude": 0}]}, "sources.1", "amplitude of 0"),
        ({"sources": [{"wire": 1, "segment": 12}]}, "sources.1.segment", "11 segments of wire 1"),
        ({"sources": [{"wire": 1}, {"wire": 1}]}, "sources.1", "two sources"),
        ({"wires": [dipole(segments=10)]}, "sources.1.segment", "none is in the middle"),
        ({"wires": [dipole(), dipole(0)]}, "wires.2", "no length"),
        ({"ground": {"type": "perfect"}}, "wires.1", "below the ground"),
        ({"wires": [dipole(axis=0)], "ground": SOIL}, "wires.1", "lies in the ground"),
        ({"element": {"type": "monopole"}}, "ground", "needs a ground"),
        ({"wire_loads": [{"coat_radius": 1e-4}]}, "wire_loads.1", "less than the wire's radius"),
        ({"element": {"type": "dipole"}, "layout": {"type": "rectangular", "size": [9999, 9999]}}, "layout", "limit"),
        ({"frequency": "90 THz"}, "", "Check the frequency"),
    ],
)
def test_what_cannot_be_solved_is_refused_with_its_key(keys, key, words):
    with pytest.raises(arraysmith.InputError, match=words) as refusal:
        solve(**{"wires": [dipole()], **keys})
    assert refusal.value.key == key
