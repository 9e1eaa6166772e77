//! Notes and effects, played from files in the pattern document's exact layout.

use std::sync::Arc;

use rowlock_formats::{AnySong, SongFile};
use rowlock_player::replay::trace_any;
use rowlock_player::settings::{Settings, SyncMode};
use rowlock_player::{Deck, Player, Track, Transport};

const NONE: u8 = 0xff;
const RELEASE: u8 = 0xfd;
const CUT: u8 = 0xfe;
const PSG: usize = 3;
const FM: usize = 18;
const PCM: usize = 24;

/// A row, counted through all patterns; a channel; and the first bytes of its cell.
type Entry<'a> = (usize, usize, &'a [u8]);

fn file(entries: &[Entry]) -> SongFile {
    let patterns = entries.iter().map(|entry| entry.0 / 64 + 1).max().unwrap();
    let mut bytes = vec![NONE; patterns * 7808];
    for (row, channel, cell) in entries {
        bytes[row * 122 + channel * 5..][..cell.len()].copy_from_slice(cell);
    }
    SongFile::new("test.x16p", bytes)
}

fn note(note: u8, letter: u8, data: u8) -> [u8; 5] {
    [note, NONE, NONE, letter, data]
}

fn effect(letter: u8, data: u8) -> [u8; 5] {
    note(NONE, letter, data)
}

/// One channel's fields in the trace, for each tick. A row has four ticks.
struct Heard {
    channel: usize,
    ticks: Vec<Vec<String>>,
}

fn play(channel: usize, cells: &[&[u8]]) -> Heard {
    let entries: Vec<_> =
        cells.iter().enumerate().map(|(row, &cell)| (row, channel, cell)).collect();
    let text = trace_any(&AnySong::parse(&file(&entries)).unwrap()).unwrap();
    let fields = |line: &str| {
        line.split('|').nth(channel + 1).unwrap().split_whitespace().map(String::from).collect()
    };
    Heard { channel, ticks: text.lines().take(4 * cells.len()).map(fields).collect() }
}

impl Heard {
    fn field(&self, index: usize) -> Vec<u32> {
        let number = |text: &str| u32::from_str_radix(text.trim_end_matches('*'), 16);
        self.ticks.iter().map(|tick| number(&tick[index]).unwrap_or(u32::MAX)).collect()
    }

    fn onsets(&self) -> Vec<usize> {
        (0..self.ticks.len()).filter(|&at| self.ticks[at].last().unwrap().ends_with('*')).collect()
    }

    /// Compares MIDI notes with the registers, by the chips' own formulas.
    #[track_caller]
    fn assert_pitches(&self, expected: &[f64]) {
        let pitch = |value: u32| match self.channel {
            ..16 => 69.0 + 12.0 * (f64::from(value) * 48_828.125 / 131_072.0 / 440.0).log2(),
            _ => {
                let (octave, code) = (value >> 12, value >> 8 & 15);
                f64::from(12 * octave + code - code / 4 + 13) + f64::from(value & 0xff) / 256.0
            }
        };
        let heard: Vec<_> = self.field(0).into_iter().map(pitch).collect();
        let agree = heard.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.02);
        assert!(agree && heard.len() == expected.len(), "channel {}: {heard:.2?}", self.channel);
    }

    fn psg_volumes(&self) -> Vec<u32> {
        self.field(1).iter().map(|level| level & 63).collect()
    }

    /// How far an operator is turned down from the first tick, in steps of 0.75 dB. M1 is 0.
    fn attenuations(&self, operator: usize) -> Vec<u32> {
        let levels: Vec<_> = self.field(2).iter().map(|all| all.to_be_bytes()[operator]).collect();
        levels.iter().map(|&level| u32::from(level - levels[0])).collect()
    }
}

fn on_both_chips(cells: &[&[u8]], pitches: &[f64], onsets: &[usize]) {
    for channel in [PSG, FM] {
        let heard = play(channel, cells);
        heard.assert_pitches(pitches);
        assert_eq!(heard.onsets(), onsets, "channel {channel}");
    }
}

