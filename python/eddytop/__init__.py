"""Recordings of ocean turbulence instruments, as xarray Datasets.

    samples = eddytop.read("mooring.VEC", declination=16)
    figures = eddytop.process("mooring.VEC", window=120, head_position=[0.48, -0.07, -0.27])

Each keyword is a flag of the `eddytop` program, with underscores for its hyphens.
"""

from ._datasets import process, read
from ._errors import DataWarning, Error, MissingFileError
from ._native import __version__

__all__ = ["DataWarning", "Error", "MissingFileError", "__version__", "process", "read"]
