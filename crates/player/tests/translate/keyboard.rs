//! Keys that play a song's instruments, and the keys that its notes go out on.

use std::f32::consts::TAU;
use std::sync::Arc;

use rowlock_formats::SongFile;
use rowlock_formats::protracker::Draft;
use rowlock_player::midi::{Event, Message};
use rowlock_player::settings::{Chip, Keys, Outputs, Settings};
use rowlock_player::{Deck, Kind, LoadOptions, Override, Player, Timbre, Track, Transport};

use crate::rig::{self, Frame, RATE, decibels, frames, onset, pitch};
use crate::songs;

const OFF: Message = Message::Off { key: 60 };

fn load(file: &SongFile) -> Arc<Track> {
    rig::load(file, &LoadOptions::default())
}

fn down(key: u8) -> Message {
    Message::On { key, velocity: 1.0 }
}

/// A sine, and a drum of noise whose pitch the song slides down.
fn sine_and_drum() -> SongFile {
    let mut random = fastrand::Rng::with_seed(1);
    let drum = |at: f32| (2.0 * random.f32() - 1.0) * (1.0 - at / 3000.0);
    let draft = Draft::new("", "M.K.")
        .sample("sine", songs::sample(48, true, |at| songs::sine(at / 48.0)))
        .sample("drum", songs::sample(3000, false, drum))
        .pattern(["C-2 01 | G-2 02 220", "... .. B00"].map(String::from));
    SongFile::new("two.mod", draft.to_bytes())
}

struct Stage {
    player: Player,
    settings: Settings,
    is_playing: bool,
    block: usize,
    done: usize,
    sent: Vec<Event>,
}

impl Stage {
    fn new(track: &Arc<Track>, chip: Chip) -> Self {
        let mut player = Player::new(RATE, 3);
        assert!(player.load(Deck::new(track.clone(), RATE)).is_none());
        let settings = Settings { chip: Some(chip), ..Settings::default() };
        Self { player, settings, is_playing: false, block: 512, done: 0, sent: Vec::new() }
    }

    /// `events` are each a frame, a channel and a message.
    fn buses(&mut self, events: &[(usize, u8, Message)], seconds: f64) -> [Vec<Frame>; 3] {
        let length = frames(seconds);
        let mut buses = [(); 3].map(|()| vec![[0.0; 2]; length]);
        for start in (0..length).step_by(self.block) {
            let size = self.block.min(length - start);
            let due = events.iter().filter(|event| (start..start + size).contains(&event.0));
            let due: Vec<_> = due
                .map(|&(frame, channel, message)| Event { frame: frame - start, channel, message })
                .collect();
            let now = self.done as f64 / RATE;
            let (bpm, beats, seconds) = (Some(120.0), Some(2.0 * now), Some(now));
            let host =
                Transport { playing: self.is_playing, bpm, beats, seconds, ..Transport::default() };
            self.player.perform(&host, &self.settings, &due, size, |chunk| {
                self.sent.extend(chunk.notes);
                for (bus, signal) in buses.iter_mut().zip(chunk.buses).filter(|bus| !bus.1.silent) {
                    for at in 0..chunk.frames {
                        bus[start + chunk.offset + at] = [signal.left[at], signal.right[at]];
                    }
                }
            });
            self.done += size;
        }
        buses
    }

    /// Plays on MIDI channel 1, and gives the main bus.
    fn play(&mut self, events: &[(usize, Message)], seconds: f64) -> Vec<Frame> {
        let events: Vec<_> = events.iter().map(|&(frame, message)| (frame, 0, message)).collect();
        let [main, ..] = self.buses(&events, seconds);
        main
    }
}

fn stages() -> [Stage; 3] {
    let track = load(&sine_and_drum());
    Chip::ALL.map(|chip| Stage::new(&track, chip))
}

fn peak(sound: &[Frame]) -> f32 {
    sound.as_flattened().iter().fold(0.0, |peak, x| x.abs().max(peak))
}

fn largest_difference(a: &[Frame], b: &[Frame]) -> f32 {
    let pairs = a.as_flattened().iter().zip(b.as_flattened());
    pairs.fold(0.0, |most, (a, b)| (a - b).abs().max(most))
}

/// The amplitude at a key's frequency.
fn strength(sound: &[Frame], key: impl Into<f32>) -> f32 {
    let step = TAU * 440.0 * ((key.into() - 69.0) / 12.0).exp2() / RATE as f32;
    let length = sound.len() as f32;
    let sum = |wave: fn(f32) -> f32| -> f32 {
        let at = sound.iter().enumerate().map(|(at, frame)| (at as f32, frame[0]));
        at.map(|(at, x)| x * wave(step * at) * (1.0 - (TAU * at / length).cos())).sum()
    };
    2.0 * sum(f32::sin).hypot(sum(f32::cos)) / length
}

