//! Records songs of a small made-up tracker, and plays them through the engine.

use rowlock_chips::dsp::{CHUNK, Groups, Signal};
use rowlock_engines::{Score, SeekHistory};
use rowlock_timeline::{Clock, MAX_LANES, Position, Scale, SongSeconds, TickCount, Voice};

use super::*;

const RATE: f64 = 24_000.0;
const TICK_SECONDS: f64 = 0.02;

#[derive(Clone, Copy)]
struct Written {
    row: usize,
    channel: usize,
    sample: usize,
    ticks: usize,
    hertz: f32,
    gain: f32,
    has_effects: bool,
}

/// Each row is one tick, and each order has four.
struct Song {
    rows: usize,
    restart: Option<usize>,
    notes: Vec<Written>,
}

#[derive(Clone, Default, PartialEq)]
struct State {
    row: usize,
    /// Each sounding note, with its index in the song and its age.
    sounding: Vec<(Note, usize, usize)>,
}

impl Song {
    fn random(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let rows = random.usize(8..40);
        let note = |_| Written {
            row: random.usize(..rows),
            channel: random.usize(..2),
            sample: random.usize(..5),
            ticks: random.usize(1..=rows / 2),
            hertz: 2000.0 + 60_000.0 * random.f32().powi(2),
            gain: 0.1 + 0.2 * random.f32(),
            has_effects: random.bool(),
        };
        let notes = (0..12).map(note).collect();
        Self { rows, restart: (!seed.is_multiple_of(5)).then(|| random.usize(..rows / 2)), notes }
    }

    fn tick(&self, state: &mut State, tick: &mut Tick) -> Step {
        for (index, note) in self.notes.iter().enumerate().filter(|(_, it)| it.row == state.row) {
            let Written { channel, sample, .. } = *note;
            let start =
                Start { channel, instrument: sample as u8 + 1, sample, offset: 0, tied: false };
            state.sounding.push((tick.start(start), index, 0));
        }
        state.sounding.retain(|&(_, index, age)| age < self.notes[index].ticks);
        for (note, index, age) in &mut state.sounding {
            let Written { mut hertz, gain, has_effects, .. } = self.notes[*index];
            let mut filter = None;
            if has_effects {
                hertz *= 1.0 + 0.03 * (*age as f32).sin();
                filter = Some(Filter::it(60.0 + *age as f32, 40));
                match *age {
                    3 => note.release(),
                    5 | 8 => note.set_backwards(*age == 5),
                    _ => {}
                }
            }
            let gains = [gain, gain / (1 + *age % 3) as f32];
            tick.play(note, Controls { hertz, gains, filter });
            *age += 1;
        }
        let row = Some(Place { order: state.row as u16 / 4, row: state.row as u16 % 4 });
        let ending = self.restart.map_or(Ending::Stops, |_| Ending::Loops);
        let ending = (state.row + 1 == self.rows).then_some(ending);
        state.row = if ending.is_some() { self.restart.unwrap_or(0) } else { state.row + 1 };
        Step { seconds: TICK_SECONDS, row, ending }
    }

    fn record(&self) -> (Timeline, Arc<SamplerScore>) {
        record(setup(), State::default(), |state, tick| self.tick(state, tick)).unwrap()
    }

    /// Records `ticks` ticks as a song that stops.
    fn record_unrolled(&self, ticks: usize) -> (Timeline, Arc<SamplerScore>) {
        let play = |(state, count): &mut (State, usize), tick: &mut Tick| {
            *count += 1;
            Step { ending: (*count == ticks).then_some(Ending::Stops), ..self.tick(state, tick) }
        };
        record(setup(), (State::default(), 0), play).unwrap()
    }
}

fn setup() -> Setup {
    let wave = |pace: f32| -> Vec<i16> {
        (0..900).map(|frame| (20_000.0 * (pace * frame as f32).sin()) as i16).collect()
    };
    let [forward, ping_pong] =
        [false, true].map(|ping_pong| Some(Loop { start: 300, end: 777, ping_pong }));
    let sustain = Some(Loop { start: 20, end: 57, ping_pong: true });
    let samples = vec![
        Sample::new(&wave(0.1), None, None, None, 8363.0),
        Sample::new(&wave(0.2), None, forward, None, 8363.0),
        Sample::new(&wave(0.3), Some(&wave(0.05)), ping_pong, None, 8363.0),
        Sample::new(&wave(0.4), None, forward, sustain, 8363.0).with_it_ping_pong(),
        Sample::new(&wave(0.5), None, None, sustain, 8363.0),
    ];
    Setup { channels: 2, samples, full_gain: 0.5, ..Setup::default() }
}

