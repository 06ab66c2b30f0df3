"""The examples, icons and report template that ship with Arraysmith."""

from pathlib import Path

EXAMPLES = Path(__file__).parent / "examples"
ICONS = Path(__file__).parent / "icons"
REPORT = Path(__file__).parent / "report"