#[track_caller]
fn assert_pitch(sound: &[Frame], due: f32, what: &str) {
    let heard = pitch(sound);
    assert!(heard.is_some_and(|heard| (heard - due).abs() < 0.5), "{what}: {heard:?}, not {due}");
    // The fundamental's peak is then within 10 cents.
    let [flat, at, sharp] = [-0.2, 0.0, 0.2].map(|off| strength(sound, due + off));
    assert!(at > flat.max(sharp), "{what} is out of tune: {heard:?}, not {due}");
}

#[test]
fn every_tone_of_every_format_sounds_at_its_key_on_every_chip() {
    for (song, file) in songs::all().iter().enumerate() {
        let track = load(file);
        let tones = (1..).zip(track.instruments()).filter(|(_, one)| one.kind == Kind::Tone);
        let tones: Vec<u8> = tones.map(|(number, _)| number).collect();
        assert!(!tones.is_empty());
        let mut stage = Stage::new(&track, rig::own(&track));
        for chip in Chip::ALL {
            stage.settings.chip = Some(chip);
            for (&number, key) in tones.iter().flat_map(|one| [45, 62, 79].map(|key| (one, key))) {
                stage.player.reset();
                stage.settings.live.instrument = Some(number);
                let sound = stage.play(&[(0, down(key))], 0.1);
                let what = format!("song {song}, instrument {number}, {chip:?}");
                assert_pitch(&sound[1000..], key.into(), &what);
            }
        }
    }
}

#[test]
fn an_instrument_is_as_loud_on_every_chip() {
    for file in songs::all() {
        let track = load(&file);
        let number = track.instruments().iter().position(|one| one.used).unwrap() as u8 + 1;
        let mut stage = Stage::new(&track, rig::own(&track));
        let mut on = |chip| {
            stage.player.reset();
            (stage.settings.chip, stage.settings.live.instrument) = (Some(chip), Some(number));
            stage.play(&[(0, down(57))], 0.15).split_off(frames(0.07))
        };
        for chip in rig::others(&track) {
            let louder = decibels(&on(chip), &on(rig::own(&track)));
            assert!(louder.abs() < 2.0, "{:?} on {chip:?}: {louder} dB", rig::own(&track));
        }
    }
}

#[test]
fn an_fm_patch_sounds_and_dies_away_as_it_does_in_the_song() {
    let text = "rowlock = 1\nspeed = 12\n[fm.20]\nalgorithm = 4\nm1 = { tl = 30, mul = 3 }\n\
        c1 = { tl = 6, d1r = 9, d1l = 4 }\n[pattern.one]\nrows = '''\nfm1\nC-4 20\n...\n...\n'''";
    let track = load(&SongFile::new("fm.toml", text));
    let key = track.timeline().voices(0)[16].pitch().round() as u8;
    let song = &rig::play(&track, &rig::on(Chip::X16), 0..frames(0.4))[17];
    let mut stage = Stage::new(&track, Chip::X16);
    stage.settings.live.instrument = Some(track.timeline().voices(0)[16].instrument);
    let played = stage.play(&[(0, down(key))], 0.4);
    for (span, overtone) in [(500..3500, 0), (500..3500, 24), (9000..12_000, 0)] {
        let [a, b] = [song, &played].map(|sound| strength(&sound[span.clone()], key + overtone));
        assert!(a > 1e-3 && (b / a - 1.0).abs() < 0.05, "{span:?}, {overtone}: {a} and {b}");
    }
}

#[test]
fn a_soundtracker_sample_keeps_its_envelope() {
    let json = r#"{"samples": [{"end": 4, "data": ["1FF", "1FF", "188", "144"]}], "ornaments": [],
        "patterns": [{"end": 2, "data": ["501000000", "000000000"]}],
        "positions": [{"length": 2, "speed": 2, "ch": ["001", "000", "000", "000", "000", "000"]}]}"#;
    let mut stage = Stage::new(&load(&SongFile::new("fall.stmf", json)), Chip::Saa1099);
    let sound = stage.play(&[(0, down(81))], 0.1);
    let [loud, middle, soft] =
        [0.025, 0.047, 0.067].map(|at| strength(&sound[frames(at)..][..380], 81.0));
    assert!((15.0 * middle / loud - 8.0).abs() < 0.4, "{middle} after {loud}");
    assert!((15.0 * soft / loud - 4.0).abs() < 0.4, "{soft} after {loud}");
}