/// The right side of the mix, with the song `slowed` by a factor, from a seek to the first frame.
fn render(
    (timeline, score): &(Timeline, Arc<SamplerScore>),
    slowed: f64,
    frames: std::ops::Range<usize>,
    block: usize,
) -> Vec<f32> {
    let clock =
        Clock::new(timeline, Scale::Linear { units_per_second: slowed * RATE }, SongSeconds(0.0));
    let mut engine = score.clone().engine(RATE);
    let mut position = Position(frames.start as f64 - engine.settling() as f64);
    let mut next = clock.first_tick_from(position);
    engine.seek(&SeekHistory { clock: &clock, played: next, position, frames_per_unit: 1.0 });
    let (mut lanes, mut mix) = (vec![Signal::default(); timeline.lanes()], Vec::new());
    while mix.len() < engine.settling() + frames.len() {
        while timeline.reaches(next) && clock.position_of_tick(next) - position < block as f64 {
            engine.tick(timeline.index_of(next), clock.position_of_tick(next) - position);
            next = next + 1;
        }
        engine.render(block, Groups(&[Some(0); MAX_LANES]), &mut lanes);
        mix.extend(lanes[0].right[..block].iter().map(|&x| if lanes[0].silent { 0.0 } else { x }));
        position = position + block as f64;
    }
    mix[engine.settling()..][..frames.len()].to_vec()
}

