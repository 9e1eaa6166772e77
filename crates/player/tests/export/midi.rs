use midly::{MetaMessage, MidiMessage, Smf, Timing, TrackEventKind};
use rowlock_formats::SongFile;
use rowlock_formats::protracker::{Draft, Sample};
use rowlock_player::bounce::{Options, Split};
use rowlock_player::export::{Format, export};
use rowlock_player::settings::{Settings, SyncMode};
use rowlock_player::timeline::TickCount;
use rowlock_player::{LoadOptions, Track, replay};

use crate::songs::{draft, load};

#[derive(Clone, Debug)]
struct Note {
    beat: f64,
    seconds: f64,
    end: f64,
    velocity: u8,
    /// The key, and then where each bend takes it.
    pitches: Vec<f32>,
}

#[derive(Default)]
struct Heard {
    tracks: Vec<(String, Vec<Note>)>,
    /// Beats, and the seconds in each from there on.
    tempos: Vec<(f64, f64)>,
    markers: Vec<(f64, String)>,
    /// Beats, and the signature from there on.
    signatures: Vec<(f64, String)>,
}

impl Heard {
    fn of(file: &SongFile, options: &Options) -> Self {
        let bytes = export(file, &LoadOptions::default(), Format::Midi, options).unwrap().bytes;
        let smf = Smf::parse(&bytes).unwrap();
        let Timing::Metrical(per_beat) = smf.header.timing else { panic!("no beats") };
        let mut heard = Self::default();
        for events in &smf.tracks {
            let (mut pulse, mut name, mut notes) = (0, String::new(), Vec::<Note>::new());
            let (mut playing, mut ranges) = ([None::<usize>; 16], [0.0; 16]);
            for event in events {
                pulse += event.delta.as_int();
                let beat = f64::from(pulse) / f64::from(per_beat.as_int());
                let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
                let (channel, message) = match event.kind {
                    TrackEventKind::Midi { channel, message } => {
                        (channel.as_int() as usize, message)
                    }
                    TrackEventKind::Meta(meta) => {
                        match meta {
                            MetaMessage::Tempo(t) => {
                                heard.tempos.push((beat, t.as_int() as f64 / 1e6))
                            }
                            MetaMessage::Marker(bytes) => heard.markers.push((beat, text(bytes))),
                            MetaMessage::TimeSignature(notes, value, ..) => {
                                heard.signatures.push((beat, format!("{notes}/{}", 1 << value)))
                            }
                            MetaMessage::TrackName(bytes) => name = text(bytes),
                            _ => {}
                        }
                        continue;
                    }
                    _ => continue,
                };
                let seconds = heard.seconds(beat);
                match (message, playing[channel]) {
                    (MidiMessage::NoteOn { key, vel }, sounding) => {
                        assert!(sounding.is_none() && vel > 0);
                        playing[channel] = Some(notes.len());
                        let pitches = vec![key.as_int().into()];
                        notes.push(Note { beat, seconds, end: 0.0, velocity: vel.into(), pitches });
                    }
                    (MidiMessage::NoteOff { .. }, _) => {
                        notes[playing[channel].take().unwrap()].end = seconds
                    }
                    (MidiMessage::Controller { controller, value }, _) if controller == 6 => {
                        ranges[channel] = value.as_int().into();
                    }
                    (MidiMessage::PitchBend { bend }, Some(note)) => {
                        let pitches = &mut notes[note].pitches;
                        pitches.push(pitches[0] + bend.as_f32() * ranges[channel]);
                    }
                    _ => {}
                }
            }
            assert_eq!(playing, [None; 16], "a note is stuck");
            heard.tracks.push((name, notes));
        }
        heard
    }

    fn module(draft: &Draft, options: &Options) -> Self {
        Self::of(&load(draft).0, options)
    }

    fn seconds(&self, beat: f64) -> f64 {
        let ends = self.tempos.iter().skip(1).map(|next| next.0).chain([f64::INFINITY]);
        self.tempos
            .iter()
            .zip(ends)
            .map(|(&(at, each), end)| (beat.min(end) - at).max(0.0) * each)
            .sum()
    }
}

