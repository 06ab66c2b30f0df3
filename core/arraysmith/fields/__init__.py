"""Patterns and their key figures, array layouts and beam weights: what every kind of array shares."""
