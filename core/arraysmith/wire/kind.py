"""The row of the kind `wire` in the table of kinds. The solver is imported only when it is first used."""

from arraysmith.model.kind import Conversion, Kind, Writer, deferred
from arraysmith.wire.design import WireDesign

_DIPOLE = {"start": (0, 0, "-237.5 mm"), "end": (0, 0, "237.5 mm"), "radius": "1 mm", "segments": 11}

KIND = Kind(
    name="wire",
    title="Wire antenna or array",
    design=WireDesign,
    starters={
        "Dipole array": {
            "frequency": "300 MHz",
            "element": {"type": "dipole"},
            "layout": {"type": "linear", "count": 4},
            "source_resistance": 50,
        },
        "Table of wires": {"frequency": "300 MHz", "wires": [_DIPOLE], "sources": [{"wire": 1}]},
    },
    preview=deferred("arraysmith.wire.solve", "preview"),
    solve=deferred("arraysmith.wire.solve", "solve"),
    method=(
        "Thin-wire Galerkin method of moments with piecewise-sinusoidal functions (Richmond's method, as used by "
        "Yuan, Chen and Sawaya, IEEE Transactions on Antennas and Propagation, 2005), with all mutual coupling. "
        "Wires are round and much thinner than the wavelength, and their current flows along the axis. A source or "
        "a lumped load acts across one segment. Transmission lines are lossless and do not radiate."
    ),
    conversions=(
        Conversion(
            "To tables of wires",
            lambda design: bool(design.element or design.deck),
            deferred("arraysmith.wire.tabulate", "as_tables"),
        ),
    ),
    writers={".nec": Writer("NEC deck", deferred("arraysmith.wire.nec.writer", "write_deck"))},
    main_tables=("ports", "sweep"),
)