/// Every audible onset of the timeline must be a note, within a millisecond.
#[track_caller]
fn assert_in_time(file: &SongFile, track: &Track, loops: u32) -> Heard {
    let heard = Heard::of(file, &Options { loops, ..Options::default() });
    let timeline = track.timeline();
    let mut checked = 0;
    for tick in TickCount(0).until(timeline.tick_after(loops)) {
        let voices = timeline.voices(timeline.index_of(tick)).iter().zip(1..);
        for (_, channel) in voices.filter(|(voice, _)| voice.onset && voice.is_audible()) {
            let part =
                heard.tracks.iter().find(|part| part.0.starts_with(&format!("{channel:02} ")));
            let (notes, due) = (&part.unwrap().1, timeline.start_of(tick).0);
            let note = &notes[notes.partition_point(|note| note.seconds < due - 1e-3)];
            assert!(note.seconds < due + 1e-3, "channel {channel} at {due} s: {note:?}");
            checked += 1;
        }
    }
    assert!(checked > 0);
    heard
}

#[test]
fn onsets_keep_time_and_rows_keep_the_grid_through_delays_loops_and_tempo_changes() {
    let rows = [
        "C-2 01 F07 | ... .. F83",
        "D-2 01 E60 | C-2 02 ED3",
        "E-2 01 F05 | C-2 02 E92",
        "F-2 01 E62",
        "G-2 01 EE2",
        "A-2 01 F1F | ... .. F20 | C-2 03 ED7",
        "B-2 01 F01 | ... .. FFF",
        "C-3 01 B00",
    ];
    let (file, track) = load(&draft().pattern(rows));
    assert_in_time(&file, &track, 40);
    let mut fixed = Options { loops: 40, ..Options::default() };
    fixed.settings.sync.rows_per_beat = Some(4);
    let heard = Heard::of(&file, &fixed);
    let rows: Vec<f64> = heard.tracks[1].1.iter().map(|note| note.beat).collect();
    assert_eq!(rows.len(), 40 * 14);
    assert!(rows.iter().all(|beat| (4.0 * beat).fract() == 0.0));
    assert_eq!(heard.markers.len(), 40);
}

#[test]
fn an_hour_at_an_awkward_tempo_does_not_drift() {
    let (file, track) = load(&draft().pattern(["C-2 01 F85"]));
    let heard = assert_in_time(&file, &track, 500);
    assert!(heard.tempos.len() < 40, "{} tempos", heard.tempos.len());
}

#[test]
fn each_demo_keeps_time() {
    for file in replay::demos() {
        assert_in_time(&file, &Track::load(&file).unwrap(), 2);
    }
}

#[test]
fn a_given_tempo_is_the_only_one_and_orders_get_markers() {
    let song = draft()
        .pattern(["C-2 01 F04", "C-2 01 F08", "... .. F04", "... .. F08 | ... .. D00"])
        .pattern(["C-2 01"]);
    let mut options =
        Options { settings: Settings::default(), bpm: Some(100.0), ..Options::default() };
    options.settings.sync.rows_per_beat = Some(4);
    let heard = Heard::module(&song, &options);
    assert_eq!(heard.tempos, [(0.0, 0.6)]);
    assert_eq!(heard.markers, [(0.0, "Order 0".into()), (1.0, "Order 1".into())]);
    let beats: Vec<f64> = heard.tracks[1].1.iter().map(|note| note.beat).collect();
    assert_eq!(beats, [0.0, 1.0 / 6.0, 1.0]);
}

/// Patterns of these many rows, with a note on each beat and a lower one on each bar.
fn metrical(lengths: &[usize], beats_per_bar: usize) -> Draft {
    lengths.iter().fold(draft(), |draft, &rows| {
        draft.pattern((0..rows).map(|row| {
            let note = match row {
                _ if row % (4 * beats_per_bar) == 0 => "C-1 03",
                _ if row % 4 == 0 => "C-2 01",
                _ => "... ..",
            };
            format!("{note} {}", if row + 1 == rows { "D00" } else { "..." })
        }))
    })
}