fn worst_difference(first: &[f32], second: &[f32]) -> f32 {
    assert_eq!(first.len(), second.len());
    first.iter().zip(second).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

#[test]
fn a_looped_song_sounds_as_it_does_written_out() {
    let mut cut_short = 0;
    for seed in (0..60).filter(|seed| seed % 5 != 0) {
        let song = Song::random(seed);
        let (ticks, looped) = (5 * song.rows, song.record());
        cut_short += usize::from(looped.0.cycle().is_some_and(|first| first < song.rows));
        let frames = 0..((ticks - 1) as f64 * TICK_SECONDS * RATE) as usize;
        let [looped, written_out] =
            [looped, song.record_unrolled(ticks)].map(|it| render(&it, 1.0, frames.clone(), CHUNK));
        assert!(looped.iter().any(|x| x.abs() > 0.05));
        let difference = worst_difference(&looped, &written_out);
        assert!(difference < 1e-4, "seed {seed}: {difference}");
    }
    assert!(cut_short > 5, "{cut_short}");
}

#[test]
fn a_seek_matches_playing_through_at_any_tempo() {
    for seed in 0..40 {
        let (song, mut random) = (Song::random(seed).record(), fastrand::Rng::with_seed(seed));
        let slowed = 0.3 + 1.5 * random.f64();
        let through = render(&song, slowed, 0..60_000, CHUNK);
        for start in (0..6).map(|_| random.usize(..56_000)) {
            let sought = render(&song, slowed, start..start + 4000, CHUNK);
            let difference = worst_difference(&sought, &through[start..][..4000]);
            assert!(difference < 1e-3, "seed {seed}, frame {start}: {difference}");
        }
    }
}

#[test]
fn the_block_size_changes_no_bit_even_if_ticks_are_shorter_than_a_fade() {
    for (seed, slowed) in (0..8).zip([1.0, 0.737, 0.02, 0.000_1].into_iter().cycle()) {
        let song = Song::random(seed).record();
        let [whole, single, odd] =
            [CHUNK, 1, 37].map(|block| render(&song, slowed, 0..9000, block));
        assert!(whole.iter().all(|x| x.abs() < 10.0));
        assert!(slowed < 0.01 || (whole == single && whole == odd), "seed {seed}");
    }
}

fn held(row: usize, ticks: usize, gain: f32) -> Written {
    Written { row, channel: 1, sample: 1, ticks, hertz: 8363.0, gain, has_effects: false }
}

#[test]
fn a_note_that_rings_on_keeps_its_lane_and_the_channel_shows_the_newest() {
    let second = Written { sample: 2, hertz: 2.0 * 8363.0, ..held(2, 2, 0.25) };
    let (timeline, _) =
        Song { rows: 8, restart: None, notes: vec![held(0, 6, 0.5), second] }.record();
    assert_eq!(timeline.owners(), [0, 1, 1]);
    let view =
        |voice: &Voice| (voice.instrument, voice.pitch(), voice.onset, voice.level()[0] > 0.9);
    let lanes: Vec<_> = timeline.lane_voices(2)[1..].iter().map(view).collect();
    assert_eq!(lanes, [(2, 60.0, false, true), (3, 72.0, true, false)]);
    assert_eq!(view(&timeline.voices(2)[1]), lanes[1]);
}

#[test]
fn past_the_cap_on_voices_a_new_note_cuts_the_quietest() {
    let gain = |row: usize| if row == 7 { 0.01 } else { 0.2 };
    let notes = (0..MAX_LANES).map(|row| held(row, 1000, gain(row))).collect();
    let (timeline, _) = Song { rows: 300, restart: None, notes }.record();
    let quiet = |tick| {
        let voices = timeline.lane_voices(tick).iter();
        voices.filter(|voice| voice.is_audible() && voice.level()[0] < 0.1).count()
    };
    assert_eq!((timeline.lanes(), quiet(254), quiet(255)), (MAX_LANES, 1, 0));
}

#[test]
fn a_sample_that_has_run_out_is_silent_in_the_timeline_but_rings_on_at_a_faster_tempo() {
    // The sample lasts for 5.4 ticks, and the replayer lets it go after 7.
    let notes = vec![Written { sample: 0, ..held(0, 7, 0.5) }];
    let song = Song { rows: 40, restart: None, notes }.record();
    let audible = (0..40).filter(|&tick| song.0.voices(tick)[1].is_audible()).count();
    let last = render(&song, 0.25, 0..4000, CHUNK).iter().rposition(|x| x.abs() > 0.01).unwrap();
    assert_eq!(audible, 6);
    assert!((last as f64 / RATE - 900.0 / 8363.0).abs() < 0.006, "{last}");
}

#[test]
fn a_second_pass_past_the_limit_gives_way_to_a_loop_into_the_first() {
    let play = |count: &mut u32, _: &mut Tick| {
        let row = if *count < 600_000 { *count } else { *count - 500_000 };
        *count += 1;
        let place = (row % 100_000 == 0).then_some(Place { order: (row / 100_000) as u16, row: 0 });
        Step {
            seconds: TICK_SECONDS,
            row: place,
            ending: (row == 599_999).then_some(Ending::Loops),
        }
    };
    let (timeline, _) = record(setup(), 0, play).unwrap();
    assert_eq!((timeline.cycle(), timeline.ticks()), (Some(100_000), 600_000));
    assert_eq!(timeline.tick_after(2), TickCount(1_100_000));

    let endless = |(): &mut (), _: &mut Tick| Step { seconds: 1.0, row: None, ending: None };
    let error = record(setup(), (), endless).err().unwrap().to_string();
    assert!(error.contains("1048576 ticks"), "{error}");
}

#[test]
fn a_large_song_whose_state_never_repeats_loops_once_an_order_has_sounded_the_same() {
    let rows = 2000;
    let notes = (0..rows - 100).map(|row| held(row, 100, 0.1)).collect();
    let song = Song { rows, restart: Some(0), notes };
    // In the second pass, the first two orders have a further note.
    let play = |(state, count): &mut (State, usize), tick: &mut Tick| {
        if (rows..rows + 8).contains(count) {
            let start = Start { channel: 0, instrument: 9, sample: 1, offset: 0, tied: false };
            let mut note = tick.start(start);
            tick.play(&mut note, Controls { hertz: 9000.0, gains: [0.1; 2], filter: None });
        }
        *count += 1;
        song.tick(state, tick)
    };
    let (timeline, _) = record(setup(), (State::default(), 0), play).unwrap();
    assert_eq!((timeline.cycle(), timeline.ticks()), (Some(13), rows + 13));
}

#[test]
fn a_song_that_fades_itself_out_is_heard_again_when_it_loops() {
    for (rows, restart) in [(4, 0), (16, 4)] {
        let song =
            |gain| Song { rows, restart: Some(restart), notes: vec![held(restart + 1, 2, gain)] };
        let play = |(state, is_faded): &mut (State, bool), tick: &mut Tick| {
            let step = song(if *is_faded { 0.0 } else { 0.5 }).tick(state, tick);
            *is_faded |= step.ending.is_some();
            step
        };
        let (timeline, _) = record(setup(), (State::default(), false), play).unwrap();
        assert_eq!((timeline.cycle(), timeline.ticks()), (Some(restart), rows));
    }
}

#[test]
fn a_song_that_slows_to_a_halt_loops_at_its_first_speed() {
    for (slowing, ticks) in [(10.0, 16), (1.5, 21)] {
        let song = Song { rows: 16, restart: Some(0), notes: vec![held(1, 2, 0.5)] };
        // The song sets its speed again in its second order.
        let play = |(state, is_slow): &mut (State, bool), tick: &mut Tick| {
            let step = song.tick(state, tick);
            let seconds = if *is_slow { slowing * TICK_SECONDS } else { TICK_SECONDS };
            *is_slow = step.ending.is_some() || *is_slow && state.row < 4;
            Step { seconds, ..step }
        };
        assert_eq!(record(setup(), (State::default(), false), play).unwrap().0.ticks(), ticks);
    }
}
