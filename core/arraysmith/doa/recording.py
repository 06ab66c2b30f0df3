"""Reads recorded port voltages from CSV, NumPy and MATLAB files."""

import functools
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from arraysmith.doa.design import too_few_snapshots
from arraysmith.doa.spectra import Covariance
from arraysmith.formats.files import LARGEST_FILE
from arraysmith.formats.table_reader import read_table
from arraysmith.model.constants import Complexes, Reals
from arraysmith.model.errors import InputError

_LARGEST_BINARY = 10 * LARGEST_FILE
_MOST_VALUES = _LARGEST_BINARY // 16
_NUMERIC_CLASSES = re.compile(r"double|single|u?int\d+")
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
    voltages /= np.abs(voltages).max()
    return Covariance.of(voltages.T @ voltages.conj() / len(voltages), len(voltages))


def read_snapshots(path: Path, ports: int) -> Complexes:
    """(snapshots, ports). Raises `InputError`."""
    reader = {".npy": _from_numpy, ".mat": _from_matlab}.get(path.suffix.lower(), _from_text)
    try:
        voltages = _as_snapshots(reader(path, ports), ports)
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
    if not (finite := np.isfinite(array)).all():
        raise InputError(f"snapshot {np.argmin(finite.all(axis=1)) + 1} has a value that is not a finite number")
    voltages = np.array(array, complex) if is_complex else np.array(array, float, order="C").view(complex)
    if len(silent := np.flatnonzero(~voltages.any(axis=0))):
        raise InputError(f"port {silent[0] + 1} is 0 in every snapshot, without even noise: is its channel connected?")
    return voltages


def _from_text(path: Path, ports: int) -> Reals:
    table = read_table(path)
    matrix = table.matrix()
    words = [set(re.findall(r"[a-z]+", heading.lower())) for heading in table.headings or ()]
    if polar := next((index for index, each in enumerate(words, start=1) if each & _POLAR), 0):
        assert table.headings
        raise InputError(f"the columns must be real and imaginary parts (got '{table.headings[polar - 1]}')")
    parts = [{_PARTS[word] for word in each if word in _PARTS} for each in words]
    real, imaginary = ([index for index, part in enumerate(parts) if part == {which}] for which in (0, 1))
    if len(real) == len(imaginary) == ports:  # in whatever order, and perhaps beside a column of times
        return matrix[:, np.ravel([real, imaginary], order="F")]
    return matrix


def _from_numpy(path: Path, ports: int) -> Any:
    try:
        # Mapping reads no pickle, and believes no header that promises more than the file holds.
        return np.array(np.lib.format.open_memmap(path, mode="r"))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    except Exception:  # the header's parser raises many sorts
        raise InputError("is not a whole .npy file of plain numbers. Pickled objects are not read") from None


def _from_matlab(path: Path, ports: int) -> Any:
    from scipy import io

    try:
        with warnings.catch_warnings(action="ignore"):
            tables = {
                name: shape
                for name, shape, sort in io.whosmat(path)
                if _NUMERIC_CLASSES.fullmatch(sort) and len(shape) == 2 and min(shape) > 1
            }
            fitting = [name for name, shape in tables.items() if ports in shape or shape[1] == 2 * ports] or [*tables]
            if len(fitting) != 1:
                raise InputError(f"must hold one matrix of voltages (got {', '.join(fitting) or 'none'})")
            if np.prod(tables[fitting[0]], dtype=float) > _MOST_VALUES:
                raise InputError(f"holds more than the limit of {_MOST_VALUES:,} values")
            return io.loadmat(path, variable_names=fitting)[fitting[0]]
    except InputError:
        raise
    except NotImplementedError:
        raise InputError("is a MATLAB 7.3 file, which is not read: save it with the option -v7") from None
    except Exception:  # SciPy raises many sorts for a damaged file
        raise InputError("is not a MATLAB file that can be read") from None
