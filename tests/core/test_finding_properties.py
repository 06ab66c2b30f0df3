"""Random scenarios and chassis give finite numbers or a clear error."""

import json

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import arraysmith
from arraysmith.project.kinds import KINDS

ARRAYS = [
    {"element": {"type": "dipole", "segments": 3}, "layout": {"type": "linear", "count": 2}},
    {"element": {"type": "dipole", "segments": 3}, "layout": {"type": "linear", "count": 4, "axis": "z"}},
    {"element": {"type": "dipole", "segments": 3}, "layout": {"type": "linear", "count": 5, "spacing": 0.03}},
    {"element": {"type": "crossed-dipole", "segments": 3}, "layout": {"type": "circular", "count": 3}},
    {
        "element": {"type": "monopole", "segments": 3},
        "layout": {"type": "circular", "count": 5},
        "ground": {"type": "perfect"},
    },
]
HANDS = st.sampled_from(["theta", "phi", "rhcp", "lhcp"])
THETAS = st.sampled_from([0, 90, 180]) | st.floats(0, 90) | st.floats(0, 180)
PHIS = st.sampled_from([0, 90, -180, 180]) | st.floats(-180, 180)
SIGNALS = st.fixed_dictionaries(
    {"theta": THETAS, "phi": PHIS},
    optional={"polarization": HANDS, "tilt": st.floats(-180, 180), "power": st.floats(-60, 60)},
)
FINDINGS = st.fixed_dictionaries(
    {
        "signals": st.lists(SIGNALS, min_size=1, max_size=3),
        "theta": st.sampled_from([60, 90, (0, 180), (0, 90)]) | st.tuples(THETAS, THETAS).map(sorted),
        "phi": st.sampled_from([(0, 360), (-90, 90), (30, 30)]) | st.tuples(PHIS, PHIS).map(sorted),
        "snapshots": st.sampled_from([None, 6, 100]) | st.integers(6, 10**9),
        "compare": st.booleans(),
    },
    optional={
        "snr": st.floats(-60, 100),
        "polarization": HANDS,
        "source_count": st.integers(1, 4),
        "estimator": st.sampled_from(["capon", "bartlett"]),
        "steering": st.sampled_from(["conventional", "open-circuit", "fitted"]),
        "load": st.sampled_from([1e-6, 1, 300, 1e12]),
        "load_reactance": st.floats(-1e12, 1e12),
        "accuracy": st.sampled_from(
            [{"vary": vary, "values": [value], "trials": 2} for vary, value in (("snr", -9), ("spacing", 0.6))]
        ),
    },
)

FACES = st.just("+z") | st.sampled_from(["+z", "-z", "-z", "+x", "-y"])
SIDES = st.sampled_from([0.001, 0.04, 0.08, 0.12]) | st.floats(0.01, 0.2)
WIDE = st.floats(0.2, 0.3)
OFFSETS = st.tuples(*[st.sampled_from([0, 0, 0.02, -0.04, 1e-4]) | st.floats(-0.06, 0.06)] * 2)
PINS = st.tuples(*[st.sampled_from([0, 0, 0.04, 0.001]) | st.floats(0, 0.05)] * 2)
MONOPOLES = st.fixed_dictionaries(
    {"face": FACES, "position": OFFSETS | st.just((0.1, 0.1))}, optional={"length": SIDES}
)
PIFAS = st.fixed_dictionaries(
    {"face": FACES, "position": OFFSETS},
    optional={"size": st.tuples(SIDES, SIDES), "height": SIDES, "feed": PINS, "short": PINS, "short_span": PINS},
)
CARRIERS = st.one_of(
    st.fixed_dictionaries({"type": st.just("box"), "size": st.tuples(WIDE, WIDE, SIDES)}),
    st.fixed_dictionaries({"type": st.just("plate"), "size": st.tuples(WIDE, WIDE)}),
    st.just({"type": "ground"}),
)


def finite_or_refused(**keys):
    try:
        design = arraysmith.design(kind="wire", frequency=299_792_458, **keys)
        KINDS["wire"].preview(design)
        result = arraysmith.solve(design)
    except arraysmith.InputError as error:
        return bool(error.key)
    json.dumps(result.to_dict(), allow_nan=False)
    for sheet in result.sheets:
        for curve in (curve for plot in sheet.plots for curve in getattr(plot, "curves", ())):
            assert len(curve.x) == len(curve.y)
    return all(np.isfinite(view.bounds()).all() for view in result.views.values())


@settings(max_examples=40)
@given(st.sampled_from(ARRAYS), FINDINGS)
def test_any_scenario(array, finding):
    assert finite_or_refused(**array, direction_finding=finding)


@settings(max_examples=40)
@given(CARRIERS, st.lists(MONOPOLES, max_size=1), st.lists(PIFAS, min_size=1, max_size=2), st.floats(0.04, 0.1))
def test_any_chassis(carrier, monopoles, pifas, cell):
    ground = {"type": "perfect" if carrier["type"] == "ground" else "free-space"}
    assert finite_or_refused(chassis=carrier | {"monopoles": monopoles, "pifas": pifas, "cell": cell}, ground=ground)