/// The rows of the first pass, counted through all patterns, and the row after them.
fn route(entries: &[Entry]) -> (Vec<u16>, Option<u16>) {
    let track = Track::load(&file(entries)).unwrap();
    let rows = track.timeline().first_pass_rows();
    let count = |row: &rowlock_player::timeline::Row| row.place.order * 64 + row.place.row;
    (rows.iter().map(count).collect(), track.timeline().row(rows.len() as u64).as_ref().map(count))
}

#[test]
fn each_of_the_25_channels_sounds_its_own_note_on_its_own_output() {
    const RATE: f64 = 24_000.0;
    let notes: Vec<[u8; 1]> = (0..25).map(|channel| [50 + channel]).collect();
    let entries: Vec<Entry> = (0..25).map(|channel| (0, channel, &notes[channel][..])).collect();
    let mut player = Player::new(RATE, 1);
    drop(player.load(Deck::new(Arc::new(Track::load(&file(&entries)).unwrap()), RATE)));
    let mut settings = Settings::default();
    settings.sync.mode = SyncMode::Original;
    let transport = Transport { playing: true, seconds: Some(0.0), ..Transport::default() };
    let mut stems = vec![Vec::<f32>::new(); 25];
    player.process(&transport, &settings, 6_000, |chunk| {
        for (stem, signal) in stems.iter_mut().zip(chunk.channels) {
            stem.extend(&signal.left[..chunk.frames]);
        }
    });
    let strength = |stem: &[f32], note: u8| {
        let step = std::f64::consts::TAU * 440.0 * ((f64::from(note) - 69.0) / 12.0).exp2() / RATE;
        let sum = |wave: fn(f64) -> f64| -> f64 {
            (0..).zip(stem).map(|(at, &x)| f64::from(x) * wave(step * f64::from(at))).sum()
        };
        sum(f64::sin).hypot(sum(f64::cos))
    };
    for (stem, [note]) in stems[..PCM].iter().zip(notes) {
        let rivals = [note - 12, note - 1, note + 1].map(|rival| strength(stem, rival));
        assert!(rivals.iter().all(|rival| strength(stem, note) > 4.0 * rival), "note {note}");
    }
    assert!(stems[PCM].iter().any(|value| value.abs() > 0.05));
}

#[test]
fn notes_count_on_unbroken_where_the_printed_table_slips() {
    let pitches = [[51.0; 4], [52.0; 4], [108.0; 4]].concat();
    on_both_chips(&[&[0x33], &[0x34], &[0x6c]], &pitches, &[0, 4, 8]);
    assert_eq!(
        play(PSG, &[&[69], &[0x8b], &[0x8c]]).field(0)[3..9],
        [1181, 65535, 65535, 65535, 65535, 65535]
    );
}

#[test]
fn fm_multipliers_reach_notes_beyond_the_key_codes() {
    let track = Track::load(&file(&[(0, FM, &[117, 0x11])])).unwrap();
    assert_eq!(track.timeline().voices(0)[FM].pitch(), 117.0);
    play(FM, &[&[117, 0x11], &[9]]).assert_pitches(&[[105.0; 4], [21.0; 4]].concat());
}

#[test]
fn plain_tones_sustain_until_released_or_cut() {
    for instrument in [0, 1, NONE, 0x77] {
        for end in [RELEASE, CUT] {
            let volumes = play(PSG, &[&[60, instrument], &[], &[end]]).psg_volumes();
            assert_eq!(volumes, [[63; 4], [63; 4], [0; 4]].concat());
        }
    }
}

#[test]
fn a_release_fades_and_a_cut_does_not() {
    assert_eq!(
        play(PSG, &[&[60, 2], &[RELEASE], &[]]).psg_volumes()[3..11],
        [63, 54, 45, 36, 27, 18, 9, 0]
    );
    assert_eq!(play(PSG, &[&[60, 2], &[CUT]]).psg_volumes()[4], 0);
    for (end, rings) in [(RELEASE, true), (CUT, false)] {
        assert_eq!(play(FM, &[&[60], &[end]]).field(3)[3..5], [15, 0]);
        let track = Track::load(&file(&[(0, FM, &[60]), (1, FM, &[end])])).unwrap();
        assert_eq!(track.timeline().voices(5)[FM].is_audible(), rings);
    }
}

