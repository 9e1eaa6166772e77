//! What holds for any song, however odd, with any corrections.

use rowlock_player::bounce::Options;
use rowlock_player::export::{Format, export};
use rowlock_player::settings::{Settings, Sync, SyncMode};
use rowlock_player::timeline::TickCount;
use rowlock_player::timeline::{Place, TempoFactor};
use rowlock_player::{Layout, LoadOptions, Track};

use crate::groove::*;

fn random_pattern(random: &mut fastrand::Rng) -> Vec<Row> {
    let mut rows = Vec::new();
    while rows.len() < 64 {
        let speed = [6, 6, 6, 3, 4, 12, 1, 31, random.u8(1..32)][random.usize(..9)];
        rows.extend(match random.u8(..6) {
            0 => silence(random.usize(1..20), speed),
            1 => beats(random.usize(1..8), &[speed, random.u8(1..9)]),
            _ => beats(random.usize(1..17), &vec![speed; random.usize(1..9)]),
        });
    }
    rows.truncate(if random.bool() { 64 } else { random.usize(1..=64) });
    let (row, effects) = (random.usize(..rows.len()), ["F40", "FF0", "EE2", "B01", "E61", "..."]);
    rows[row].effect = Some(effects[random.usize(..effects.len())].into());
    if random.u8(..12) == 0 {
        rows[row].speed = 0;
    }
    rows
}

fn random_options(random: &mut fastrand::Rng) -> LoadOptions {
    let mut options = LoadOptions::default();
    if random.bool() {
        options.beat.snap_to_bars = random.bool();
        let place = Place { order: random.u16(..3), row: random.u16(..3) * random.u16(..9) };
        options.beat.downbeat = random.bool().then_some(place);
        options.beat.tempo_factor = TempoFactor::ALL[random.usize(..3)];
        options.beat.order_beats.insert(random.u16(..8), f64::from(random.u8(1..)) / 4.0);
    }
    options
}

#[test]
fn positions_rise_with_ticks_and_lead_back_to_them_and_every_mode_exports() {
    for seed in 0..400 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let patterns: Vec<_> = (0..random.usize(1..6)).map(|_| random_pattern(random)).collect();
        let (file, loading) = (file(&patterns), random_options(random));
        let Ok(track) = Track::load_with(&file, &loading, &[]) else { continue };
        let timeline = track.timeline();
        let first_order = random.u16(..3) / 2 * random.u16(..4);
        let last_order = random.bool().then(|| random.u16(..6));
        let sync = Sync { first_order, last_order, ..Sync::default() };
        let layout = Layout::new(&track, &sync, None);
        let far = if timeline.cycle().is_some() { 200_000 } else { 0 };
        for tick in (0..timeline.tick_after(2).0).chain((0..far).step_by(4999)).map(TickCount) {
            let [start, end] = [tick, tick + 1].map(|tick| timeline.start_of(tick));
            let beat = layout.grid_beat_at(start);
            assert!(beat < layout.grid_beat_at(end), "seed {seed}, tick {tick:?}");
            assert!((layout.seconds_at(beat) - start).abs() < 1e-7, "seed {seed}, tick {tick:?}");
        }
        for mode in [SyncMode::Grid, SyncMode::Scaled, SyncMode::Original] {
            let settings = Settings { sync: Sync { mode, ..sync }, ..Settings::default() };
            let options = Options { settings, loops: 2, ..Options::default() };
            let midi = export(&file, &loading, Format::Midi, &options).unwrap().bytes;
            assert!(midly::Smf::parse(&midi).is_ok(), "seed {seed}, {mode:?}");
        }
    }
}

#[test]
fn a_loop_of_a_phrase_or_more_is_whole_beats_long() {
    let mut checked = 0;
    for seed in 0..400 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let patterns: Vec<_> = (0..random.usize(1..6)).map(|_| random_pattern(random)).collect();
        let Ok(track) = Track::load(&file(&patterns)) else { continue };
        let (timeline, layout) = (track.timeline(), Layout::new(&track, &Sync::default(), None));
        let [start, end] = [40, 41].map(|pass| timeline.start_of(timeline.tick_after(pass)));
        if timeline.row_playing_at(end) - timeline.row_playing_at(start) >= 16 {
            let beats = layout.grid_beat_at(end) - layout.grid_beat_at(start);
            assert!((beats - beats.round()).abs() < 1e-6, "seed {seed}: {beats}");
            checked += 1;
        }
    }
    assert!(checked > 200, "{checked}");
}
