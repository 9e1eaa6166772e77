"""Songs, presets and measurements for the tests in third-party hosts."""

import json
import os
import struct
import subprocess
from pathlib import Path

import numpy as np

CLI, VST3 = os.environ["ROWLOCK_CLI"], os.environ["ROWLOCK_VST3"]
RATE = 48000
# The channels of the wide songs, which have a beat for each.
WIDE = 40
CLICK = bytes([112] * 40)


def click_module(folder, channels=4, speeds=(6,)):
    """Every channel clicks on every fourth row, while the rows go through `speeds`."""
    header = bytes(42) + struct.pack(">HBBHH", 2, 0, 64, 0, 1)
    tag = b"M.K." if channels == 4 else b"%02dCH" % channels
    rows = b""
    for row in range(64):
        note = (428, 0x1F) if row % 4 == 0 else (0, 0x0F)
        rows += struct.pack(">HBB", *note, speeds[row % len(speeds)]) * channels
    path = folder / "clicks.mod"
    path.write_bytes(header.ljust(950, b"\0") + b"\1\x7f" + bytes(128) + tag + rows + b"dddd")
    return path


def uneven_module(folder):
    """A click on every beat, through a pickup, a break at row 22 and a double-time pattern."""
    header = bytes(42) + struct.pack(">HBBHH", 2, 0, 64, 0, 1)
    patterns = b""
    for rows, first_click, speed in (6, 2, 6), (64, 0, 6), (22, 0, 6), (64, 0, 3), (64, 0, 6):
        for row in range(64):
            note = (428, 0x1F) if row % (24 // speed) == first_click else (0, 0x0F)
            end = 0x0D if row + 1 == rows else 0
            patterns += struct.pack(">HBBHBB8x", *note, speed, 0, end, 0)
    orders = b"\5\x7f" + bytes(range(5)).ljust(128, b"\0")
    path = folder / "uneven.mod"
    path.write_bytes(header.ljust(950, b"\0") + orders + b"M.K." + patterns + b"dddd")
    return path


def wide_xm(folder: Path) -> Path:
    """On each beat the next channel clicks, from the last to the first."""
    header = b"Extended Module: " + bytes(20) + b"\x1a" + b"FastTracker v2.00   \4\1"
    header += struct.pack("<I8H256x", 276, 1, 0, WIDE, 1, 1, 1, 5, 140)
    cells = [b"\x80"] * (4 * WIDE * WIDE)
    for beat in range(WIDE):
        cells[4 * beat * WIDE + WIDE - 1 - beat] = bytes([0x83, 49, 1])
    data = b"".join(cells)
    pattern = struct.pack("<IBHH", 9, 0, 4 * WIDE, len(data)) + data
    instrument = struct.pack("<I23xHI", 263, 1, 40).ljust(263, b"\0")
    # A sample is stored as steps.
    steps = CLICK[:1].ljust(len(CLICK), b"\0")
    sample = struct.pack("<3I4B24x", len(CLICK), 0, 0, 64, 0, 0, 128) + steps
    path = folder / "wide.xm"
    path.write_bytes(header + pattern + instrument + sample)
    return path


def wide_it(folder: Path) -> Path:
    """The song of `wide_xm`, in sample mode and at another speed."""
    header = b"IMPM" + bytes(28) + struct.pack("<8H", 1, 0, 1, 1, 0x214, 0x214, 9, 0)
    header += bytes([128, 48, 7, 150, 128]).ljust(16, b"\0") + bytes([32] * 64 + [64] * 64 + [0])
    data = b"".join(bytes([0x80 + WIDE - beat, 3, 60, 1, 0, 0, 0, 0]) for beat in range(WIDE))
    pattern = struct.pack("<HH4x", len(data), 4 * WIDE) + data
    at = len(header) + 8 + len(pattern)
    sample = b"IMPS" + struct.pack("<13x3B26xBxI8xI8xI4x", 64, 1, 64, 1, len(CLICK), 8363, at + 80)
    path = folder / "wide.it"
    path.write_bytes(header + struct.pack("<II", at, len(header) + 8) + pattern + sample + CLICK)
    return path


def swing_stmf(folder):
    """A high tone for one tick on every line, with lines of seven and five ticks in turn."""
    song = {
        "version": "1.2",
        # The tone runs on in silence. From rest, the chip would take up to 16 ms to latch it.
        "samples": [{"loop": 1, "end": 2, "data": ["1FF", "100"]}],
        "patterns": [{"end": 16, "data": ["901000000"] * 16}],
        "positions": [{"length": 16, "speed": 0x75, "ch": ["001"] + ["000"] * 5}],
        "repeatPos": 0,
    }
    path = folder / "swing.stmf"
    path.write_text(json.dumps(song))
    return path


def full_zsm(folder):
    """Two seconds of a held note on each of the X16's 25 channels."""
    stream = b""
    for voice in range(16):
        values = (40 * voice % 256, 2 + voice // 2, 0xE8, voice % 4 << 6 | 0x3F)
        stream += b"".join(bytes([4 * voice + n, value]) for n, value in enumerate(values))
    for channel in range(8):
        writes = [(0x20, 0xC7), (0x28, 0x30 + channel), (0x58, 1), (0x78, 16), (0x98, 31)]
        stream += b"".join(bytes([0x41, base + channel, value]) for base, value in writes)
        stream += bytes([0x41, 0x08, 0x40 | channel])
    stream += bytes([0x40, 6, 0, 8, 1, 32, 2, 0, 0x80 | 120, 0x80])
    header = b"zm\1" + bytes(3) + (16 + len(stream)).to_bytes(3, "little")
    header += b"\xff\xff\xff" + struct.pack("<HH", 60, 0)
    instrument = (bytes(5) + (64).to_bytes(3, "little") + b"\x80").ljust(16, b"\0")
    path = folder / "full.zsm"
    path.write_bytes(header + stream + b"PCM\0" + instrument + bytes(range(0, 256, 4)))
    return path


def preset(song, *options):
    path = song.with_suffix(".vstpreset")
    subprocess.run([CLI, "preset", song, "-o", path, *options], check=True)
    return path


def onsets(signal, share=0.5, gap=500):
    """The frames, with a fraction, at which the signal first reaches a share of its peak."""
    level = np.concatenate([[0], np.abs(signal)])
    threshold = share * level.max()
    assert threshold > 1e-3, "silence"
    above = np.flatnonzero(level >= threshold)
    first = above[np.diff(above, prepend=-gap - 1) > gap]
    return first - 1 - (level[first] - threshold) / (level[first] - level[first - 1])


def difference_db(signal, reference):
    power = np.sum(np.square(reference, dtype=float))
    assert power > 1e-3, "silence"
    return 10 * np.log10(np.sum(np.square(signal - reference, dtype=float)) / power + 1e-30)