#[test]
fn psg_pan_bits_are_right_then_left_and_none_means_both() {
    let cells: [&[u8]; 4] = [&[60, NONE, 0x20], &[NONE, NONE, 0x61], &[NONE, NONE, 0xa2], &[60]];
    assert_eq!(play(PSG, &cells).field(1), [[0xe0; 4], [0x61; 4], [0xa2; 4], [0xff; 4]].concat());
}

#[test]
fn fm_volume_uses_the_whole_byte_and_leaves_modulators_alone() {
    let volume = |volume| [NONE, NONE, volume];
    let heard = play(FM, &[&[60], &volume(0x80), &volume(0x40), &volume(0)]);
    assert_eq!(heard.attenuations(3), [[0; 4], [8; 4], [16; 4], [115; 4]].concat());
    assert_eq!(heard.attenuations(0), [0; 16]);
}

#[test]
fn a_plays_an_arpeggio_for_its_row() {
    on_both_chips(&[&note(60, b'A', 0x47), &[]], &[60., 64., 67., 60., 60., 60., 60., 60.], &[0]);
}

#[test]
fn b_and_c_slide_the_volume() {
    let cells: [&[u8]; 3] = [&note(60, b'C', 0x20), &effect(b'B', 0x10), &effect(b'B', 0)];
    assert_eq!(play(PSG, &cells).psg_volumes(), [63, 55, 47, 39, 43, 47, 51, 55, 59, 63, 63, 63]);
    assert_eq!(play(FM, &cells).attenuations(3), [0, 2, 3, 5, 4, 3, 2, 2, 1, 0, 0, 0]);
}

#[test]
fn d_delays_a_note_and_drops_one_that_would_miss_its_row() {
    let pitches = [&[60.0; 6][..], &[62.0; 6]].concat();
    on_both_chips(&[&[60], &note(62, b'D', 2), &note(64, b'D', 4)], &pitches, &[0, 6]);
}

#[test]
fn e_assigns_envelopes_until_it_takes_them_back() {
    let cells: [&[u8]; 3] = [&note(60, b'E', 0x11), &[60], &effect(b'E', 0x10)];
    assert_eq!(play(PSG, &cells).psg_volumes()[..9], [63, 56, 48, 40, 63, 56, 48, 40, 63]);
    assert_eq!(play(FM, &cells).attenuations(3)[..9], [0, 5, 10, 15, 0, 5, 10, 15, 0]);
    assert_eq!(play(PSG, &[&note(60, b'E', 0x27)]).field(2), [63, 59, 55, 52]);
    assert_eq!(play(FM, &[&note(60, b'E', 0x27)]).attenuations(0), [0, 4, 8, 11]);
    let pitches = [60., 63., 67., 60., 60., 60., 60., 60.];
    on_both_chips(&[&note(60, b'E', 0x39), &effect(b'E', 0)], &pitches, &[0]);
}

#[test]
fn f_tunes_the_channel_about_80() {
    let pitches = [[60.5; 4], [62.5; 4], [61.0; 4]].concat();
    on_both_chips(&[&note(60, b'F', 0xc0), &[62], &effect(b'F', 0)], &pitches, &[0, 4]);
}

#[test]
fn g_glides_to_a_note_without_starting_it() {
    let pitches = [60., 60., 60., 60., 60.5, 61., 61.5, 62., 62.5, 63., 63., 63.];
    on_both_chips(&[&note(60, b'G', 1), &note(63, b'G', 8), &effect(b'G', 0)], &pitches, &[0]);
}

#[test]
fn h_is_vibrato() {
    let pitches = [60., 60.707, 61., 60.707, 60., 59.293, 59., 59.293];
    on_both_chips(&[&note(60, b'H', 0x88), &effect(b'H', 0)], &pitches, &[0]);
}

