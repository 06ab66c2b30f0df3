"""Amplitude tapers and steering, which together give each element its weight."""

import warnings
from typing import Literal

import numpy as np
from pydantic import ConfigDict

from arraysmith.fields.directions import radial
from arraysmith.fields.layouts import Sites
from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.design import Angle, Count, Decibels, Model, setting

_EDGE_HELP = "How far the outermost elements are below the centre."
_SIDELOBE_HELP = "How far the array factor's sidelobes are below its peak."


def _sampled(window: Reals, places: Reals) -> Reals:
    return np.interp(places, np.linspace(-1, 1, len(window)), window / window.max())


class Uniform(Model):
    type: Literal["uniform"] = "uniform"

    def along(self, places: Reals, count: int) -> Reals:
        """The amplitudes at `places` from −1 to 1, in a row of `count` elements."""
        return np.ones_like(places)


class Gaussian(Model):
    type: Literal["gaussian"] = "gaussian"
    edge_db: Decibels = setting("Edge", _EDGE_HELP, 10, ge=0, le=200)

    def along(self, places: Reals, count: int) -> Reals:
        return 10 ** (-self.edge_db * places**2 / 20)


class Cosine(Model):
    model_config = ConfigDict(title="Cosine on a pedestal")
    type: Literal["cosine"] = "cosine"
    edge_db: Decibels = setting("Edge", _EDGE_HELP, 10, ge=0, le=200)

    def along(self, places: Reals, count: int) -> Reals:
        pedestal = 10 ** (-self.edge_db / 20)
        return pedestal + (1 - pedestal) * np.cos(np.pi / 2 * places)


class Hamming(Model):
    type: Literal["hamming"] = "hamming"

    def along(self, places: Reals, count: int) -> Reals:
        return 0.54 + 0.46 * np.cos(np.pi * places)


class Chebyshev(Model):
    model_config = ConfigDict(title="Dolph-Chebyshev")
    type: Literal["chebyshev"] = "chebyshev"
    suppression_db: Decibels = setting("Sidelobes down by", _SIDELOBE_HELP, 30, ge=5, le=150)

    def along(self, places: Reals, count: int) -> Reals:
        from scipy.signal import windows  # slow to import, and seldom needed

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "This window is not suitable for spectral analysis")
            return _sampled(windows.chebwin(count, self.suppression_db), places)


class Taylor(Model):
    type: Literal["taylor"] = "taylor"
    suppression_db: Decibels = setting("Sidelobes down by", _SIDELOBE_HELP, 30, ge=14, le=150)
    nbar: Count = setting("n̄", "One more than the number of nearly equal sidelobes on each side.", 4, ge=2, le=50)

    def along(self, places: Reals, count: int) -> Reals:
        from scipy.signal import windows

        return _sampled(windows.taylor(count, self.nbar, self.suppression_db), places)


Taper = Uniform | Gaussian | Cosine | Hamming | Chebyshev | Taylor


class Steering(Model):
    theta: Angle = setting("θ", "The beam's angle from +z.", 0, slider=(-90, 90, "deg"), ge=-180, le=180)
    phi: Angle = setting(
        "φ",
        "The beam's angle from +x toward +y. It is not a compass bearing.",
        0,
        slider=(-180, 180, "deg"),
        ge=-360,
        le=360,
    )


def beam_weights(sites: Sites, taper: Taper, steering: Steering | None, wavelength: float) -> Complexes:
    """The product of the taper along each axis, with the phases that bring all elements in step along the beam."""
    weights = np.ones(len(sites.positions), complex)
    for places, count in sites.spans:
        weights *= taper.along(places, count)
    if steering is not None:
        direction = radial(np.radians(steering.theta), np.radians(steering.phi))
        weights *= np.exp(-2j * np.pi / wavelength * sites.positions @ direction)
    return weights
