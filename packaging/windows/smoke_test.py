"""Tries eddytop.exe under Wine, against the Linux binary and its simulated instruments.

    pip install pyte pytest
    EDDYTOP=target/release/eddytop EDDYTOP_EXE=$(packaging/windows/build) \\
        pytest packaging/windows/smoke_test.py
"""

import fcntl
import json
import os
import re
import select
import struct
import subprocess
import termios
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import pyte
import pytest

LINUX, EXE = (Path(os.environ[name]).resolve() for name in ("EDDYTOP", "EDDYTOP_EXE"))
TOP = Path(__file__).resolve().parents[2]
PATIENCE_S = 90
PLAN = [
    *("--days=2", "--packs=2", "--chemistry=lithium", "--pack-wh=165", "--wh-per-day=36"),
    "--head-position=0,0,-0.21",
]
# Wine 8 lacks this function of Windows 10, from which Rust takes its random numbers.
PROCESS_PRNG = """
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) {
    return SystemFunction036(bytes, (ULONG)count);
}
"""
Plug = Callable[..., Path]


@pytest.fixture(scope="session", autouse=True)
def com9(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Path]:
    """Sets up a Wine prefix. Gives the link that is its port COM9."""
    folder = tmp_path_factory.mktemp("wine")
    prefix, link = folder / "prefix", folder / "com9"
    os.environ.update(WINEPREFIX=str(prefix), WINEDEBUG="-all", LC_ALL="C.UTF-8")
    os.environ.update(WINEDLLOVERRIDES="mscoree=;mshtml=", TERM="xterm-256color")
    port = ["reg", "add", r"HKLM\Software\Wine\Ports", "/v", "COM9", "/d", str(link)]
    subprocess.run(["wine", *port], check=True)
    subprocess.run(["wineserver", "--wait"], check=True)
    windows = prefix / "drive_c/windows"
    (windows / "eddytop.exe").symlink_to(EXE)
    compile_ = ["x86_64-w64-mingw32-gcc", "-Wall", "-Werror", "-shared", "-xc", "-", "-ladvapi32"]
    library = windows / "system32/bcryptprimitives.dll"
    if not library.exists():
        subprocess.run([*compile_, "-o", library], input=PROCESS_PRNG, text=True, check=True)
    # Wine's services start here, so that they hold no test's output open.
    quiet = subprocess.DEVNULL
    for start in (["wineserver", "--persistent"], ["wine", "cmd", "/c", "exit"]):
        subprocess.run(start, stdin=quiet, stdout=quiet, stderr=quiet, check=True)
    yield link
    subprocess.run(["wineserver", "--kill"], check=False)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def plug(com9: Path, tmp_path: Path) -> Iterator[Plug]:
    """Puts a simulated Vector on COM9, and gives the file of the bytes that it receives."""
    simulators = []

    def start(*options: str) -> Path:
        received = tmp_path / "received"
        command = [str(LINUX), "simulate", "vector", "--on-deck", f"--received={received}"]
        simulator = subprocess.Popen([*command, *options], stdout=subprocess.PIPE, text=True)
        simulators.append(simulator)
        assert simulator.stdout is not None
        com9.unlink(missing_ok=True)
        com9.symlink_to(simulator.stdout.readline().strip())
        return received

    yield start
    for simulator in simulators:
        simulator.kill()
        simulator.communicate()


def run(*command: object, **variables: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        list(map(str, command)),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        env=os.environ | variables,
        timeout=PATIENCE_S,
        check=False,
    )


