"""Reads and writes files that belong to no one kind of design."""
