"""How plots are labelled, and what the cursor says on them."""

import itertools

import numpy as np
from matplotlib.figure import Figure

from arraysmith.model.plots import Axis, Curve, LinePlot, Locus, SmithPlot
from arraysmith.present.drawing import draw_plots
from arraysmith.present.palette import LIGHT
from arraysmith.present.readout import read_plot


def test_a_curve_that_ends_before_the_cursor_says_where_its_value_is_from():
    own = Curve("Gain", np.array([100.0, 110, 120]), np.array([1.0, 2, 3]))
    pinned = Curve("Pinned", np.array([90.0, 100]), np.array([7.0, 8]))
    plot = LinePlot("", Axis("f", "MHz"), Axis("Gain", "dBi"), (own, pinned))
    assert read_plot(plot, 101, 0).text == "f = 100 MHz    Gain: 1.00 dBi    Pinned: 8.00 dBi"
    assert read_plot(plot, 119, 0).text == "f = 120 MHz    Gain: 3.00 dBi    Pinned: 8.00 dBi at 100 MHz"
    assert read_plot(plot, 91, 0).text == "f = 90 MHz    Gain: 1.00 dBi at 100 MHz    Pinned: 7.00 dBi"


def test_an_open_port_can_be_read_on_the_smith_chart():
    plot = SmithPlot("", 50, (Locus("", np.array([1 + 0j, 1 / 3]), ("Port 1", "Port 2"), False),))
    assert read_plot(plot, 0.9, 0).text == "Port 1    Open circuit"
    assert read_plot(plot, 0.3, 0).text == "Port 2    Z = 100 + j0 Ω    VSWR 2.00"


def test_long_numbers_along_an_axis_do_not_run_into_each_other():
    x = np.linspace(1.75815, 1.75823, 5)
    figure = Figure(figsize=(3.5, 2.5))
    (axes,) = draw_plots(figure, [LinePlot("", Axis("x"), Axis("y"), (Curve("", x, x),))], LIGHT)
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in axes.get_xticklabels()]
    assert len(boxes) >= 3
    assert all(left.x1 < right.x0 for left, right in itertools.pairwise(boxes))
