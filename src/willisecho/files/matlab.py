"""A MATLAB file (`save -v4` to `save -v7`) as a table: each vector is a column.

SciPy trusts the sizes and types in a file, and a damaged one can crash it. So the elements are
checked and unpacked here first, following MathWorks' "MAT-File Format".
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from willisecho.errors import InputError

MAX_VALUES = 10_000_000
_WIDEST_MATRIX, _DEEPEST = 50, 8
_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _CHAR, _NUMERIC = 1, 2, 4, range(6, 16)
_COMPLEX = 0x800
_LEVEL_4_BYTES = (8, 4, 4, 2, 2, 1)  # of one value, by the code of its precision


def is_matlab(data: bytes) -> bool:
    """Tell whether these bytes start a MATLAB file."""
    return _is_level_5(data) or _is_level_4(data)


def _is_level_4(data: bytes) -> bool:
    """Level 4 has no signature, so its matrices must fill the file exactly."""
    for order, machine in (("<", 0), (">", 1)):
        at = 0
        while at + 20 <= len(data):
            kind, rows, columns, imaginary, name = struct.unpack_from(f"{order}5I", data, at)
            precision, form = divmod(kind - 1000 * machine, 10)
            if precision not in range(6) or form > 1 or imaginary > 1 or not 1 < name < 100:
                break
            at += 20 + name + rows * columns * (1 + imaginary) * _LEVEL_4_BYTES[precision]
        if at == len(data) > 0:
            return True
    return False


def _is_level_5(data: bytes) -> bool:
    return data.startswith(b"MATLAB") and data[_HEADER - 2 : _HEADER] in (b"IM", b"MI")


def matlab_columns(data: bytes, path: Path, max_bytes: int) -> dict[str, Any]:
    """Return each vector by name, including a structure's fields and a matrix's columns."""
    from scipy.io import loadmat

    try:
        with warnings.catch_warnings(action="error"):  # SciPy only warns of a name given twice
            content = io.BytesIO(_check_file(data, path, max_bytes) if _is_level_5(data) else data)
            found = list(_columns("", loadmat(content, simplify_cells=True)))
    except InputError:
        raise
    except Exception:  # a damaged file fails in many ways, all with one remedy
        raise InputError(f"{path} is a damaged MATLAB file. Save it again.") from None
    if not found:
        raise InputError(
            f"{path} holds no plain vectors. Save each column as one, or use `writetable`."
        )
    if len(found) * max(len(values) for *_, values in found) > MAX_VALUES:
        raise InputError(f"{path} is over the limit of {MAX_VALUES:,} values. Save fewer.")
    names = [name for _, name, _ in found]
    return {
        name if names.count(name) == 1 else f"{parent} {name}": values
        for parent, name, values in found
    }


def matlab_rows(columns: dict[str, Any]) -> Iterator[list[str]]:
    """Yield the variables' names and then their values, as rows of text."""
    yield list(columns)
    for row in zip_longest(*columns.values(), fillvalue=""):
        yield [str(value) for value in row]


def _columns(parent: str, variables: dict[str, Any]) -> Iterator[tuple[str, str, Any]]:
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _columns(f"{parent} {name}".strip(), value)
            continue
        array = np.atleast_1d(np.asarray(value, dtype=object if isinstance(value, list) else None))
        is_text = array.dtype.kind in "UO" and all(isinstance(one, str) for one in array.flat)
        if name.startswith("__") or not array.size or not (is_text or array.dtype.kind in "iuf"):
            continue
        if array.ndim == 1:
            yield parent, name, array
        elif array.ndim == 2 and min(array.shape) <= _WIDEST_MATRIX:
            across = array if array.shape[0] < array.shape[1] else array.T
            yield from ((parent, f"{name} {at}", one) for at, one in enumerate(across, 1))


def _check_file(data: bytes, path: Path, max_bytes: int) -> bytes:
    """Return the file unpacked and checked, with only its numbers, texts, cells and structures."""
    order = "<" if data[_HEADER - 2 : _HEADER] == b"IM" else ">"
    parts, room = [data[: _HEADER - 12] + bytes(8) + data[_HEADER - 4 : _HEADER]], max_bytes
    for kind, body in _elements(data[_HEADER:], order):
        if kind == _COMPRESSED:
            body = zlib.decompressobj().decompress(body, room + 1)
            if (room := room - len(body)) < 0:
                raise InputError(f"{path} unpacks to over {max_bytes // 10**6} MB. Save less.")
            ((kind, body),) = _elements(body, order)
        if kind == _MATRIX and (body := _check_matrix(body, order, 0)):
            parts.append(_pack(kind, body, order))
    return b"".join(parts)


def _elements(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        if kind >> 16:  # up to four bytes share a word with their tag
            kind, size, start, at = kind & 0xFFFF, min(kind >> 16, 4), at + 4, at + 8
        else:
            start, at = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > len(data):
            raise ValueError("an element runs past the end")
        yield kind, data[start : start + size]


def _pack(kind: int, body: bytes, order: str) -> bytes:
    return struct.pack(f"{order}II", kind, len(body)) + body + bytes(-len(body) % 8)


def _check_matrix(matrix: bytes, order: str, depth: int) -> bytes:
    """Return a checked copy of a matrix, or nothing if it is of a class that no table needs."""
    if not matrix or depth > _DEEPEST:
        return b""
    parts = list(_elements(matrix, order))
    flags, _ = struct.unpack(f"{order}II", parts[0][1])
    kind = flags & 0xFF
    if kind not in (_CELL, _STRUCT, _CHAR, *_NUMERIC) or flags & _COMPLEX:
        return b""
    shape = np.frombuffer(parts[1][1], f"{order}u4").tolist()
    count = math.prod(max(size, 1) for size in shape[:32])
    leading = {_CELL: 3, _STRUCT: 5}.get(kind, 4)
    own, inner = parts[:leading], parts[leading:]
    if (
        len(own) < leading
        or not 2 <= len(shape) <= 32
        or count > len(matrix)
        or any(data_type not in _DATA_TYPES for data_type, _ in own)
        or any(data_type != _MATRIX or leading == 4 for data_type, _ in inner)
    ):
        raise ValueError("a matrix does not hold what its flags say")
    if kind == _STRUCT:
        fields = len(own[4][1]) // struct.unpack(f"{order}I", own[3][1])[0]
        if count * fields > len(matrix):
            raise ValueError("a structure has more fields than values")
    inner = [(_MATRIX, _check_matrix(body, order, depth + 1)) for _, body in inner]
    return b"".join(_pack(*part, order) for part in own + inner)
