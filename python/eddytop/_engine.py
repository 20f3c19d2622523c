"""`xarray.open_dataset(path, engine="eddytop")`."""

import os
from collections.abc import Iterable
from typing import Any

import xarray as xr
from xarray.backends import BackendEntrypoint

from ._datasets import read

_ENDINGS = (".vec", ".vno", ".aqd", ".prf", ".wpr", ".ad2cp", ".pd0")


class Engine(BackendEntrypoint):
    """Opens a recording with `eddytop.read`, which takes any further keywords."""

    description = "Recordings of Nortek and Teledyne current meters and profilers"
    open_dataset_parameters = ("filename_or_obj", "drop_variables")

    def open_dataset(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: str | Iterable[str] | None = None,
        **settings: Any,
    ) -> xr.Dataset:
        return read(filename_or_obj, **settings).drop_vars(drop_variables or [], errors="ignore")

    def guess_can_open(self, filename_or_obj: Any) -> bool:
        if not isinstance(filename_or_obj, str | os.PathLike):
            return False
        return os.fsdecode(filename_or_obj).lower().removesuffix(".gz").endswith(_ENDINGS)
