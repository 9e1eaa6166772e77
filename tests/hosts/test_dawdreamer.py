"""The VST3 in DawDreamer, a JUCE host that takes every bus and has a tempo map."""

import subprocess

import dawdreamer
import numpy as np
import pytest
from rig import (
    CLI,
    RATE,
    VST3,
    click_module,
    difference_db,
    full_zsm,
    onsets,
    preset,
    swing_stmf,
    uneven_module,
)
from scipy.io import wavfile

BPM = 127.53
BEAT = 60 * RATE / BPM


def render(state, seconds, block=512, bpm=BPM):
    """Bus, side, frame."""
    engine = dawdreamer.RenderEngine(RATE, block)
    plugin = engine.make_plugin_processor("rowlock", VST3)
    if state:
        assert plugin.load_vst3_preset(str(state))
    engine.set_bpm(bpm)
    engine.load_graph([(plugin, [])])
    engine.render(seconds)
    return engine.get_audio().reshape(32, 2, -1)


def test_a_new_instance_plays_the_demo_on_main():
    buses = render(None, 1)
    assert np.abs(buses[0]).max() > 0.1 and not buses[1:].any()


@pytest.mark.parametrize("speeds", [(6,), (3,), (13,), (2, 9, 0x40, 5, 0xF0)])
def test_clicks_land_within_a_sample_of_the_beat_at_any_speed(tmp_path, speeds):
    found = onsets(render(preset(click_module(tmp_path, speeds=speeds)), 20)[0, 0])
    error = np.abs(found - BEAT * np.arange(43)).max()
    print(f"worst click: {error:.2f} samples")
    assert error <= 1


def test_a_song_with_a_pickup_a_break_and_double_time_is_on_the_beat_for_three_passes(tmp_path):
    found = onsets(render(preset(uneven_module(tmp_path)), 146.5 * BEAT / RATE)[0, 0])
    # A pass lasts 48 beats. The last of them is held, and has no click.
    error = np.abs(found - BEAT * np.array([n for n in range(3, 147) if n % 48 != 2])).max()
    print(f"worst click: {error:.2f} samples")
    assert error <= 1


@pytest.mark.parametrize("song, channels", [(click_module, 4), (swing_stmf, 1), (full_zsm, 25)])
def test_each_channel_has_a_bus_and_the_buses_sum_to_the_mix(tmp_path, song, channels):
    mix = render(preset(song(tmp_path)), 1.9)[0]
    buses = render(preset(song(tmp_path), "--outputs", "channel"), 1.9)
    assert list(np.flatnonzero(np.abs(buses).max(axis=(1, 2)) > 1e-4)) == [*range(1, channels + 1)]
    difference = difference_db(buses.sum(axis=0), mix)
    print(f"sum against mix: {difference:.1f} dB")
    assert difference < -100


@pytest.mark.parametrize("block", [61, 4096])
def test_another_block_size_gives_the_same_audio(block):
    difference = difference_db(render(None, 10, block)[0], render(None, 10)[0])
    print(f"blocks of {block} against 512: {difference:.1f} dB")
    assert difference < -80


def test_a_swing_song_keeps_its_swing_with_every_beat_on_the_hosts(tmp_path):
    found = onsets(render(preset(swing_stmf(tmp_path)), 15.95 * BEAT / RATE)[0, 0], 0.3, 2000)
    due = BEAT * (np.arange(16)[:, None] + np.array([0, 7, 12, 19]) / 24).ravel()
    # The tone runs freely, so a note is first heard up to half a cycle, five frames, in.
    assert np.all((found - due > -1) & (found - due < 6)), found - due


def test_the_buses_equal_the_command_lines_stems(tmp_path):
    song = click_module(tmp_path, speeds=(5, 7))
    # DawDreamer keeps its tempo in single precision, which holds this one exactly.
    buses = render(preset(song, "--outputs", "channel"), 4, bpm=127.5)
    options = ["--stems", tmp_path / "stems", "--bits", "32", "--bpm", "127.5", "--seconds", "4"]
    subprocess.run([CLI, "render", song, *options], check=True)
    stems = np.array([wavfile.read(path)[1].T for path in sorted(tmp_path.glob("stems/*"))])
    assert difference_db(buses[1:5], stems) < -100
