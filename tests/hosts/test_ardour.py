"""The VST3 in headless Ardour, which rounds beats and reports tempo changes late."""

import base64
import os
import re
import shutil
import subprocess
import time
import xml.etree.ElementTree as xml
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest
from rig import VST3, WIDE, click_module, onsets, preset, wide_it, wide_xm
from scipy.io import wavfile

HERE = Path(__file__).parent
EXPORT_PRESET = "7a3c1f0e-52b4-4d6a-9c11-0d8e6b2f4a77"
FLOAT_WAV = "20b4ab09-6452-4cb3-bd66-b921cdbd2942"
# Beat, then the tempo at the start and at the end: a step on a barline, a ramp, and a step.
TEMPOS = "0:127.53:127.53 8:90:90 12:100:160 20:160:160 24:140.2:140.2"
BEATS = 32

Ardour = Callable[[str], subprocess.CompletedProcess[str]]


@pytest.fixture
def ardour(tmp_path):
    """Runs a script in an Ardour that has a home of its own, with Rowlock installed."""
    bundle = tmp_path / ".vst3" / "Rowlock.vst3"
    shutil.copytree(VST3, bundle)
    # Ardour ignores a scan that is not a whole second newer than the plugin.
    for file in bundle.rglob("*"):
        os.utime(file, (time.time() - 60,) * 2)
    exports = tmp_path / ".config" / "ardour7" / "export"
    exports.mkdir(parents=True)
    (exports / "float.preset").write_text(
        f'<ExportPreset id="{EXPORT_PRESET}" name="float"><ExportFormat id="{FLOAT_WAV}"/>'
        '<ExportFilename relative="true" path=""><Field name="label" enabled="false" value=""/>'
        '<Field name="session" enabled="false"/><Field name="timespan" enabled="true"/>'
        '<Field name="revision" enabled="false"/>'
        '<Field name="time" enabled="false" value="T_None"/>'
        '<Field name="date" enabled="false" value="D_None"/></ExportFilename></ExportPreset>'
    )
    settings = {
        "PATH": os.environ["PATH"],
        "HOME": str(tmp_path),
        "LD_LIBRARY_PATH": "/usr/lib/ardour7",
        "PROJECT": str(tmp_path / "project"),
        "TEMPOS": TEMPOS,
        "BEATS": str(BEATS),
        "EXPORT_PRESET": EXPORT_PRESET,
    }

    def run(*command):
        return subprocess.run(command, env=settings, capture_output=True, text=True, timeout=120)

    assert run("/usr/lib/ardour7/ardour-vst3-scanner", "-f", bundle).returncode == 0
    return lambda script: run("ardour7-lua", HERE / script)


def make_project(ardour: Ardour, folder: Path, state: Path) -> None:
    project = folder / "project" / "project.ardour"
    # Ardour 7.3 itself crashes now and then while it builds so wide a project.
    for _ in range(4):
        shutil.rmtree(project.parent, ignore_errors=True)
        made = ardour("ardour_project.lua")
        if made.returncode >= 0:
            break
    assert made.returncode == 0, made.stdout + made.stderr

    tree = xml.parse(project)
    tree.find(".//chunk").text = base64.b64encode(state.read_bytes()).decode()
    # Ardour sets these after the chunk, and they hold the old values.
    for parent in tree.iterfind(".//Processor[@type='vst3']//*"):
        parent[:] = [child for child in parent if child.tag != "Port"]
    for processor in tree.iterfind(".//Processor[@type='vst3']"):
        processor[:] = [child for child in processor if child.tag != "Controllable"]
    tree.write(project)


def bounce(ardour: Ardour, folder: Path) -> tuple[np.ndarray, np.ndarray]:
    """Opens the project, and gives each side of each bus and the sample of each beat."""
    bounced = ardour("ardour_bounce.lua")
    assert bounced.returncode == 0, bounced.stdout + bounced.stderr
    due = np.array(re.findall(r"beat at (\d+)", bounced.stdout), float)
    (wav,) = folder.glob("project/*.wav")
    audio = wavfile.read(wav)[1].T
    assert len(audio) == 64 and len(due) == BEATS
    return audio, due


def test_a_bounce_with_a_tempo_map_is_on_the_grid_on_every_bus(ardour, tmp_path):
    song = click_module(tmp_path, channels=32, speeds=(4, 9, 0x50))
    make_project(ardour, tmp_path, preset(song, "--outputs", "channel", "--separation", "0"))
    audio, due = bounce(ardour, tmp_path)
    errors = np.array([onsets(channel) - due for channel in audio])
    print("samples off the beat:", np.round(errors[0], 1))
    # Ardour rounds the sample of a beat down.
    assert np.abs(errors - 0.5).max() <= 1


@pytest.mark.parametrize("song", [wide_xm, wide_it])
def test_a_wide_song_is_on_the_grid_after_ardour_has_saved_and_reopened_it(
    ardour: Ardour, tmp_path: Path, song: Callable[[Path], Path]
) -> None:
    make_project(ardour, tmp_path, preset(song(tmp_path)))
    saved = ardour("ardour_mute.lua")
    assert saved.returncode == 0, saved.stdout + saved.stderr
    audio, due = bounce(ardour, tmp_path)
    # The script has muted channel 37.
    errors = onsets(audio[0]) - np.delete(due, WIDE - 37)
    print("samples off the beat:", np.round(errors, 1))
    # A click takes a few samples to rise, and each takes the same.
    assert errors.min() > -1 and errors.max() < 24 and np.ptp(errors) <= 2
