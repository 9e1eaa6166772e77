//! Telling the programs apart, and what ModPlug and OpenMPT add.

use rowlock_formats::it::{Draft, MixLevels, Module, Note, Quirk, Quirks};
use rowlock_formats::pc::{Envelope, Point, Span};

use super::{one_note, parse};

const MODPLUG: [u16; 2] = [0x217, 0x200];

fn written_by(mut draft: Draft, versions: [u16; 2], reserved: &[u8; 4], trailer: &[u8]) -> Module {
    (draft.versions, draft.reserved, draft.trailer) = (versions, *reserved, trailer.into());
    parse(&draft.to_bytes()).unwrap()
}

fn chunk(name: &[u8; 4], data: &[u8]) -> Vec<u8> {
    [name, &(data.len() as u32).to_le_bytes(), data].concat()
}

#[test]
fn each_writer_has_its_name_and_its_quirks() {
    let flags = [&b"STPM.FSM\x10\0"[..], &[0xff, 0xff, 0xdf], &[0xff; 13]].concat();
    // The last three say whether waves are ModPlug's, its commands act, and pans stay.
    let cases: [(_, _, &[u8], _, _); 8] = [
        ([0x217, 0x214], b"time", b"", "Impulse Tracker 2.14", [false; 3]),
        (MODPLUG, b"time", b"", "Impulse Tracker 2.14", [false; 3]),
        (MODPLUG, &[0; 4], b"", "ModPlug Tracker", [true; 3]),
        ([0x888; 2], &[0; 4], b"STPMVWSL\x04\0\0\x03\x18\x01", "OpenMPT 1.18", [true; 3]),
        ([0x5122, 0x214], b"OMPT", b"STPM.FSM\x01\0\x01", "OpenMPT 1.22", [false, true, true]),
        ([0x5130, 0x214], &[0; 4], b"", "OpenMPT 1.30", [false, true, false]),
        ([0x5130, 0x214], b"OMPT", &flags, "OpenMPT 1.30", [true, true, false]),
        ([0x1050, 0x214], &[0; 4], b"", "Schism Tracker", [false, false, true]),
    ];
    for (versions, reserved, trailer, name, due) in cases {
        let module = written_by(one_note(), versions, reserved, trailer);
        let quirks = [Quirk::ModPlugWaves, Quirk::ExtraCommands, Quirk::InstrumentPanStays];
        assert_eq!((&*module.about.variant, quirks.map(|it| module.quirks.has(it))), (name, due));
    }
    assert_eq!(parse(&one_note().to_bytes()).unwrap().quirks, Quirks::default());
}

#[test]
fn modplugs_old_values_are_turned_into_impulse_trackers() {
    let mut draft = Draft::new(&[&["C-5 01 ... SC0", "... .. ... D23", "... .. ... VFF"]]);
    let points = [(0, 0), (4, 8)].map(|(tick, value)| Point { tick, value }).into();
    let repeat = Some(Span { first: 0, last: 1 });
    draft.instruments[0].envelopes[2] =
        Envelope { is_on: true, points, repeat, ..Envelope::default() };
    (draft.instruments[0].pitch_pan, draft.separation) = (-16, 0);
    let module = written_by(draft, MODPLUG, &[0; 4], b"");
    let [cut, slide, volume] = [0, 1, 2].map(|row| module.patterns.row(0, row)[0]);
    assert_eq!((cut.note, slide.parameter, volume.parameter), (Some(Note::Cut), 3, 128));
    let instrument = &module.instruments.unwrap()[0];
    assert_eq!(
        (instrument.pitch_pan, instrument.envelopes[2].points[1]),
        (-4, Point { tick: 3, value: 6 })
    );
    assert_eq!(
        (module.settings.mix_levels, module.settings.separation),
        (MixLevels::ModPlug { channels: 1 }, 128)
    );
}

#[test]
fn openmpts_fields_replace_the_headers() {
    let trailer =
        b"XTPM..OF\x02\0\x05\0..MF\x01\0\x01STPM.BPR\x01\0\x06.APS\x02\0\0\x01.MMP\x01\0\x03";
    let Module { settings, instruments, .. } =
        written_by(one_note(), [0x5128, 0x214], b"OMPT", trailer);
    assert_eq!((settings.rows_per_beat, settings.mix_volume), (6, 256));
    assert_eq!(settings.mix_levels, MixLevels::OpenMpt);
    assert_eq!(
        instruments.map(|all| (all[0].fade_out, all[0].is_high_pass)),
        Some((5, Some(true)))
    );
}

#[test]
fn what_is_not_played_is_named() {
    let mut draft = Draft::new(&[&["C-5 01 ... S99 | C-5 02"]]);
    let plugin = [&b"PtsV"[..], &[0; 60], b"Big\x1bSynth", &[0; 55]].concat();
    draft.macros = vec![(0, "F0F000z")];
    draft.chunks = [chunk(b"CNAM", b"Bass\0..............."), chunk(b"FX00", &plugin)].concat();
    draft.instruments.extend([Draft::instrument(0), Draft::instrument(0)]);
    (draft.instruments[1].has_plugin, draft.instruments[2].has_midi_channel) = (true, true);
    draft.samples.insert(0, Draft::square());
    draft.samples[0].is_adlib = true;
    let about = written_by(draft, MODPLUG, &[0; 4], b"").about;
    let due = [
        "plugins are not played, so their sound is missing: Big Synth",
        "instruments that need a plugin are silent: 2",
        "MIDI instruments are silent: 3",
        "AdLib samples are silent: 1",
        "ModPlug's reverb (S99) is not played",
    ];
    assert_eq!(about.warnings, due);
    assert_eq!(about.channels, ["Bass", "Channel 2"]);
}
