//! Tests the engine without a player, so that tempo and pitch can be set freely.

use rowlock_chips::dsp::{CHUNK, Groups, Signal};
use rowlock_chips::paula::Amiga;
use rowlock_timeline::{Clock, Ending, Position, Recorder, Scale, SongSeconds, Voice};

use super::*;
use crate::{EngineOptions, SeekHistory};

const RATE: f64 = 8_000.0;
const TICK_RATE: f64 = 60.0;

type Stem = Vec<f32>;

fn fm(pairs: &[(u8, u8)]) -> Vec<Write> {
    pairs.iter().map(|&(register, value)| Write::Fm { register, value }).collect()
}

/// Keys on A 440 with M1 and M2 as carriers, which share `slot_registers`.
fn note(channel: u8, slot_registers: &[(u8, u8)]) -> Vec<Write> {
    let mut pairs = vec![(0x20 + channel, 0xc7), (0x28 + channel, 0x4a)];
    for &(base, value) in [(0x40, 1), (0x80, 31)].iter().chain(slot_registers) {
        pairs.extend([(base + channel, value), (base + 8 + channel, value)]);
    }
    pairs.push((0x08, 0x28 | channel));
    fm(&pairs)
}

/// One pass of `ticks`, and then `looped` ticks that repeat.
fn song(ticks: usize, looped: usize, of_tick: impl Fn(usize) -> Vec<Write>) -> (Writes, Timeline) {
    let mut writes = Writes::default();
    let timeline = Recorder::record(1, false, |repeats, recorder| {
        for _ in 0..if std::mem::replace(repeats, true) { looped } else { ticks } {
            of_tick(recorder.ticks()).into_iter().for_each(|write| writes.push(write));
            writes.end_tick();
            recorder.tick(1.0 / TICK_RATE, [Voice::default()])?;
        }
        Ok(Ending::Loops)
    });
    (writes, timeline.unwrap())
}

struct Rig {
    timeline: Timeline,
    engine: Box<dyn Engine>,
    /// The tempo, as a factor on the song's own.
    tempo: f64,
}

impl Rig {
    fn new(score: X16Score, timeline: Timeline) -> Self {
        Self { timeline, engine: Arc::new(score).engine(RATE), tempo: 1.0 }
    }

    fn x16((writes, timeline): (Writes, Timeline), samples: Vec<PcmSample>) -> Self {
        Self::new(X16Score::new(writes, samples, &timeline), timeline)
    }

    fn set_pitch(&mut self, pitch: f64) {
        self.engine.configure(&EngineOptions { amiga: Amiga::default(), pitch });
    }

    /// The left side of each channel.
    fn play(&mut self, start: usize, frames: usize) -> Vec<Stem> {
        let (clock, frames_per_unit) = (
            Clock::new(&self.timeline, Scale::Linear { units_per_second: 1.0 }, SongSeconds(0.0)),
            RATE / self.tempo,
        );
        let settling = self.engine.settling();
        let position = Position((start as f64 - settling as f64) / frames_per_unit);
        let mut tick = clock.first_tick_from(position);
        self.engine.seek(&SeekHistory { clock: &clock, played: tick, position, frames_per_unit });
        let mut signals = vec![Signal::default(); CHANNELS];
        let mut stems = vec![Vec::new(); CHANNELS];
        let dropped = settling + self.engine.latency();
        for done in (0..dropped + frames).step_by(CHUNK) {
            let at =
                |tick| (clock.position_of_tick(tick) - position) * frames_per_unit - done as f64;
            while self.timeline.reaches(tick) && at(tick) < CHUNK as f64 {
                self.engine.tick(self.timeline.index_of(tick), at(tick).max(0.0));
                tick = tick + 1;
            }
            self.engine.render(CHUNK, Groups::APART, &mut signals);
            for (stem, signal) in stems.iter_mut().zip(&signals) {
                stem.extend(if signal.silent { [0.0; CHUNK] } else { signal.left });
            }
        }
        stems.iter().map(|stem| stem[dropped..][..frames].to_vec()).collect()
    }

