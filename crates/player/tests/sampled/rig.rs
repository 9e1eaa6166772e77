use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use rowlock_formats::SongFile;
use rowlock_formats::it::{Draft, NoteAction, Sample};
use rowlock_formats::pc::{Depth, Loop, Pcm};
use rowlock_player::midi::Event;
use rowlock_player::settings::{Chip, FullSettings, Outputs, Settings};
use rowlock_player::{Deck, LoadOptions, Player, Track, Transport};

pub const RATE: f64 = 24_000.0;
/// The frames of a row at [`BPM`].
pub const ROW: usize = 3600;
pub const BPM: f64 = 100.0;

/// A looped sine whose `C-5` is middle C.
pub fn sine() -> Sample {
    let left = (0..1024).map(|frame| (20_000.0 * (TAU * f64::from(frame) / 32.0).sin()) as i16);
    let repeat = Some(Loop { start: 0, end: 1024, ping_pong: false });
    let pcm = Pcm { depth: Depth::Sixteen, left: left.collect(), repeat, ..Pcm::default() };
    let mut sample = Draft::square();
    sample.pcm = pcm;
    sample
}

/// An IT of 16 rows. Its 60 instruments each play the sine, and ring on under later notes.
pub fn draft(rows: &[&str]) -> Draft {
    let rows: Vec<_> = rows.iter().copied().chain([""; 16]).take(16).collect();
    let mut draft = Draft::new(&[&rows]);
    draft.instruments[0].new_note_action = NoteAction::Continue;
    draft.instruments = vec![draft.instruments[0].clone(); 60];
    draft.samples = vec![sine()];
    draft
}

/// Channel n plays the n-th semitone from `C-3`, with instrument n of the first 60.
pub fn wide(channels: usize) -> Draft {
    const NAMES: [&str; 12] =
        ["C-", "C#", "D-", "D#", "E-", "F-", "F#", "G-", "G#", "A-", "A#", "B-"];
    let cell = |at: usize| format!("{}{} {:02} v08", NAMES[at % 12], 3 + at / 12, 1 + at % 60);
    draft(&[&(0..channels).map(cell).collect::<Vec<_>>().join("|")])
}

pub fn load(draft: &Draft, chips: &[Chip]) -> Arc<Track> {
    let file = SongFile::new("song.it", draft.to_bytes());
    Track::load_with(&file, &LoadOptions::default(), chips).unwrap().into()
}

pub fn split(outputs: Outputs) -> FullSettings {
    let mut settings = FullSettings::from(Settings::default());
    settings.mix.outputs = outputs;
    settings
}

/// The left side of each of 32 buses. The song plays unless there are `keys`.
pub fn play(
    track: &Arc<Track>,
    settings: &FullSettings,
    keys: &[Event],
    span: Range<usize>,
) -> Vec<Vec<f32>> {
    let (mut player, mut buses) = (Player::new(RATE, 32), vec![vec![0.0; span.len()]; 32]);
    player.show_channels(false);
    assert!(player.load(Deck::new(track.clone(), RATE)).is_none());
    let seconds = span.start as f64 / RATE;
    let (bpm, beats, seconds) = (Some(BPM), Some(seconds * BPM / 60.0), Some(seconds));
    let host = Transport { playing: keys.is_empty(), bpm, beats, seconds, ..Transport::default() };
    player.perform_full(
        &host,
        |_| (*settings, None),
        keys,
        span.len(),
        |chunk| {
            for (bus, signal) in buses.iter_mut().zip(chunk.buses).filter(|(_, bus)| !bus.silent) {
                bus[chunk.offset..][..chunk.frames].copy_from_slice(&signal.left[..chunk.frames]);
            }
        },
    );
    buses
}

pub fn peak(sound: &[f32]) -> f32 {
    sound.iter().fold(0.0, |peak, x| peak.max(x.abs()))
}

/// The largest difference between a mix and the sum of some buses, as a share of the mix's peak.
pub fn residue(mix: &[f32], buses: &[Vec<f32>]) -> f32 {
    let rest = |at: usize| mix[at] - buses.iter().map(|bus| bus[at]).sum::<f32>();
    peak(&(0..mix.len()).map(rest).collect::<Vec<_>>()) / peak(mix)
}

/// The amplitude of a MIDI note, through a Hann window.
pub fn amplitude(sound: &[f32], key: f64) -> f64 {
    let (pace, length) = (TAU * 440.0 * ((key - 69.0) / 12.0).exp2() / RATE, sound.len() as f64);
    let (mut real, mut imaginary) = (0.0, 0.0);
    for (frame, &x) in (0..).map(f64::from).zip(sound) {
        let x = f64::from(x) * (1.0 - (TAU * frame / length).cos());
        (real, imaginary) = (real + x * (pace * frame).cos(), imaginary + x * (pace * frame).sin());
    }
    2.0 * real.hypot(imaginary) / length
}
