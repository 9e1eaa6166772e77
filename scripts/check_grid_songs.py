#!/usr/bin/env python3
"""Checks that Grid does with each real song what the corpus's `grid/songs/sources.tsv` expects.

Needs mido. Positions are read from the markers of MIDI files. Exits with 1 if any song fails.
"""

import argparse
import csv
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import mido

SLACK_BEATS = 0.01


class Song:
    """Two passes on the grid, at the song's own tempo."""

    def __init__(self, rowlock: Path, path: Path) -> None:
        info = json.loads(subprocess.check_output([rowlock, "info", "--json", path]))
        self.bpm: float = info["bpm"]
        self.rows_per_beat: int = info["rows_per_beat"]
        self.visits = len(info["beat_map"]["orders"])
        self.markers: list[tuple[int, float]] = []
        with tempfile.TemporaryDirectory() as folder:
            out = Path(folder, "song.mid")
            flags = ["--sync", "grid", "--loops", "2"]
            subprocess.run([rowlock, "export", path, "-o", out, *flags], check=True)
            midi = mido.MidiFile(out)
        pulse = 0
        for message in midi.tracks[0]:
            pulse += message.time
            if message.type == "marker":
                self.markers.append((int(message.text.split()[1]), pulse / midi.ticks_per_beat))
        self.end = pulse / midi.ticks_per_beat

    def start(self, order: int, after_visits: int = 0) -> float:
        return next(beat for at, beat in self.markers[after_visits:] if at == order)

    def length(self, order: int) -> float:
        start = self.start(order)
        return next((beat for _, beat in self.markers if beat > start), self.end) - start


def is_multiple(beats: float, unit: float) -> bool:
    return abs(beats - unit * round(beats / unit)) <= SLACK_BEATS


def meets(song: Song, expected: str) -> bool:
    """An expectation that cannot be read is not met."""
    if (bpm := re.search(r"([\d.]+) BPM", expected)) and abs(song.bpm - float(bpm[1])) > 0.01:
        return False
    if found := re.match(r"order (\d+) starts on a (bar line|beat)( in pass 2)?", expected):
        start = song.start(int(found[1]), song.visits if found[3] else 0)
        return is_multiple(start, 1 if found[2] == "beat" else 4)
    if found := re.match(r"order (\d+) lasts (\d+) beats", expected):
        return abs(song.length(int(found[1])) - int(found[2])) <= SLACK_BEATS
    if found := re.match(r"order (\d+) lasts within (\d+) beats of ([\d.]+)", expected):
        return abs(song.length(int(found[1])) - float(found[3])) <= int(found[2])
    if found := re.match(r"a beat of (\d+) or (\d+) rows", expected):
        return song.rows_per_beat in (int(found[1]), int(found[2]))
    if found := re.match(r"as it is: .* order (\d+) at beat (\d+)", expected):
        return abs(song.start(int(found[1])) - int(found[2])) <= SLACK_BEATS
    if expected.startswith("every order stays on a beat"):
        return all(is_multiple(beat, 1) for _, beat in song.markers)
    return False


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rowlock", type=Path)
    parser.add_argument("reference", type=Path)
    args = parser.parse_args()
    folder = args.reference / "grid" / "songs"
    with (folder / "sources.tsv").open() as table:
        lines = list(csv.DictReader(table, delimiter="\t"))
    failed = 0
    for line in lines:
        is_met = meets(Song(args.rowlock, folder / line["file"]), line["expected"])
        failed += not is_met
        print("ok  " if is_met else "FAIL", line["file"], line["expected"])
    print(f"{len(lines) - failed} passed, {failed} failed")
    return 1 if failed or not lines else 0


if __name__ == "__main__":
    sys.exit(main())
