"""Time the monitor as its user meets it: the real binary on an 80x24 pseudo-terminal. Linux only.

pip install pyte
python benches/monitor.py target/release/eddytop replay huge.VEC
python benches/monitor.py target/release/eddytop live new.raw [--low-bandwidth]
python benches/monitor.py target/release/eddytop record new.raw
python benches/monitor.py target/release/eddytop mooring new-folder
python benches/monitor.py target/release/eddytop week
"""

import argparse
import fcntl
import os
import random
import re
import select
import statistics
import struct
import subprocess
import termios
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from pathlib import Path

import pyte

COLUMNS, ROWS = 80, 24
PATIENCE_S = 120
HEAD = "--head-position=0.48,-0.07,-0.27"
HISTORY_S, LIVE_S, WINDOW_S = 600, 450, 300
ADAPTER_LATENCY_S = 0.016
WEEK_SPEED = 3000
DAY_MB = 611  # At 64 Hz with an IMU.
MOORING = [
    *(["vector", "--rate=64", f"--serial={serial}", f"--seed={serial}"] for serial in (1, 2, 3)),
    *(["signature", "--rate=16", f"--seed={seed}"] for seed in (4, 5)),
    ["workhorse", "--rate=2"],
]


class Monitor:
    """eddytop on a terminal whose screen can be read."""

    def __init__(self, command: list[str]) -> None:
        self.terminal, far_end = os.openpty()
        fcntl.ioctl(far_end, termios.TIOCSWINSZ, struct.pack("4H", ROWS, COLUMNS, 0, 0))
        self.screen = pyte.Screen(COLUMNS, ROWS)
        self.stream = pyte.ByteStream(self.screen)
        self.bytes_drawn = 0
        self.process = subprocess.Popen(
            ["setsid", "--ctty", *command],
            stdin=far_end,
            stdout=far_end,
            stderr=far_end,
            env={**os.environ, "TERM": "xterm-256color", "COLORTERM": "truecolor"},
        )
        os.close(far_end)

    def read(self, seconds: float) -> None:
        if select.select([self.terminal], [], [], seconds)[0]:
            drawn = os.read(self.terminal, 1 << 16)
            self.bytes_drawn += len(drawn)
            self.stream.feed(drawn)

    def watch(self, seconds: float) -> None:
        until = time.perf_counter() + seconds
        while (left := until - time.perf_counter()) > 0:
            self.read(left)

    def answer_s(self, keys: str, pattern: str) -> float:
        """From typing the keys until the screen matches."""
        start = time.perf_counter()
        os.write(self.terminal, keys.encode())
        while not re.search(pattern, text := "\n".join(self.screen.display), re.DOTALL):
            if time.perf_counter() - start > PATIENCE_S:
                raise TimeoutError(f"no {pattern!r} in\n{text}")
            self.read(1)
        return time.perf_counter() - start

    def memory_mb(self, field: str) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split(f"{field}:")[1].split()[0]) / 1000

    def processor_s(self) -> float:
        """Of all its threads, in the program and in the kernel, to the nanosecond."""
        threads = Path(f"/proc/{self.process.pid}/task").glob("*/schedstat")
        return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9

    def load(self, seconds: float) -> str:
        began_s, began_bytes = self.processor_s(), self.bytes_drawn
        self.watch(seconds)
        percent = 100 * (self.processor_s() - began_s) / seconds
        drawn_kb_s = (self.bytes_drawn - began_bytes) / seconds / 1000
        return f"{percent:.3f} % of a core, {drawn_kb_s:.2f} kB/s to the terminal"

    def close(self) -> None:
        self.process.terminate()
        os.close(self.terminal)
        self.process.wait()


def spread(seconds: list[float]) -> str:
    return f"median {1000 * statistics.median(seconds):.0f} ms, worst {1000 * max(seconds):.0f} ms"


def replay(binary: str, recording: Path) -> None:
    """The recording must be continuous."""
    info = subprocess.run([binary, "info", "--json", recording], capture_output=True, check=True)
    start, end = (
        datetime.fromisoformat(re.findall(f'"{key}": "([^"]+)"', info.stdout.decode())[0])
        for key in ("start", "end")
    )
    monitor = Monitor([binary, "replay", str(recording), HEAD])
    print(f"first screen with spectra: {1000 * monitor.answer_s('', 'corrected'):.0f} ms")
    monitor.answer_s(" ", "paused")
    chance = random.Random(1)

    def seek_s() -> float:
        target = start + timedelta(seconds=chance.randrange(int((end - start).total_seconds())))
        monitor.answer_s(f"t{target:%Y-%m-%d %H:%M}:30", f"{target:%H:%M}:30")
        return monitor.answer_s("\r", rf"^[^\n]*{target:%H:%M}:(29|30)")

    print("seeks while it reads ahead:", spread([seek_s() for _ in range(12)]))
    busy_s = 0.0
    while busy_s < (busy_s := monitor.processor_s()) - 0.2:
        monitor.watch(1)
    print("seeks afterwards:", spread([seek_s() for _ in range(12)]))
    print(f"peak memory: {monitor.memory_mb('VmHWM'):.0f} MB")
    monitor.close()


