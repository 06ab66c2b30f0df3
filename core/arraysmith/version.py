"""Which program this is."""

import hashlib
from collections.abc import Callable
from pathlib import Path

__version__ = "0.1.0"


def source_digest(counts: Callable[[bytes], bool] = lambda source: True) -> str:
    """Of the version and of the library's sources that count. What is cached under it cannot outlive a correction."""
    digest = hashlib.sha256(__version__.encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        if counts(source := path.read_bytes()):
            digest.update(source)
    return digest.hexdigest()
