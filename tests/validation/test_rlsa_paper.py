"""The findings of Takahashi, Ando and Goto, on the models of their Table 1, and the figures of a separate code."""

import functools

import numpy as np
import pytest
from scipy.signal import argrelmin

import arraysmith
from support.rlsa import paper_model


@functools.cache
def solved(figure):
    return arraysmith.solve(paper_model(figure))


def ripple(figure):
    return np.array([solved(figure).metrics[name] for name in ("ripple_db", "ripple_deg")])


def amplitude(figure):
    return solved(figure).tables["inner_field"]["amplitude_db"]


@pytest.mark.parametrize(
    ("figure", "slots", "ripple_db", "ripple_deg", "radiated"),
    [
        ("5", 2, 4.787, 31.00, 0.01525),
        ("6(b)", 48, 1.564, 9.293, 0.02834),
        ("10(a)", 26, 10.26, 88.84, 0.6603),
        ("10(b)", 46, 7.261, 35.72, 0.6648),
        ("10(c)", 68, 7.185, 34.92, 0.6602),
        ("11", 44, 0.2585, 2.080, 0.6522),
    ],
)
def test_a_separate_galerkin_code_agrees(figure, slots, ripple_db, ripple_deg, radiated):
    metrics = solved(figure).metrics
    assert metrics["slots"] == slots
    assert [*ripple(figure), metrics["radiated_fraction"]] == pytest.approx([ripple_db, ripple_deg, radiated], rel=0.01)
    assert metrics["radiated_fraction"] + metrics["residual_fraction"] == pytest.approx(1, abs=0.001)
    assert not solved(figure).warnings


def test_one_pair_casts_a_shadow_between_two_bright_flanks():
    levels = amplitude("5")
    assert levels[0] < -1
    assert levels[25:55].max() > 0.5
    assert levels[305:335].max() > 0.5


def test_the_innermost_pairs_dominate_the_ripple():
    """Two pairs of 56 give much of the ripple. The paper's two troughs, at 300° and 330°, stay as pairs are added."""
    assert (ripple("7(A)") > 0.35 * ripple("7(D)")).all()
    for figure in ("7(A)", "7(B)", "7(C)", "7(D)"):
        (troughs,) = argrelmin(amplitude(figure))
        assert np.abs(troughs[:, None] - [300, 330]).min(axis=0).max() <= 5


def test_the_ripple_falls_with_weaker_slots():
    assert (ripple("6(b)") < ripple("6(a)") / 2).all()


def test_the_ripple_falls_with_a_larger_first_radius():
    assert (ripple("10(a)") > ripple("10(b)")).all()
    assert (ripple("10(b)") > ripple("10(c)")).all()


def test_the_ripple_falls_with_denser_pairs():
    result = arraysmith.solve(paper_model("6(b)").edit({"ripple_map": True}))
    table, guided = result.tables["ripple_map"], 1000 * result.design.wavelength / np.sqrt(1.53)
    spacings = 2 * np.pi * (table["first_radius_mm"] + guided / 2) / table["pairs"] / guided
    for radius in np.unique(table["first_radius_mm"])[1:]:
        here = (table["first_radius_mm"] == radius) & np.isfinite(table["ripple_db"])
        dense, sparse = (table["ripple_db"][here & (low < spacings) & (spacings < 1.4 * low)] for low in (0.5, 0.9))
        assert dense.max() < sparse.min()


def test_concentric_slots_on_a_rotating_mode_beat_the_spiral():
    assert (ripple("11") < ripple("10(b)") / 10).all()


def test_a_ring_of_22_pairs_excites_only_every_22nd_mode():
    modes = solved("11").tables["ring_modes"]
    assert modes["order"][modes["level_db"] > -100].tolist() == [-21, 1, 23]