    /// Seeks to many places in the first `seconds`, and compares `channels` in windows of 10 ms.
    fn assert_seeks_match(&mut self, seconds: f64, channels: &[usize]) {
        const WINDOW: usize = RATE as usize / 100;
        let frames = (seconds * RATE) as usize;
        let through = self.play(0, frames + 10 * WINDOW);
        let mut random = fastrand::Rng::with_seed(1);
        for start in (0..30).map(|_| random.usize(..frames)) {
            let sought = self.play(start, 10 * WINDOW);
            for &channel in channels {
                assert!(decibels(&through[channel]) > -50.0, "channel {channel} is silent");
                let windows = through[channel][start..].chunks(WINDOW);
                for (wanted, got) in windows.zip(sought[channel].chunks(WINDOW)) {
                    let (wanted, got) = (decibels(wanted), decibels(got));
                    let case = format!("channel {channel} from {start} at tempo {}", self.tempo);
                    assert!((wanted - got).abs() < 1.0, "{case}: {got} dB, not {wanted}");
                }
            }
        }
    }
}

/// The level, with a floor at -70 dB, where the chips have only a few bits left.
fn decibels(samples: &[f32]) -> f32 {
    10.0 * (samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32).max(1e-7).log10()
}

fn hertz(stem: &[f32]) -> f64 {
    // Leaving out what is near zero keeps a step's ringing from counting as a cycle.
    let peak = stem.iter().fold(0.0, |peak, x| x.max(peak));
    let swings: Stem = stem.iter().copied().filter(|x| x.abs() > 0.3 * peak).collect();
    let rises = swings.windows(2).filter(|pair| pair[0] < 0.0 && pair[1] > 0.0).count();
    rises as f64 * RATE / stem.len() as f64
}

/// Writes that change nothing heard, but put the notes' starts beyond a seek's look-back.
fn chatter(tick: usize) -> Vec<Write> {
    vec![Write::Psg { register: 60, value: tick as u8 }; 20]
}

#[test]
fn seeks_into_held_fm_notes_match_playing_through_at_any_tempo() {
    let script = |tick| match tick {
        1 => fm(&[(0x18, 0xc4), (0x19, 0x7f), (0x19, 0xc0), (0x1b, 2)]),
        // These notes have a slow attack, two decays, tremolo, and vibrato with tremolo.
        2 => [note(0, &[(0x80, 3)]), note(1, &[(0xa0, 7), (0xc0, 3), (0xe0, 0x40)])].concat(),
        3 => [fm(&[(0x3a, 1), (0x3b, 0x51)]), note(2, &[(0xa0, 0x80)]), note(3, &[(0xa0, 0x80)])]
            .concat(),
        // These notes have carriers that beat, a long release, and noise.
        4 => {
            [note(4, &[(0x60, 4)]), fm(&[(0x44, 0x31), (0x64, 0)]), note(5, &[(0xe0, 2)])].concat()
        }
        5 => fm(&[(0x0f, 0x9f), (0x9f, 31), (0xbf, 3), (0xff, 0xf0), (0x08, 0x47)]),
        60 => fm(&[(0x08, 5)]),
        _ if tick % 50 == 0 => note(6, &[(0x80, 9), (0xa0, 9), (0xe0, 0xf5)]),
        _ if tick % 50 == 30 => fm(&[(0x08, 6)]),
        _ => chatter(tick),
    };
    let mut rig = Rig::x16(song(600, 0, script), Vec::new());
    for tempo in [1.0, 0.61, 1.7] {
        rig.tempo = tempo;
        rig.assert_seeks_match(5.5, &[16, 17, 18, 19, 20, 21, 22, 23]);
    }
}

#[test]
fn seeks_far_into_repeats_keep_old_notes_and_the_lfo() {
    for lfo_in_loop in [vec![], vec![(0x18, 0xc9)], vec![(0x01, 2), (0x01, 0)]] {
        let script = |tick| match tick {
            0 => fm(&[(0x18, 0xb3), (0x19, 0x7f), (0x1b, 2), (0x39, 1)]),
            1 => [note(0, &[(0xa0, 1), (0xe0, 0xf0)]), note(1, &[(0xa0, 0x80)])].concat(),
            20 => fm(&lfo_in_loop),
            // Each attack starts from the last one's release.
            30 => note(3, &[(0x80, 6), (0xe0, 4)]),
            50 => fm(&[(0x08, 3)]),
            35 => fm(&[(0x18, 0xb3)]),
            // This note is held across the end of the loop.
            45 => [fm(&[(0x08, 2)]), note(2, &[(0xa0, 10), (0xe0, 0xf0)])].concat(),
            _ => chatter(tick),
        };
        let mut rig = Rig::x16(song(10, 47, script), Vec::new());
        for tempo in [1.0, 1.37] {
            rig.tempo = tempo;
            rig.assert_seeks_match(24.0, &[16, 17, 18, 19]);
        }
    }
}

