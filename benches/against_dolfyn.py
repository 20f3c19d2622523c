"""Time `eddytop process` beside DOLfYN on the same recording, in the same run.

    pip install 'mhkit[dolfyn]==1.1.2'
    python benches/against_dolfyn.py target/release/eddytop long.VEC

For a Vector, both read, despike, correct for motion, and take spectra and dissipation of 300 s
windows. For a five-beam profiler, both read, screen by correlation, turn to the earth's axes, and
take each cell's means, stresses, spectrum and dissipation; eddytop also despikes, and does more.
DOLfYN's import time is left out; eddytop's start-up is not.
"""

import argparse
import contextlib
import importlib
import io
import resource
import statistics
import subprocess
import time
import warnings
from pathlib import Path

HEAD_POSITION_M = (0.48, -0.07, -0.27)
CUTOFF_HZ = 0.0333
WINDOW_S = 300
SEGMENT_S = 64
CELL_SEGMENT_S = 50
MIN_CORRELATION = 50
EDDYTOP_RUNS = 7


def is_vector(recording: Path) -> bool:
    return recording.suffix.lower() == ".vec"


def time_eddytop(binary: Path, recording: Path) -> list[float]:
    """The seconds of several runs."""
    head = ",".join(map(str, HEAD_POSITION_M))
    command = [str(binary), "process", str(recording), "--json"]
    if is_vector(recording):
        command.append(f"--head-position={head}")
    seconds = []
    for _ in range(EDDYTOP_RUNS):
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        seconds.append(time.perf_counter() - start)
    return seconds


def time_dolfyn_vector(recording: Path) -> dict[str, float]:
    """Seconds for each stage."""
    numpy = importlib.import_module("numpy")
    dolfyn = importlib.import_module("mhkit.dolfyn")
    adv = importlib.import_module("mhkit.dolfyn.adv.api")
    marks = [time.perf_counter()]

    data = dolfyn.read(str(recording), userdata=False)
    marks.append(time.perf_counter())

    spikes = adv.clean.GN2002(data["vel"], npt=5000)
    data["vel"] = adv.clean.clean_fill(data["vel"], spikes, npt=12, method="cubic")
    # DOLfYN leaves NaN in long holes and at the ends, and its spectra refuse them.
    data["vel"] = data["vel"].fillna(data["vel"].mean("time"))
    marks.append(time.perf_counter())

    data.attrs["inst2head_vec"] = numpy.array(HEAD_POSITION_M)
    dolfyn.set_inst2head_rotmat(data, numpy.eye(3))
    data = adv.correct_motion(data, accel_filtfreq=CUTOFF_HZ, to_earth=True)
    marks.append(time.perf_counter())

    binner = adv.ADVBinner(int(WINDOW_S * data.fs), data.fs, n_fft=int(SEGMENT_S * data.fs))
    windows = binner.bin_average(data)
    spectra = binner.power_spectral_density(data["vel"], freq_units="Hz")
    binner.dissipation_rate_LT83(spectra, windows.velds.U_mag, freq_range=[0.3, 1])
    marks.append(time.perf_counter())

    stages = ("read", "despike", "correct", "spectra")
    return {stage: marks[i + 1] - marks[i] for i, stage in enumerate(stages)}


def time_dolfyn_profiler(recording: Path) -> dict[str, float]:
    """Seconds for each stage."""
    numpy = importlib.import_module("numpy")
    dolfyn = importlib.import_module("mhkit.dolfyn")
    adp = importlib.import_module("mhkit.dolfyn.adp.api")
    marks = [time.perf_counter()]

    data = dolfyn.read(str(recording), userdata=False)
    marks.append(time.perf_counter())

    data = adp.clean.correlation_filter(data, thresh=MIN_CORRELATION)
    earth = dolfyn.rotate2(data, "earth", inplace=False)
    marks.append(time.perf_counter())

    binner = adp.ADPBinner(int(WINDOW_S * data.fs), data.fs, n_fft=int(CELL_SEGMENT_S * data.fs))
    speed = binner.bin_average(earth).velds.U_mag
    binner.reynolds_stress_4beam(data, noise=numpy.zeros(1))
    # Its spectra refuse NaN, and take one cell at a time.
    vertical = data["vel_b5"].fillna(0)
    for cell in range(min(len(vertical), len(speed))):
        spectra = binner.power_spectral_density(vertical[cell], freq_units="Hz")
        binner.dissipation_rate_LT83(spectra, speed[cell], freq_range=[0.1, 0.9])
    marks.append(time.perf_counter())

    stages = ("read", "screen and turn", "stresses and spectra")
    return {stage: marks[i + 1] - marks[i] for i, stage in enumerate(stages)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("recording", type=Path)
    arguments = parser.parse_args()

    before = time_eddytop(arguments.binary, arguments.recording)
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        time_dolfyn = time_dolfyn_vector if is_vector(arguments.recording) else time_dolfyn_profiler
        stages = time_dolfyn(arguments.recording)
    # The speed of a shared computer drifts, so eddytop runs both before and after.
    ours = statistics.median(before + time_eddytop(arguments.binary, arguments.recording))
    theirs = sum(stages.values())
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000

    parts = ", ".join(f"{stage} {seconds:.1f} s" for stage, seconds in stages.items())
    print(f"DOLfYN   {theirs:7.2f} s  ({parts}; {peak_mb:.0f} MB)")
    print(f"eddytop  {ours:7.3f} s  (median of {2 * EDDYTOP_RUNS})")
    print(f"ratio    {theirs / ours:7.0f}")


if __name__ == "__main__":
    main()
