"""Reads recorded port voltages from CSV, NumPy and MATLAB files."""

import functools
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from arraysmith.doa.design import too_few_snapshots
from arraysmith.doa.matlab import matrices_in
from arraysmith.doa.spectra import Covariance
from arraysmith.formats.files import LARGEST_FILE
from arraysmith.formats.table_reader import read_table
from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.errors import InputError

_LARGEST_BINARY = 10 * LARGEST_FILE
_MOST_VALUES = _LARGEST_BINARY // 16
_PARTS = {"re": 0, "real": 0, "i": 0, "im": 1, "imag": 1, "imaginary": 1, "q": 1}
_POLAR = {"mag", "magnitude", "abs", "amp", "amplitude", "phase", "arg", "angle", "db", "deg"}


def recorded_covariance(path: Path, ports: int) -> Covariance:
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", place=str(path)) from None
    if status.st_size > _LARGEST_BINARY:
        raise InputError(f"is larger than the limit of {_LARGEST_BINARY // 10**6} MB", place=str(path))
    return _covariance(path, ports, (status.st_mtime_ns, status.st_ctime_ns, status.st_size))


@functools.lru_cache(maxsize=4)
def _covariance(path: Path, ports: int, version: tuple[int, ...]) -> Covariance:
    voltages = read_snapshots(path, ports)
    parts = voltages.view(float)
    parts /= max(parts.max(), -parts.min())  # as real numbers, which overflow at no scale
    return Covariance.of(voltages.T @ voltages.conj() / len(voltages), len(voltages))


def read_snapshots(path: Path, ports: int) -> Complexes:
    """(snapshots, ports). Raises `InputError`."""
    reader = {".npy": _from_numpy, ".mat": _from_matlab}.get(path.suffix.lower(), _from_text)
    try:
        voltages = _as_snapshots(reader(path, ports), ports)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", place=str(path)) from None
    except InputError as error:
        raise (error if error.place else error.within(str(path))) from None
    return voltages


def _as_snapshots(array: Any, ports: int) -> Complexes:
    if array.dtype.kind not in "iufc" or array.ndim not in (1, 2):
        raise InputError(f"must hold a table of numbers (got an array of {array.dtype} with the shape {array.shape})")
    array = np.atleast_2d(array)
    is_complex = array.dtype.kind == "c"
    width = ports if is_complex else 2 * ports
    if array.shape[1] != width and array.shape[0] == width and is_complex:
        array = array.T
    if array.shape[1] != width:
        each = "a complex column" if is_complex else "a real and an imaginary column"
        raise InputError(f"has {array.shape[1]} columns, but {ports} ports need {width}: {each} for each port")
    if len(array) < ports:
        raise InputError(too_few_snapshots(len(array), ports))
    if len(array) * ports > _MOST_VALUES:
        raise InputError(f"holds more than the limit of {_MOST_VALUES:,} voltages")
    with np.errstate(all="ignore"):
        voltages = np.array(array, complex if is_complex else float, order="C").view(complex)
    if not (finite := np.isfinite(voltages)).all():
        raise InputError(f"snapshot {np.argmin(finite.all(axis=1)) + 1} has a value that is not a finite number")
    if len(silent := np.flatnonzero(~voltages.any(axis=0))):
        raise InputError(f"port {silent[0] + 1} is 0 in every snapshot, without even noise: is its channel connected?")
    return voltages


def _from_text(path: Path, ports: int) -> Reals:
    table = read_table(path)
    headings = table.headings or []
    words = [set(re.findall(r"[a-z]+", _spaced(heading))) for heading in headings]
    parts = [{_PARTS[word] for word in each if word in _PARTS} for each in words]
    real, imaginary = ([index for index, part in enumerate(parts) if part == {which}] for which in (0, 1))
    if len(real) == len(imaginary) == ports:  # in whatever order, and perhaps beside a column of times
        pairs = zip(_by_port(real, headings), _by_port(imaginary, headings), strict=True)
        return np.column_stack([table.numbers(column) for pair in pairs for column in pair])
    if polar := [heading for heading, each in zip(headings, words, strict=True) if each & _POLAR]:
        raise InputError(f"the columns must be real and imaginary parts (got '{polar[0]}')")
    if len(real) == len(imaginary) > 0 and len(headings) != 2 * len(real):
        raise InputError(f"has real and imaginary columns for {len(real)} ports, but the antenna has {ports}")
    return table.matrix()


def _spaced(heading: str) -> str:
    """In lower case, with the words of `ReV1` parted."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()


def _by_port(columns: list[int], headings: list[str]) -> list[int]:
    """In the order of the numbers in their headings. Those without numbers stay as they stand."""
    return sorted(columns, key=lambda column: [int(number) for number in re.findall(r"[0-9]{1,9}", headings[column])])


def _from_numpy(path: Path, ports: int) -> Any:
    try:
        # Mapping reads no pickle, and believes no header that promises more than the file holds.
        with warnings.catch_warnings(action="ignore"):
            return np.array(np.lib.format.open_memmap(path, mode="r"))
    except OSError:
        raise
    except Exception:  # the header's parser raises many sorts
        raise InputError("is not a whole .npy file of plain numbers. Pickled objects are not read") from None


def _from_matlab(path: Path, ports: int) -> Any:
    found = matrices_in(path.read_bytes(), _LARGEST_BINARY)
    tables = {name: each for name, each in found.items() if each.ndim == 2 and min(each.shape) > 1}
    fitting = [name for name, each in tables.items() if ports in each.shape or each.shape[1] == 2 * ports] or [*tables]
    if len(fitting) != 1:
        raise InputError(f"must hold one matrix of voltages (got {', '.join(fitting) or 'none'})")
    return tables[fitting[0]]
