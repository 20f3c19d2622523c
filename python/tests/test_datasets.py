"""The installed package against the program, which the variable EDDYTOP names."""

import gzip
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import eddytop

RECORDINGS = Path(__file__).parents[2] / "recordings"
MOORING = RECORDINGS / "mooring.vec"

pytestmark = pytest.mark.filterwarnings("ignore::eddytop.DataWarning")


def program(*arguments: object) -> subprocess.CompletedProcess[str]:
    command = [os.environ["EDDYTOP"], *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def written(folder: Path, *arguments: object) -> xr.Dataset:
    done = program(*arguments, "-o", folder / "out.nc", "--force")
    assert done.returncode == 0, done.stderr
    return xr.load_dataset(folder / "out.nc", decode_timedelta=False)


@pytest.mark.parametrize("name", ["mooring.vec", "signature.ad2cp", "workhorse.pd0"])
def test_datasets_equal_the_netcdf_files(name: str, tmp_path: Path) -> None:
    path = RECORDINGS / name
    xr.testing.assert_identical(eddytop.read(path), written(tmp_path, "export", path))
    xr.testing.assert_identical(eddytop.process(path), written(tmp_path, "process", path))


@pytest.mark.parametrize("model", ["vectrino", "aquadopp", "awac"])
def test_other_instruments_are_read(model: str, tmp_path: Path) -> None:
    path = tmp_path / "recording"
    program("simulate", model, "--seconds", 20, "-o", path)
    xr.testing.assert_identical(eddytop.read(path), written(tmp_path, "export", path))


def test_two_instruments_are_processed_together(tmp_path: Path) -> None:
    paths = [MOORING, RECORDINGS / "mooring-upper.vec"]
    xr.testing.assert_identical(eddytop.process(paths), written(tmp_path, "process", *paths))


def test_a_moorings_file_is_processed_with_exclusions(tmp_path: Path) -> None:
    plan = RECORDINGS / "mooring.toml"
    figures = eddytop.process(plan, only="lower", exclude=["+6m..+7m", "+9m..+10m"])
    flags = ["--only", "lower", "--exclude", "+6m..+7m", "--exclude", "+9m..+10m"]
    xr.testing.assert_identical(figures, written(tmp_path, "process", plan, *flags))


def test_keywords_are_the_flags(tmp_path: Path) -> None:
    figures = eddytop.process(
        str(MOORING),
        window=100,
        head_position=np.array([-0.5, 0, 0.25]),
        from_="+30s",
        to=None,
        no_motion=True,
        set={"cleaning.max_fill_s": 2},
    )
    flags = "--window 100 --head-position=-0.5,0,0.25 --from +30s --no-motion"
    arguments = ["process", MOORING, *flags.split(), "--set", "cleaning.max_fill_s=2"]
    xr.testing.assert_identical(figures, written(tmp_path, *arguments))


def test_a_time_of_the_dataset_chooses_samples() -> None:
    times = eddytop.read(MOORING).time
    part = eddytop.read(MOORING, from_=times[100], to=times.values[199])
    np.testing.assert_array_equal(part.time, times[100:200])


def test_xarray_opens_a_recording(tmp_path: Path) -> None:
    opened = xr.open_dataset(MOORING, engine="eddytop", frame="recorded", drop_variables=["amp1"])
    xr.testing.assert_identical(opened, eddytop.read(MOORING, frame="recorded").drop_vars("amp1"))
    packed = tmp_path / "mooring.vec.gz"
    packed.write_bytes(gzip.compress(MOORING.read_bytes()))
    np.testing.assert_array_equal(xr.open_dataset(packed, frame="recorded").vel1, opened.vel1)


def test_errors_have_the_programs_message(tmp_path: Path) -> None:
    (tmp_path / "noise").write_bytes(bytes(range(256)))
    for path, window in [(tmp_path / "noise", 60), (tmp_path / "missing", 60), (MOORING, -1)]:
        with pytest.raises(eddytop.Error) as raised:
            eddytop.process(path, window=window)
        assert program("process", path, "--window", window).stderr == f"error: {raised.value}\n"
    with pytest.raises(FileNotFoundError):
        eddytop.read(tmp_path / "missing")
    with pytest.raises(eddytop.Error, match=r"windw.*--window"):
        eddytop.process(MOORING, windw=60)


def test_damage_is_a_warning(tmp_path: Path) -> None:
    damaged = bytearray(MOORING.read_bytes())
    damaged[50_000:50_500] = bytes(500)
    (tmp_path / "damaged.vec").write_bytes(damaged)
    with pytest.warns(eddytop.DataWarning, match="skipped in 1 damaged place"):
        eddytop.read(tmp_path / "damaged.vec")
