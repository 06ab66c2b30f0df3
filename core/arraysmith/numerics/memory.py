"""How much memory a solve may plan to use."""

import contextlib
import sys
from pathlib import Path

import psutil

_SHARE = 0.8
_OWN_ADDRESS_SPACE = 1.5e9  # libraries, stacks and allocators' arenas, which count against `ulimit -v`
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def allowed_bytes() -> float:
    """Most of the least of the computer's memory, a container's limit and the process's own.

    What is in use at the moment does not count, so that a design is always treated alike.
    """
    limits = [float(psutil.virtual_memory().total)]
    with contextlib.suppress(OSError, ValueError):  # there is no such file, or it says "max"
        limits.append(float(_CONTAINER_LIMIT.read_text()))
    if sys.platform != "win32":
        import resource

        if (space := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            limits.append(max(space - _OWN_ADDRESS_SPACE, space / 4))
    return _SHARE * min(limits)
