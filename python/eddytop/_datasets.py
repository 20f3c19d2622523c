"""The two functions, and their keywords as the program's flags."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import xarray as xr

from . import _native
from ._errors import DataWarning

if TYPE_CHECKING:
    from ._native import _Attribute, _Parts

Path: TypeAlias = str | os.PathLike[str]


def read(path: Path | Iterable[Path], **settings: object) -> xr.Dataset:
    """The samples of a recording, as `eddytop export` writes them to NetCDF.

    `path` is a file, or the consecutive files of one instrument. Each keyword is a flag of
    `export`, such as `frame="recorded"`, `from_="+10m"` or `set={"cleaning.max_fill_s": 2}`.
    """
    return _dataset(_native.samples(_files(path), list(_flags(settings))))


def process(path: Path | Iterable[Path], **settings: object) -> xr.Dataset:
    """The figures and spectra of each window, as `eddytop process` writes them to NetCDF.

    `path` is one file or several. Each keyword is a flag of `process`, such as `window=120`,
    `no_motion=True` or `deployment="site.toml"`.
    """
    return _dataset(_native.figures(_files(path), list(_flags(settings))))


def _files(path: Path | Iterable[Path]) -> list[str]:
    paths = [path] if isinstance(path, str | bytes | os.PathLike) else path
    return [os.path.expanduser(os.fsdecode(each)) for each in paths]


def _flags(settings: Mapping[str, object]) -> Iterator[str]:
    for name, value in settings.items():
        flag = "--" + name.rstrip("_").replace("_", "-")
        if isinstance(value, Mapping):
            yield from (f"{flag}={key}={_text(each)}" for key, each in value.items())
        elif name == "exclude" and isinstance(value, list | tuple):
            yield from (f"{flag}={each}" for each in value)
        elif value is True:
            yield flag
        elif value is not None and value is not False:
            yield f"{flag}={_text(value)}"


def _text(value: object) -> str:
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, date | time):
        return value.isoformat()
    array = np.asarray(value)
    if array.dtype.kind == "M":
        array = array.astype("datetime64[us]")
    return ",".join(str(each) for each in array.flat)


def _dataset(parts: _Parts) -> xr.Dataset:
    attributes, arrays, doubts = parts
    for doubt in doubts:
        warnings.warn(doubt, DataWarning, stacklevel=3)
    variables = {}
    for name, dimensions, kind, own, stored in arrays:
        values = stored.view(kind).reshape([length for _, length in dimensions])
        labels = _attributes(own)
        if values.dtype.kind == "M":
            values = values.astype("datetime64[ns]")
            del labels["units"], labels["calendar"]
        # NaN marks itself, and masking it again would copy every value.
        encoding = {"_FillValue": labels.pop("_FillValue", None)} if kind[1] == "f" else {}
        variables[name] = xr.Variable([name for name, _ in dimensions], values, labels, encoding)
    stored_form = xr.Dataset(variables, attrs=_attributes(attributes))
    return xr.decode_cf(stored_form, decode_timedelta=False).load()


def _attributes(attributes: Iterable[_Attribute]) -> dict[str, Any]:
    def value(kind: str, stored: bytes) -> Any:
        if kind == "S1":
            return stored.decode()
        numbers = np.frombuffer(stored, kind).copy()
        return numbers[0] if len(numbers) == 1 else numbers

    return {name: value(kind, stored) for name, kind, stored in attributes}