#[test]
fn an_override_changes_the_voice_on_other_chips_only() {
    let mut wishes = Override::default();
    wishes.octave = 1;
    wishes.set_voice(Chip::X16, Some(Timbre::Square));
    let mut options = LoadOptions::default();
    options.instruments.insert(1, wishes);
    let track = rig::load(&sine_and_drum(), &options);
    let [own, other] =
        [Chip::Paula, Chip::X16].map(|chip| Stage::new(&track, chip).play(&[(0, down(57))], 0.1));
    assert_pitch(&own[1000..], 57.0, "Paula");
    assert_pitch(&other[1000..], 69.0, "X16");
    assert!((strength(&other, 88.0) / strength(&other, 69.0) - 1.0 / 3.0).abs() < 0.04);
}

#[test]
fn a_key_is_heard_a_fixed_time_after_its_event_whatever_the_blocks() {
    for (mut stage, due) in stages().into_iter().zip([20, 46, 20]) {
        let mut play = |block, at: usize| {
            stage.player.reset();
            stage.block = block;
            let events = [(at, down(84)), (at + 777, Message::Bend(0.3)), (at + 1500, down(50))];
            let sound = stage.play(&events, 0.2);
            assert_eq!(peak(&sound[..at]), 0.0);
            sound[at..][..4000].to_vec()
        };
        let first = play(512, 0);
        let latency = onset(&first);
        assert!((due - 1..due + 4).contains(&latency), "{latency} frames");
        for (block, at) in [(1, 1), (37, 1001), (4096, 255)] {
            assert!(largest_difference(&play(block, at), &first) < 1e-5, "blocks of {block}");
        }
    }
}

#[test]
fn twelve_keys_sound_at_once_and_a_released_one_gives_way_first() {
    // No key is an odd harmonic of another, which a square would sound.
    let keys: Vec<u8> = (72..86).collect();
    for mut stage in stages() {
        let heard = |sound: &[Frame]| -> Vec<u8> {
            keys.iter().copied().filter(|&key| strength(&sound[1000..], key) > 0.03).collect()
        };
        let chord: Vec<_> = keys[..12].iter().map(|&key| (0, down(key))).collect();
        assert_eq!(heard(&stage.play(&chord, 0.15)), keys[..12]);
        let events = [(0, Message::Sustain(true)), (0, Message::Off { key: 75 }), (9, down(84))];
        let due: Vec<u8> = (72..85).filter(|&key| key != 75).collect();
        assert_eq!(heard(&stage.play(&events, 0.15)), due);
        assert_eq!(heard(&stage.play(&[(0, down(85))], 0.15)), [&due[1..], &[85]].concat());
    }
}

#[test]
fn velocity_and_the_master_gain_scale_a_note_and_bend_moves_it_two_semitones() {
    for mut stage in stages() {
        let full = stage.play(&[(0, down(60))], 0.1);
        for (bend, due) in [(1.0, 62.0), (-0.5, 59.0), (0.0, 60.0)] {
            let events = [(0, 0, Message::Bend(bend)), (0, 5, Message::Bend(-1.0))];
            assert_pitch(&stage.buses(&events, 0.1)[0][500..], due, "bent");
        }
        stage.player.reset();
        stage.settings.mix.gain = 0.5;
        let soft = stage.play(&[(0, Message::On { key: 60, velocity: 0.5 })], 0.1);
        assert!((decibels(&soft, &full) + 18.06).abs() < 0.01);
    }
}

#[test]
fn the_pedal_holds_a_note_until_it_is_let_up() {
    for mut stage in stages() {
        let held = stage.play(&[(0, down(60)), (10, Message::Sustain(true)), (20, OFF)], 0.3);
        assert_pitch(&held[7000..], 60.0, "held");
        let released = stage.play(&[(0, Message::Sustain(false))], 0.1);
        assert!(peak(&released[..300]) > 0.02);
        assert_eq!(peak(&released[frames(0.03)..]), 0.0);
    }
}

#[test]
fn however_a_note_is_ended_it_does_not_click_or_hang() {
    let track = load(&sine_and_drum());
    let steepest =
        |sound: &[Frame]| sound.windows(2).map(|x| (x[1][0] - x[0][0]).abs()).fold(0.0, f32::max);
    for ending in 0..5 {
        let mut stage = Stage::new(&track, Chip::Paula);
        // This ends near a crest.
        let mut sound = stage.play(&[(0, Message::Sustain(ending > 0)), (0, down(60))], 0.1008);
        let usual = steepest(&sound);
        assert!(sound[sound.len() - 1][0].abs() > 3.0 * usual);
        match ending {
            2 => stage.settings.live.keys = Keys::LaunchOnBar,
            3 => drop(stage.player.load(Deck::new(track.clone(), RATE))),
            4 => stage.settings.chip = Some(Chip::X16),
            _ => {}
        }
        let events: &[_] = match ending {
            0 => &[(0, OFF)],
            1 | 4 => &[(0, Message::AllOff)],
            _ => &[],
        };
        sound.extend(stage.play(events, 0.05));
        assert!(steepest(&sound) < 1.2 * usual, "ending {ending}");
        assert_eq!(peak(&stage.play(&[], 0.05)), 0.0, "ending {ending}");
    }
    for mut stage in stages() {
        stage.play(&[(0, Message::Sustain(true)), (0, down(60))], 0.02);
        stage.player.reset();
        assert_eq!(peak(&stage.play(&[], 0.02)), 0.0);
        assert_eq!(peak(&stage.play(&[(0, down(60)), (9, OFF)], 0.1)[2000..]), 0.0);
    }
}

