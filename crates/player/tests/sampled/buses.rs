use std::ops::ControlFlow;

use midly::{MidiMessage, Smf, TrackEventKind};
use rowlock_formats::SongFile;
use rowlock_player::bounce::{Options, Split, bounce_full};
use rowlock_player::export::{Format, export};
use rowlock_player::settings::{AnyChip, Outputs};

use crate::rig::{ROW, amplitude, draft, load, peak, play, residue, split, wide};

#[test]
fn a_note_that_rings_on_stays_on_its_instruments_bus_and_in_its_channel() {
    let track = load(&draft(&["C-5 07", "", "G-5 41"]), &[]);
    assert_eq!((track.own_chip(), track.timeline().channels()), (AnyChip::Sampler, 1));
    assert_eq!([7, 41, 8].map(|instrument| track.instrument_bus(instrument)), [1, 2, 0]);
    let [mix, by_channel, by_instrument] = [Outputs::Mix, Outputs::Channel, Outputs::Instrument]
        .map(|outputs| play(&track, &split(outputs), &[], 0..4 * ROW));
    let levels = |bus: &[f32]| [60.0, 67.0].map(|key| amplitude(&bus[3 * ROW..], key) > 1e-3);
    assert_eq!([1, 2].map(|bus| levels(&by_instrument[bus])), [[true, false], [false, true]]);
    assert_eq!(levels(&by_channel[1]), [true, true]);
    assert_eq!(peak(&by_instrument[2][..2 * ROW]), 0.0);
    assert!(residue(&mix[0], &by_channel) < 1e-6 && residue(&mix[0], &by_instrument) < 1e-6);
}

#[test]
fn a_note_starts_on_its_row_of_the_hosts_grid_and_a_seek_finds_it_held() {
    let track = load(&draft(&["", "", "", "", "C-5 01 ... H48", "... .. ... H00", "E-5 02"]), &[]);
    let through = play(&track, &split(Outputs::Mix), &[], 0..9 * ROW).remove(0);
    assert_eq!(through.iter().position(|&x| x != 0.0), Some(4 * ROW + 1));
    let sought = play(&track, &split(Outputs::Mix), &[], 7 * ROW + 17..9 * ROW).remove(0);
    assert!(residue(&through[7 * ROW + 17 + 120..], &[sought[120..].to_vec()]) < 1e-4);
}

#[test]
fn the_strips_of_channels_past_32_mute_solo_and_choose_a_bus() {
    let (track, mut settings) = (load(&wide(64), &[]), split(Outputs::Mix));
    (settings.upper_strips[7].solo, settings.upper_strips[31].solo) = (true, true);
    settings.upper_strips[31].bus = Some(5);
    let buses = play(&track, &settings, &[], 0..2 * ROW);
    let heard = |bus: &[f32]| {
        (36..100).filter(|&key| amplitude(bus, key.into()) > 2e-3).collect::<Vec<u8>>()
    };
    assert_eq!((heard(&buses[0]), heard(&buses[5])), (vec![36 + 39], vec![36 + 63]));
    settings.upper_strips[7].mute = true;
    assert_eq!(peak(&play(&track, &settings, &[], 0..ROW)[0]), 0.0);
}

#[test]
fn more_than_31_instruments_take_the_buses_in_turn_but_each_has_a_stem() {
    let track = load(&wide(64), &[]);
    assert_eq!([1, 31, 32, 60].map(|instrument| track.instrument_bus(instrument)), [1, 31, 1, 29]);
    assert_eq!(peak(&play(&track, &split(Outputs::Instrument), &[], 0..ROW)[0]), 0.0);

    let mut settings = split(Outputs::Mix);
    settings.upper_strips[0].mute = true;
    for (split, count, last) in [(Split::Channel, 63, "64-"), (Split::Instrument, 59, "60-")] {
        let options =
            Options { split, seconds: Some(0.1), skip_silent: true, ..Options::default() };
        let (folder, go_on) = (tempfile::tempdir().unwrap(), |_, _| ControlFlow::Continue(()));
        let stems = bounce_full(&track, &options, &settings, None, Some(folder.path()), go_on)
            .unwrap()
            .stems;
        let name = stems[stems.len() - 1].file_name().unwrap().to_string_lossy();
        assert!(stems.len() == count && name.starts_with(last), "{} {name}", stems.len());
    }
}

#[test]
fn a_midi_file_holds_a_note_for_as_long_as_it_rings() {
    let song = SongFile::new("song.it", draft(&["C-5 01", "", "G-5 01", "", "^^^"]).to_bytes());
    let bytes =
        export(&song, &Default::default(), Format::Midi, &Options::default()).unwrap().bytes;
    let (mut pulse, mut ends) = (0, Vec::new());
    let file = Smf::parse(&bytes).unwrap();
    for event in &file.tracks[1] {
        pulse += event.delta.as_int();
        if let TrackEventKind::Midi { message: MidiMessage::NoteOff { key, .. }, .. } = event.kind {
            ends.push((key.as_int(), pulse));
        }
    }
    assert_eq!(ends, [(67, pulse / 4), (60, pulse)]);
}
