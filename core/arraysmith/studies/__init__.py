"""Sweeps, tolerance trials and optimisations over any numeric field of any kind, in process or on a cluster."""
