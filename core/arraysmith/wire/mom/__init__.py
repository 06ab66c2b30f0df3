"""The thin-wire Galerkin method of moments, with piecewise-sinusoidal functions."""
