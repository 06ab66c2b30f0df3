import os
import tempfile
from pathlib import Path

from hypothesis import HealthCheck, settings

os.environ["ARRAYSMITH_LOG"] = str(Path(tempfile.gettempdir()) / "arraysmith-tests.log")
os.environ["QT_API"] = "pyside6"
os.environ.pop("QT_QPA_PLATFORM", None)  # "offscreen" would draw no 3D

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
