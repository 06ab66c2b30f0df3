"""Turns results into plots, 3D scenes, reports and exported files. It knows no kind of design by name."""