/// A 16-bit sample at a rate of 16, which is 6103.5 Hz.
fn pcm(frames: usize, frame: impl Fn(f64) -> f64) -> (Vec<Write>, Vec<PcmSample>) {
    let bytes = (0..frames).flat_map(|at| ((20_000.0 * frame(at as f64)) as i16).to_le_bytes());
    let sample = PcmSample { bytes: bytes.collect(), sixteen_bit: true, ..PcmSample::default() };
    (vec![Write::PcmControl(15), Write::PcmRate(16), Write::PcmStart(0)], vec![sample])
}

#[test]
fn pcm_resumes_mid_sample_at_any_tempo_and_pitch() {
    let (start, samples) = pcm(60_000, |at| (at / 2.0).sin() * (0.6 + 0.4 * (at / 300.0).sin()));
    let script = |tick| if tick == 7 { start.clone() } else { chatter(tick) };
    let mut rig = Rig::x16(song(600, 0, script), samples);
    for (tempo, pitch) in [(1.0, 1.0), (0.7, 1.0), (1.5, 1.5)] {
        rig.tempo = tempo;
        rig.set_pitch(pitch);
        rig.assert_seeks_match(5.0, &[PCM_CHANNEL]);
    }
}

#[test]
fn at_the_songs_own_tempo_a_seek_gives_the_same_waveform() {
    let psg = |register, value| Write::Psg { register, value };
    let script = |tick: usize| match tick {
        0 => [note(0, &[(0xa0, 3), (0xe0, 0xf0)]), vec![psg(2, 0xff), psg(3, 0xff), psg(6, 0xff)]]
            .concat(),
        _ => {
            [fm(&[(0x30, tick as u8)]), vec![psg(1, tick as u8), psg(5, 9)], chatter(tick)].concat()
        }
    };
    let mut rig = Rig::x16(song(200, 0, script), Vec::new());
    let (through, sought) = (rig.play(0, 21_000), rig.play(20_003, 900));
    for channel in [0, 1, FIRST_FM_CHANNEL] {
        assert!(decibels(&sought[channel]) > -40.0);
        let errors = through[channel][20_003..].iter().zip(&sought[channel]).map(|(a, b)| a - b);
        assert!(errors.map(f32::abs).fold(0.0, f32::max) < 1e-5, "channel {channel}");
    }
}

#[test]
fn pitch_scales_all_three_sources() {
    let (start, samples) = pcm(30_000, |at| (at * std::f64::consts::TAU * 440.0 / 6103.5).sin());
    let triangle =
        (0..).zip([0x9d, 4, 0xff, 0xbf]).map(|(register, value)| Write::Psg { register, value });
    let first = [start, note(0, &[]), triangle.collect()].concat();
    let mut rig =
        Rig::x16(song(90, 0, |tick| if tick == 0 { first.clone() } else { vec![] }), samples);
    for pitch in [0.25, 1.0, 1.3, 4.0] {
        rig.set_pitch(pitch);
        let stems = rig.play(0, RATE as usize);
        for channel in [0, FIRST_FM_CHANNEL, PCM_CHANNEL] {
            let heard = hertz(&stems[channel]);
            assert!(
                (heard - 440.0 * pitch).abs() < 3.0,
                "channel {channel}: {heard} Hz at {pitch}"
            );
        }
    }
}

#[test]
fn a_ym2151_alone_has_eight_channels_and_follows_its_clock() {
    let script = |tick| if tick == 0 { note(7, &[(0xa0, 6), (0xe0, 0xf0)]) } else { chatter(tick) };
    let (writes, timeline) = song(200, 0, script);
    let mut rig = Rig::new(X16Score::ym2151(writes, 4_000_000, &timeline), timeline);
    let stems = rig.play(0, RATE as usize);
    assert!((hertz(&stems[7]) - 440.0 * 4.0 / 3.579_545).abs() < 2.0);
    assert!(stems[8..].concat().iter().all(|&x| x == 0.0));
    rig.assert_seeks_match(3.0, &[7]);
}

#[test]
fn a_song_that_outruns_the_fm_chip_loses_no_write() {
    let script = |tick| match tick {
        0 => [note(0, &[]), fm(&[(0x39, 0); 20_000]), note(1, &[])].concat(),
        _ => Vec::new(),
    };
    let mut rig = Rig::x16(song(60, 0, script), Vec::new());
    for start in [0, 4000] {
        let stems = rig.play(start, 3000);
        assert!(stems[16..18].iter().all(|stem| decibels(&stem[2500..]) > -20.0), "from {start}");
    }
}
