"""Make a long profiler recording for benchmarks, by repeating a real one under a running clock.

    python benches/lengthen.py sentinelv_b5.pd0 long.pd0 --megabytes 300

It reads PD0 and AD2CP. Only the times, the counters and the checksums change.
"""

import argparse
import datetime as dt
import itertools
import statistics
import struct
from collections.abc import Iterator
from pathlib import Path

PD0_SYNC = 0x7F
VARIABLE_LEADER = b"\x80\x00"
Y2K_LEADER_BYTES = 65
AD2CP_BURST = 0x15
AD2CP_PINGS = (AD2CP_BURST, 0x18)
AD2CP_TEXT = 0xA0
AD2CP_HEADER_BYTES = 10


def records(data: bytes) -> Iterator[bytes]:
    """The whole records at the start of a file."""
    at = 0
    while at + AD2CP_HEADER_BYTES <= len(data):
        if data[at] == PD0_SYNC:
            size = struct.unpack_from("<H", data, at + 2)[0] + 2
        else:
            size = data[at + 1] + struct.unpack_from("<H", data, at + 4)[0]
        if at + size > len(data):
            return
        yield data[at : at + size]
        at += size


def leader(record: bytes) -> tuple[int, int]:
    """Where a PD0 ensemble's variable leader starts and ends."""
    starts = [*struct.unpack_from(f"<{record[5]}H", record, 6), len(record)]
    index = next(i for i, at in enumerate(starts) if record[at : at + 2] == VARIABLE_LEADER)
    return starts[index], starts[index + 1]


def time_of(record: bytes) -> dt.datetime:
    if record[0] == PD0_SYNC:
        fields = struct.unpack_from("7B", record, leader(record)[0] + 4)
        year, month, microsecond = 2000 + fields[0], fields[1], 10_000 * fields[6]
    else:
        fields = struct.unpack_from("<6BH", record, AD2CP_HEADER_BYTES + 8)
        year, month, microsecond = 1900 + fields[0], fields[1] + 1, 100 * fields[6]
    day, hour, minute, second = fields[2:6]
    return dt.datetime(year, month, day, hour, minute, second, microsecond, tzinfo=dt.UTC)


def nortek_checksum(data: bytearray) -> int:
    return (0xB58C + sum(memoryview(data).cast("H"))) & 0xFFFF


def stamped(record: bytes, time: dt.datetime, number: int) -> bytearray:
    out = bytearray(record)
    day = (time.day, time.hour, time.minute, time.second)
    if record[0] == PD0_SYNC:
        start, end = leader(record)
        clock = bytes((time.year % 100, time.month, *day, time.microsecond // 10_000))
        struct.pack_into("<H7sB", out, start + 2, number & 0xFFFF, clock, number >> 16)
        if end - start >= Y2K_LEADER_BYTES:
            out[start + 58 : start + 65] = clock
        struct.pack_into("<H", out, len(out) - 2, sum(out[:-2]) & 0xFFFF)
    else:
        fields = (time.year - 1900, time.month - 1, *day, time.microsecond // 100)
        struct.pack_into("<6BH", out, AD2CP_HEADER_BYTES + 8, *fields)
        struct.pack_into("<I", out, AD2CP_HEADER_BYTES + 72, number)
        struct.pack_into("<H", out, 6, nortek_checksum(out[AD2CP_HEADER_BYTES:]))
        struct.pack_into("<H", out, 8, nortek_checksum(out[:8]))
    return out


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", type=Path)
    parser.add_argument("output", type=Path)
    parser.add_argument("--megabytes", type=float, default=300)
    arguments = parser.parse_args()

    found = list(records(arguments.recording.read_bytes()))
    is_pd0 = found[0][0] == PD0_SYNC
    opening = [] if is_pd0 else [record for record in found if record[2] == AD2CP_TEXT][:1]
    # Each ping is an ensemble, or a burst record with the vertical beam's record before it.
    pings, ping = [], []
    for record in found:
        if record[1] == PD0_SYNC or (not is_pd0 and record[2] in AD2CP_PINGS):
            ping.append((record, time_of(record)))
            if is_pd0 or record[2] == AD2CP_BURST:
                pings.append(ping)
                ping = []
    pings = [ping for ping in pings if len(ping) == max(map(len, pings))]
    times = [ping[-1][1] for ping in pings]
    step = statistics.median_low(b - a for a, b in itertools.pairwise(times))

    with arguments.output.open("xb") as out:
        out.writelines(opening)
        number = 0
        while out.tell() < 1e6 * arguments.megabytes:
            ping = pings[number % len(pings)]
            shift = times[0] + number * step - ping[-1][1]
            number += 1
            out.writelines(stamped(record, time + shift, number) for record, time in ping)


if __name__ == "__main__":
    main()