#[test]
fn time_signatures_put_each_pattern_on_a_bar_line() {
    let signatures = |lengths: &[usize], beats_per_bar, mode| {
        let mut options = Options::default();
        options.settings.sync.mode = mode;
        let heard = Heard::module(&metrical(lengths, beats_per_bar), &options).signatures;
        heard.iter().map(|(beat, name)| format!("{name} at {beat}")).collect::<Vec<_>>().join(", ")
    };
    for mode in [SyncMode::Original, SyncMode::Scaled, SyncMode::Grid] {
        assert_eq!(signatures(&[48, 48], 3, mode), "3/4 at 0");
        assert_eq!(signatures(&[64, 8, 64], 4, mode), "4/4 at 0, 2/4 at 16, 4/4 at 18");
    }
    assert_eq!(signatures(&[6, 64], 4, SyncMode::Original), "3/8 at 0, 4/4 at 1.5");
    assert_eq!(signatures(&[6, 64], 4, SyncMode::Scaled), "4/4 at 0");
    assert_eq!(signatures(&[6, 64, 63, 64], 4, SyncMode::Grid), "4/4 at 0");
    assert_eq!(
        signatures(&[64, 63, 64], 4, SyncMode::Original),
        "4/4 at 0, 15/16 at 28, 4/4 at 31.75"
    );
}

#[test]
fn a_song_with_a_pickup_and_odd_breaks_keeps_its_own_time() {
    let (file, track) = load(&metrical(&[5, 64, 33, 22, 64, 38], 4));
    assert_in_time(&file, &track, 3);
}

#[test]
fn notes_have_pitch_velocity_length_and_bends() {
    let rows = ["C-2 01", "... .. EC3", "E-2 01 C10", "E-3 .. 308", "... .. 300 | ... .. B00"];
    let heard = Heard::module(&draft().pattern(rows), &Options::default());
    let [first, second] = &heard.tracks[1].1[..] else { panic!("not two notes") };
    assert_eq!((first.velocity, second.velocity), (127, 64));
    assert_eq!((first.pitches[0], second.pitches[0]), (60.0, 64.0));
    assert!((first.end - 0.18).abs() < 1e-3 && (second.end - 0.6).abs() < 1e-3);
    assert!((second.pitches.last().unwrap() - 68.5).abs() < 0.1, "{second:?}");
}

/// The beat and the key of each note on the first channel.
fn tune_of(rows: &[&str]) -> Vec<(f64, f32)> {
    let mut options = Options::default();
    options.settings.sync.rows_per_beat = Some(4);
    let heard = Heard::module(&draft().pattern(rows.iter().copied()), &options);
    heard.tracks[1].1.iter().map(|note| (note.beat, note.pitches[0])).collect()
}

#[test]
fn a_tune_of_glides_has_a_note_on_each_of_its_rows() {
    let rows = ["C-2 01", "E-2 .. 3FF", "C-3 .. 3FF", "B-2 .. 3FF", "C-2 .. 320", "... .. 300"];
    assert_eq!(tune_of(&rows), [(0.0, 60.0), (0.25, 64.0), (0.5, 72.0), (0.75, 71.0), (1.0, 60.0)]);
}

#[test]
fn a_glide_that_runs_straight_into_vibrato_has_settled() {
    let rows = [&["C-2 01", "E-2 .. 312", "... .. 4A4"][..], &["... .. 400"; 4], &["... .. B00"]];
    assert_eq!(tune_of(&rows.concat()), [(0.0, 60.0), (0.25, 64.0)]);
}

#[test]
fn arpeggios_vibrato_and_slides_that_never_settle_stay_one_note() {
    for effect in ["047", "00C", "48F", "41F", "42F", "41C", "104", "204", "E14"] {
        let row = format!("... .. {effect}");
        let last = format!("{row} | ... .. B00");
        let rows = [&["C-2 01"][..], &[row.as_str(); 8], &[last.as_str()]].concat();
        assert_eq!(tune_of(&rows), [(0.0, 60.0)], "{effect}");
    }
}