#[test]
fn l_is_tremolo() {
    let cells: [&[u8]; 3] = [&note(60, b'L', 0x88), &effect(b'L', 0), &[]];
    assert_eq!(play(PSG, &cells).psg_volumes()[..9], [63, 59, 47, 36, 31, 36, 47, 59, 63]);
    assert_eq!(play(FM, &cells).attenuations(3)[..9], [0, 1, 3, 6, 8, 6, 3, 1, 0]);
}

#[test]
fn m_runs_several_effects_at_once() {
    let cells: [&[u8]; 1] = [&note(60, b'M', 2)];
    on_both_chips(&cells, &[60., 63., 67., 60.], &[0]);
    assert_eq!(play(PSG, &cells).psg_volumes(), [63, 61, 59, 57]);
}

#[test]
fn n_chooses_whether_a_new_note_cuts_or_releases_the_old() {
    let heard = |channel, data| play(channel, &[&[60, 2, NONE, b'N', data], &[62, NONE, 0x20]]);
    assert_eq!(heard(PSG, 0x10).psg_volumes()[4..], [32; 4]);
    assert_eq!(heard(PSG, 0x11).psg_volumes()[4..], [54, 45, 36, 32]);
    assert_eq!(heard(FM, 0x10).field(3)[2..5], [15, 0, 15]);
    assert_eq!(heard(FM, 0x11).field(3)[2..5], [15, 15, 15]);
}

#[test]
fn p_and_q_slide_the_pitch() {
    let pitches = [60., 61.5, 63., 64.5, 64.25, 64., 63.75, 63.5];
    on_both_chips(&[&note(60, b'P', 0x18), &effect(b'Q', 0x04)], &pitches, &[0]);
}

#[test]
fn v_sets_the_wave_until_the_instrument_changes() {
    let first = [60, 1, NONE, b'V', 0x07];
    let waves = [0x1f, 0x20, 0x21, 0x22].map(|data| effect(b'V', data));
    let cells = [&first[..], &[60, 1], &waves[0], &waves[1], &waves[2], &waves[3], &[60, 0]];
    let shapes: Vec<_> = play(PSG, &cells).field(2).into_iter().step_by(4).collect();
    assert_eq!(shapes, [0x0f, 0x0f, 0x3f, 0x7f, 0xbf, 0xff, 0x3f]);
    let heard = play(FM, &[&note(60, b'V', 0x07), &effect(b'V', 0x12)]);
    assert_eq!(heard.field(1)[3..5], [0xe7, 0xd7]);
}

#[test]
fn s_and_t_set_the_ticks_of_a_row_and_their_rate() {
    for channel in [PSG, FM] {
        let entries = [(32, channel, &effect(b'S', 5)[..]), (48, channel, &effect(b'T', 125))];
        let seconds = Track::load(&file(&entries)).unwrap().timeline().duration();
        assert!(
            (seconds - (32.0 * 4.0 / 60.0 + 16.0 * 6.0 / 60.0 + 16.0 * 6.0 / 50.0)).abs() < 1e-9
        );
    }
}

#[test]
fn j_jumps_to_an_order_and_can_make_the_loop() {
    for channel in [PSG, FM] {
        let jump = effect(b'J', 2);
        assert_eq!(
            route(&[(1, channel, &jump), (129, channel, &jump)]),
            (vec![0, 1, 128, 129], Some(128))
        );
    }
    assert_eq!(route(&[(0, PSG, &effect(b'J', 9))]), (vec![0], Some(0)));
}

#[test]
fn r_repeats_rows_once_skips_rows_or_ends_the_pattern() {
    for channel in [PSG, FM] {
        let [back, on, out] = [1, 10, 64].map(|row| effect(b'R', row));
        let entries = [(2, channel, &back[..]), (3, channel, &on), (10, channel, &out)];
        assert_eq!(route(&entries), (vec![0, 1, 2, 1, 2, 3, 10], Some(0)));
    }
    let entries = [(0, PSG, &effect(b'J', 1)[..]), (0, FM, &effect(b'R', 62)), (64, 0, &[])];
    assert_eq!(route(&entries), (vec![0, 126, 127], Some(0)));
}

