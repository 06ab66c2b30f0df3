"""Editors that are generated from the declarations of a design's fields."""