#[test]
fn a_note_ends_with_the_part_of_its_sample_that_it_plays() {
    // The offset leaves 2048 of the 8192 bytes.
    let heard = Heard::module(&draft().pattern(["C-3 02 918"]), &Options::default());
    assert!((heard.tracks[1].1[0].end - 0.494 / 4.0).abs() < 2e-3);
}

#[test]
fn an_empty_sample_and_an_offset_past_the_end_stop_a_note_and_start_none() {
    for stop in ["C-2 09 C40", "C-2 02 9FF"] {
        let heard = Heard::module(&draft().pattern(["C-2 01", stop]), &Options::default());
        let [note] = &heard.tracks[1].1[..] else { panic!("{stop}: {:?}", heard.tracks[1]) };
        assert!((note.end - 0.12).abs() < 1e-3, "{stop}: {note:?}");
    }
}

#[test]
fn an_instrument_gets_one_track_wherever_it_plays() {
    let rows = ["C-2 01 | E-2 01 101 | G-2 01", "C-2 03", "... .. B00"];
    let options = Options { split: Split::Instrument, ..Options::default() };
    let heard = Heard::module(&draft().pattern(rows), &options);
    let parts: Vec<_> = heard.tracks.iter().map(|part| (&*part.0, part.1.len())).collect();
    assert_eq!(parts, [("Exported", 0), ("01 sine", 3), ("03 square", 1)]);
    let bent: Vec<_> = heard.tracks[1].1.iter().map(|note| note.pitches.len() > 1).collect();
    assert_eq!(bent, [false, true, false]);
}

#[test]
fn a_sample_gives_its_true_pitch_and_ends_when_it_runs_out() {
    // 64 bytes a cycle are an octave below 32, and 8192 bytes last 0.494 s at C-3.
    let heard = Heard::module(&draft().pattern(["C-3 02"]), &Options::default());
    let note = &heard.tracks[1].1[0];
    assert!(note.pitches[0] == 60.0 && (note.end - 0.494).abs() < 2e-3, "{note:?}");
}

#[test]
fn a_sampled_riff_is_written_as_its_notes() {
    const TUNE: [f32; 4] = [60.0, 67.0, 63.0, 70.0];
    let byte = |at: usize| {
        let hertz = 440.0 * ((TUNE[at / 4143] - 69.0) / 12.0).exp2();
        (100.0 * (std::f32::consts::TAU * hertz * at as f32 / 8287.14).sin()) as i8
    };
    let data = (0..4 * 4143).map(byte).collect();
    let riff = Sample { data, repeat: 0..0, volume: 64, finetune: 0 };
    let draft = Draft::new("riff", "M.K.").sample("riff", riff).pattern(["C-2 01"]);
    let notes = &Heard::module(&draft, &Options::default()).tracks[1].1;
    assert_eq!(notes.iter().map(|note| note.pitches[0]).collect::<Vec<_>>(), TUNE);
    for (step, note) in (0_u8..).zip(notes) {
        assert!((note.seconds - 0.5 * f64::from(step)).abs() < 0.06, "{note:?}");
    }
}

#[test]
fn a_log_that_starts_off_the_beat_keeps_time_and_gets_its_notes_on_beats() {
    for lead_in in [7, 40, 100] {
        // A PSG note on every beat at 120 BPM.
        let mut bytes = b"zm\x01\0\0\0\0\0\0\0\x01\0\x3c\0\0\0".to_vec();
        bytes.extend([0x01, 0x04, 0x03, 0x3f, 0x80 + lead_in]);
        bytes.extend([0x02, 0xff, 0x8a, 0x02, 0xc0, 0x94].repeat(64));
        bytes.push(0x80);
        let file = SongFile::new("late.zsm", bytes);
        let heard = assert_in_time(&file, &Track::load(&file).unwrap(), 1);
        let notes = &heard.tracks[1].1[1..];
        assert!(notes.iter().all(|note| (note.beat - note.beat.round()).abs() < 0.02), "{notes:?}");
        assert!(heard.tempos.iter().all(|tempo| (0.2..1.0).contains(&tempo.1)));
    }
}