def feed(line: int, recording: bytes) -> None:
    """The history at once, which fills the rolling window, and then at the true rate."""
    bytes_per_s = len(recording) / (HISTORY_S + LIVE_S)
    sent, began = 0, time.perf_counter()
    while sent < len(recording):
        due = int((HISTORY_S + time.perf_counter() - began) * bytes_per_s)
        sent += os.write(line, recording[sent:due])
        time.sleep(ADAPTER_LATENCY_S)


def simulated(binary: str, instrument: list[str]) -> bytes:
    simulate = [binary, "simulate", *instrument, f"--seconds={HISTORY_S + LIVE_S}", "-o", "-"]
    return subprocess.run(simulate, capture_output=True, check=True).stdout


def listen(binary: str, command: str, capture: Path, options: list[str]) -> Monitor:
    """eddytop on a line that carries a Vector at 64 Hz, with an IMU."""
    recording = simulated(binary, ["vector", "--rate=64"])
    line, port = os.openpty()
    wiring = [os.ttyname(port), "--baud=115200", f"--capture={capture}"]
    monitor = Monitor([binary, command, *wiring, *options])
    monitor.answer_s("", "115200 baud|Listening")
    threading.Thread(target=feed, args=(line, recording), daemon=True).start()
    monitor.watch(15)
    return monitor


def record(binary: str, capture: Path) -> None:
    monitor = listen(binary, "record", capture, [])
    # Whole windows are analysed as they end, so a fair figure spans one.
    print("record:", monitor.load(WINDOW_S))
    print(f"peak memory: {monitor.memory_mb('VmHWM'):.0f} MB")
    monitor.close()


def live(binary: str, capture: Path, options: list[str]) -> None:
    monitor = listen(binary, "live", capture, options)
    monitor.answer_s("", "corrected")
    print("overview:", monitor.load(WINDOW_S))
    for key, name in [("2", "traces"), ("6", "spectra"), ("9", "checklist")]:
        monitor.answer_s(key, "")
        print(f"{name}:", monitor.load(30))
    answers_s = []
    for key, pattern in 5 * [("6", "bins masked"), ("3", "As it hangs"), ("1", "Signal by")]:
        answers_s.append(monitor.answer_s(key, pattern))
        monitor.watch(0.73)
    print("a key:", spread(answers_s))
    monitor.close()


def mooring(binary: str, folder: Path) -> None:
    """`record` and `live` side by side, each on six lines of its own."""
    recordings = [simulated(binary, instrument) for instrument in MOORING]
    folder.mkdir()
    monitors = {}
    for command, options in [("record", ["--json", "--on-alarm=true"]), ("live", [])]:
        lines = [os.openpty() for _ in recordings]
        file = folder / f"{command}.toml"
        file.write_text("".join(f"[[instrument]]\nport = '{os.ttyname(p)}'\n" for _, p in lines))
        wiring = [str(file), "--baud=115200", f"--capture={folder / command}.raw"]
        monitors[command] = Monitor([binary, command, *wiring, *options])
        monitors[command].answer_s("", "115200 baud|Listening")
        for (line, _), recording in zip(lines, recordings):
            threading.Thread(target=feed, args=(line, recording), daemon=True).start()

    def measure(command: str) -> None:
        monitor = monitors[command]
        monitor.watch(30)
        print(f"{command}: {monitor.load(WINDOW_S)}, peak {monitor.memory_mb('VmHWM'):.0f} MB")
        if command == "live":
            monitor.answer_s("1", "")
            print("live, overview:", monitor.load(30))
        monitor.close()

    with ThreadPoolExecutor() as pool:
        list(pool.map(measure, monitors))


def week(binary: str) -> None:
    sea = ["--rate=64", "--tide=12.42", "--tcp", f"--speed={WEEK_SPEED}"]
    with subprocess.Popen(
        [binary, "simulate", "vector", *sea], stdout=subprocess.PIPE
    ) as simulator:
        assert simulator.stdout is not None
        port = simulator.stdout.readline().decode().strip()
        monitor = Monitor([binary, "live", port, "--capture=/dev/null"])
        day = 0
        while day < 7:
            monitor.watch(1)
            received = re.search(r"([\d.]+) ([MG])B in", monitor.screen.display[-2])
            unit_mb = 1000 if received and received[2] == "G" else 1
            if received and float(received[1]) * unit_mb >= (day + 1) * DAY_MB:
                day += 1
                print(f"day {day}: {monitor.memory_mb('VmRSS'):.0f} MB")
        monitor.close()
        simulator.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("what", choices=["replay", "live", "record", "mooring", "week"])
    parser.add_argument(
        "file", type=Path, nargs="?", help="the recording, or a new capture or folder"
    )
    arguments, options = parser.parse_known_args()
    if arguments.what == "week":
        week(arguments.binary)
    elif arguments.file is None:
        parser.error(f"{arguments.what} needs a file")
    elif arguments.what == "live":
        live(arguments.binary, arguments.file, options)
    elif arguments.what == "mooring":
        mooring(arguments.binary, arguments.file)
    elif arguments.what == "record":
        record(arguments.binary, arguments.file)
    else:
        replay(arguments.binary, arguments.file)


if __name__ == "__main__":
    main()