class Console:
    """The Command Prompt at 80x24, with a screen that can be read."""

    def __init__(self) -> None:
        self.terminal, far_end = os.openpty()
        fcntl.ioctl(far_end, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
        self.screen = pyte.Screen(80, 24)
        self.stream = pyte.ByteStream(self.screen)
        command = ["setsid", "--ctty", "wine", "cmd", "/k", "prompt", "READY$G"]
        self.process = subprocess.Popen(command, stdin=far_end, stdout=far_end, stderr=far_end)
        os.close(far_end)
        self.wait_for("READY>")

    def text(self, after_s: float = 0.1) -> str:
        until = time.monotonic() + after_s
        while (left := until - time.monotonic()) > 0:
            if select.select([self.terminal], [], [], left)[0]:
                self.stream.feed(os.read(self.terminal, 1 << 16))
        return "\n".join(self.screen.display)

    def wait_for(self, pattern: str) -> str:
        until = time.monotonic() + PATIENCE_S
        while not re.search(pattern, text := self.text(), re.DOTALL):
            assert time.monotonic() < until, f"no {pattern!r} in\n{text}"
        return text

    def paste(self, text: str) -> None:
        os.write(self.terminal, text.encode())

    def type(self, keys: str) -> None:
        for key in keys:
            self.text(after_s=0.5)
            self.paste(key)


@pytest.fixture
def console(in_empty_folder: None) -> Iterator[Console]:
    opened = Console()
    yield opened
    run("wine", "taskkill", "/f", "/im", "eddytop.exe")
    opened.process.kill()
    opened.process.wait()
    os.close(opened.terminal)


def leaves(value: object) -> list[object]:
    if isinstance(value, dict):
        return leaves(list(value.items()))
    if isinstance(value, list | tuple):
        return [leaf for part in value for leaf in leaves(part)]
    return [value]


REAL_MOORING = TOP.parent / "shared/data/vector_data_imu01.VEC"
RECORDINGS = [TOP / "recordings" / it for it in ("mooring.vec", "signature.ad2cp", "sentinel.pd0")]


@pytest.mark.parametrize("path", [*RECORDINGS, *filter(Path.exists, [REAL_MOORING])], ids=str)
def test_process_gives_the_figures_of_linux(path: Path) -> None:
    ours, theirs = (run(*it, "process", path, "--json") for it in (["wine", EXE], [LINUX]))
    assert ours.returncode == 0, ours.stderr
    windows, expected = (leaves(json.loads(it.stdout)["windows"]) for it in (ours, theirs))
    assert len(expected) > 50
    # The two systems round sines and logarithms differently.
    near = [pytest.approx(it, rel=1e-3, abs=1e-8) if type(it) is float else it for it in expected]
    assert windows == near


@pytest.mark.parametrize("fault", ["", "dead-beam"])
def test_check_wakes_and_judges_a_port(plug: Plug, fault: str) -> None:
    plug("--idle", *([f"--fault={fault}"] if fault else []))
    done = run("wine", EXE, "check", "COM9", "--baud=115200", "--wake", "--seconds=8", *PLAN)
    verdict = "NO-GO  failed: amplitude" if fault else "GO "
    assert f"\n{verdict}" in done.stdout, done.stdout + done.stderr
    assert done.returncode == bool(fault)


def test_record_finds_the_rate_keeps_dtr_and_rts_high_and_sends_nothing(plug: Plug) -> None:
    received = plug("--baud=115200")
    arguments = ["record", "COM9", "--capture=tow.raw", "--seconds=10"]
    done = run("wine", EXE, *arguments, WINEDEBUG="-all,trace+comm")
    assert done.returncode == 0 and "At 115200 baud" in done.stderr, done.stderr[-2000:]
    assert json.loads(run(LINUX, "info", "tow.raw", "--json").stdout)["samples"] > 50
    assert received.read_bytes() == b""
    settings = done.stderr.split("IOCTL_SERIAL_SET_BAUD_RATE")[1:]
    assert len(settings) >= 2
    for after in settings:
        for line in ("DTR", "RTS"):
            assert re.findall(f"IOCTL_SERIAL_(SET|CLR)_{line}", after)[-1] == "SET"


def test_an_absent_port_is_named_with_those_that_exist() -> None:
    done = run("wine", EXE, "record", "COM77")
    assert done.returncode == 2 and re.search("COM77 does not exist.*COM9", done.stderr), done


def test_the_monitor_draws_ignores_a_paste_and_restores_the_console(console: Console) -> None:
    console.paste("eddytop demo\r")
    console.wait_for("SIMULATED.*1 Overview  2 Traces.*Spectra.*[⠁-⣿].*battery.*q quit")
    console.paste("quick brown fox")
    console.type("6")
    console.wait_for("bins masked")
    console.type("q")
    assert "Spectra" not in console.wait_for("READY>eddytop demo.*READY>")
    console.paste("echo still echoing\r")
    console.wait_for("READY>echo still echoing *\nstill echoing")


def test_the_start_screen_opens_a_port_and_only_a_typed_y_sends_a_break(
    plug: Plug, console: Console
) -> None:
    received = plug("--idle")
    console.paste("eddytop\r")
    listed = re.findall(r"COM\d+", console.wait_for("COM9"))
    console.type("j" * (listed.index("COM9") + 1))
    console.wait_for("▸ COM9")
    console.type("\r")
    console.wait_for("i instrument")
    console.type("i")
    console.wait_for("Which instrument")
    console.type("\r")
    console.wait_for("Wake it")
    console.type("\r")
    console.wait_for(r"Send\s[\s│]*the\s[\s│]*break")
    console.paste("y\ryes\ry")
    assert "Sending a break" not in console.text(after_s=2) and received.read_bytes() == b""
    console.type("y")
    console.wait_for("VEC 0001")


def test_with_no_screen_a_paste_is_no_answer_either(plug: Plug, console: Console) -> None:
    received = plug("--idle")
    console.paste("eddytop instrument COM9 status --baud 115200\ry\ry")
    console.wait_for(r"\[y/N\]")
    console.paste("y\ry\r")
    console.type("\r")
    console.wait_for("Nothing was sent.*READY>")
    assert received.read_bytes() == b""
    console.paste("cls\reddytop instrument COM9 status --baud 115200\r")
    console.wait_for(r"\[y/N\] *\n\s*$")
    console.type("y\r")
    console.wait_for("VEC 0001")


def test_a_printed_command_works_in_the_command_prompt(console: Console) -> None:
    name = "tow 3 & (4).vec"
    Path(name).write_bytes(RECORDINGS[0].read_bytes())
    (command,) = re.findall("`(.*)`", run("wine", EXE, "record", name).stderr)
    console.paste(command + "\r")
    console.wait_for("Vector.*Spectra")