#[test]
fn a_drum_plays_to_its_end_at_its_usual_pitch_on_key_60() {
    for mut stage in stages() {
        stage.settings.live.instrument = Some(2);
        for (key, seconds) in [(60, 0.24), (72, 0.12)] {
            let sound = stage.play(&[(0, down(key)), (1, Message::Off { key })], 0.35);
            assert!(peak(&sound[frames(0.7 * seconds)..]) > 0.1 * peak(&sound));
            assert_eq!(peak(&sound[frames(seconds + 0.05)..]), 0.0);
        }
    }
}

#[test]
fn the_channel_picks_the_instrument_and_routing_gives_it_its_bus() {
    let [mut stage, ..] = stages();
    stage.settings.mix.outputs = Outputs::Instrument;
    for (channel, due) in [(0, [false, true, false]), (1, [false, false, true]), (9, [false; 3])] {
        stage.player.reset();
        assert_eq!(stage.buses(&[(0, channel, down(60))], 0.02).map(|bus| peak(&bus) > 0.0), due);
    }
    stage.settings.mix.outputs = Outputs::Channel;
    let heard = stage.buses(&[(0, 1, down(60))], 0.02).map(|bus| peak(&bus) > 0.0);
    assert_eq!(heard, [true, false, false]);
}

#[test]
fn keys_add_to_the_song_and_take_nothing_from_it() {
    let track = load(&songs::module());
    let run: Vec<_> = (0..20).map(|note| (301 * note, down(50 + note as u8))).collect();
    for chip in Chip::ALL {
        let play =
            |is_playing, events| Stage { is_playing, ..Stage::new(&track, chip) }.play(events, 0.3);
        let (song, keys, both) = (play(true, &[]), play(false, &run), play(true, &run));
        assert!(peak(&song) > 0.05 && peak(&keys) > 0.05);
        let sum: Vec<_> = song.iter().zip(keys).map(|(a, b)| [a[0] + b[0], a[1] + b[1]]).collect();
        assert!(largest_difference(&both, &sum) < 1e-5, "{chip:?}");
    }
}

#[test]
fn any_messages_give_finite_sound_that_all_notes_off_ends() {
    let mut random = fastrand::Rng::with_seed(8);
    for file in songs::all() {
        let mut stage = Stage::new(&load(&file), Chip::Paula);
        for _ in 0..30 {
            stage.settings.chip = random.choice(Chip::ALL);
            let events = (0..20).map(|index| {
                let key = random.choice([0, 1, 60, 127, 255]).unwrap();
                let odd = random.choice([f32::NAN, f32::INFINITY, -3.0, 0.0, 1e-30, 0.7]).unwrap();
                let messages = [
                    down(key),
                    down(key),
                    Message::On { key, velocity: odd },
                    Message::Off { key },
                    Message::Bend(odd),
                    Message::Sustain(odd > 0.0),
                ];
                (index / 4 * 50, random.u8(..4), random.choice(messages).unwrap())
            });
            let [main, ..] = stage.buses(&events.collect::<Vec<_>>(), 0.01);
            assert!(main.as_flattened().iter().all(|x| x.abs() < 8.0));
        }
        let [main, ..] = stage.buses(&[0, 1, 2, 3].map(|one| (0, one, Message::AllOff)), 0.05);
        assert_eq!(peak(&main[frames(0.03)..]), 0.0);
    }
}

#[test]
fn the_songs_notes_go_out_at_their_true_pitch_and_a_drum_stays_on_its_key() {
    let [mut stage, ..] = stages();
    (stage.is_playing, stage.settings.live.sends_notes) = (true, true);
    stage.play(&[], 0.2);
    let struck = stage.sent.iter().map(|event| match event.message {
        Message::On { key, .. } => Some((event.channel, key)),
        _ => None,
    });
    // 48 bytes at C-2 are 172.6 Hz, or an F.
    assert_eq!(struck.collect::<Vec<_>>(), [Some((0, 53)), Some((1, 67))]);
}
