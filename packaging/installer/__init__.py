"""Builds the installer for the system that it runs on. Start it with `packaging/dev.py installer`."""
