"""NPZ instances: the arguments of `Instance` as NumPy arrays. Nothing is ever unpickled."""

import math
from typing import Any, BinaryIO
from zipfile import ZipFile, ZipInfo

import numpy as np
from numpy.lib import format as npy

from ..errors import FormatError
from ..instance import Instance, check_size
from .archives import check_expansion, open_zip
from .records import ARRAYS, VERSION, check_version, require_fields
from .source import Fields, Source

_NAMES = ("name", "source_names", "destination_names")


def read(source: Source) -> Fields:
    with open_zip(source.data, "an NPZ archive") as archive:
        members = {info.filename.removesuffix(".npy"): info for info in archive.infolist()}
        extras = [key for key in ("format_version", *_NAMES) if key in members]
        check_expansion(len(source.data), sum(members[key].file_size for key in extras))
        for key in extras:
            _shape(archive, members[key], "USiuf")
        fields = {key: _plain(_load(archive, members[key])) for key in extras}
        check_version(fields.pop("format_version", None))
        require_fields(members, ARRAYS)
        _check_shapes({key: _shape(archive, members[key], "iufb") for key in ARRAYS})
        return fields | {key: _load(archive, members[key]) for key in ARRAYS}


def _shape(archive: ZipFile, member: ZipInfo, kinds: str) -> tuple[int, ...]:
    """An array's shape, from its header alone, provided that the header is honest and the type allowed."""
    with archive.open(member) as file:
        old = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
    if dtype.kind not in kinds or not dtype.itemsize:
        found = "pickled objects, which are never loaded" if dtype.hasobject else f"the type {dtype}"
        expected = "text (dtype=str)" if "U" in kinds else "real numbers"
        raise FormatError(f"{member.filename}: found {found}, expected {expected}")
    if len(shape) == 2:
        check_size(*shape)
    if math.prod(shape) * dtype.itemsize > member.file_size:
        raise FormatError(f"{member.filename}: the header claims the shape {shape}, but the data are missing")
    return shape


def _check_shapes(shapes: dict[str, tuple[int, ...]]) -> None:
    m, n = math.prod(shapes["supply"]), math.prod(shapes["demand"])
    check_size(m, n)
    for key, expected in zip(ARRAYS, [(m,), (n,), (m, n), (m, n)], strict=True):
        if shapes[key] != expected:
            raise FormatError(f"{key}: found the shape {shapes[key]}, expected {expected}")


def _load(archive: ZipFile, member: ZipInfo) -> np.ndarray:
    with archive.open(member) as file:
        return npy.read_array(file, allow_pickle=False)


def _plain(array: np.ndarray) -> Any:
    return (np.char.decode(array, "utf-8") if array.dtype.kind == "S" else array).tolist()


def write(instance: Instance, file: BinaryIO, container: str) -> None:
    fields = {key: value for key in (*ARRAYS, *_NAMES) if (value := getattr(instance, key)) is not None}
    np.savez(file, format_version=VERSION, **fields)
