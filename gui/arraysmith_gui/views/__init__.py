"""Panels that show a design and its result."""