#[test]
fn z_stops_the_song_after_its_row() {
    for channel in [PSG, FM] {
        assert_eq!(route(&[(2, channel, &effect(b'Z', 0))]), (vec![0, 1, 2], None));
    }
}

#[test]
fn unknown_numbers_do_nothing_and_the_flag_bit_is_ignored() {
    let plain = |number: &u8| !b"ABCDEFGHJLMNPQRSTVZ".contains(&(number & 0x7f));
    let cells: Vec<_> = (0..=255).filter(plain).map(|number| note(60, number, 0x22)).collect();
    let cells: Vec<&[u8]> = cells.iter().map(|cell| &cell[..]).collect();
    for channel in [PSG, FM] {
        assert_eq!(play(channel, &cells).ticks, play(channel, &vec![&[60][..]; cells.len()]).ticks);
    }
    on_both_chips(&[&note(60, 0x80 | b'A', 0x12)], &[60., 61., 62., 60.], &[0]);
}

#[test]
fn a_pcm_note_picks_a_drum_and_its_high_nibble_is_the_volume() {
    let heard = play(PCM, &[&[36, 0xff], &[50, 0x80], &[NONE, 0x5f], &[RELEASE], &[36], &[CUT]]);
    let volumes = [[15; 4], [8; 4], [5; 4], [4, 3, 2, 1], [15; 4], [15; 4]];
    assert_eq!(heard.field(0), volumes.concat());
    assert_eq!(heard.field(2), [0, 2, 2, 2, 0, u32::MAX].map(|sample| [sample; 4]).concat());
    assert_eq!(heard.onsets(), [0, 4, 16]);
}

#[test]
fn the_low_pcm_nibble_is_an_effect() {
    let with = |effect: u8| play(PCM, &[&[36, 0x80 | effect]]);
    let onsets: [&[usize]; 7] = [&[0], &[1], &[2], &[3], &[0, 1, 2, 3], &[0, 2], &[0, 3]];
    (0..).zip(onsets).for_each(|(effect, onsets)| assert_eq!(with(effect).onsets(), onsets));
    for ticks in 1..=3 {
        assert_eq!(with(6 + ticks).field(2).iter().position(|&n| n != 0), Some(ticks.into()));
    }
    assert_eq!(with(0xa).field(1), [64; 4]);
    assert_eq!(with(0xb).field(0), [8, 9, 10, 11]);
    assert_eq!(with(0xc).field(0), [8, 7, 6, 5]);
    assert_eq!(with(0xd).field(1), [128, 121, 114, 108]);
    assert_eq!(with(0xe).ticks, with(0xf).ticks);
}

#[test]
fn voices_give_pitch_sides_and_instruments_in_order_of_appearance() {
    let entries = [(0, FM, &[57, 1][..]), (1, PSG, &[60, 1, 0x7f]), (2, PCM, &[38])];
    let track = Track::load(&file(&entries)).unwrap();
    assert_eq!(track.about().instruments, ["FM 01 Electric piano", "PSG 01 Pulse", "PCM Snare"]);
    let voice = |tick, channel: usize| track.timeline().voices(tick)[channel];
    assert_eq!((voice(4, PSG).pitch(), voice(4, PSG).level()), (60.0, [1.0, 0.0]));
    assert_eq!([voice(8, FM), voice(8, PSG), voice(8, PCM)].map(|one| one.instrument), [1, 2, 3]);
    assert!(voice(4, PSG).onset && !voice(5, PSG).onset);
    assert!(voice(200, FM).level()[0] < voice(1, FM).level()[0] / 2.0, "a piano dies away");
    assert!(voice(9, PCM).is_audible() && !voice(60, PCM).is_audible(), "a drum ends");
}

#[test]
fn a_song_too_long_for_a_timeline_is_refused() {
    let error = Track::load(&file(&[(0, 0, &effect(b'S', 0xff)), (64 * 20, 0, &[])])).err();
    assert!(error.unwrap().to_string().starts_with("the song's length is over the limit"));
}
