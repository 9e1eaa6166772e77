//! Echoes that fall between the rows do not hide the beat.

use rowlock_formats::SongFile;
use rowlock_player::Track;

/// A 60 Hz log with a fading note on each row of `tune`. Each tap is a voice's delay in ticks and
/// its volume.
fn echoed(row_ticks: usize, tune: &[Option<i32>], taps: &[(usize, u8)]) -> Track {
    const ROWS: usize = 256;
    let mut ticks = vec![Vec::new(); ROWS * row_ticks + 64];
    for (row, note) in tune.iter().cycle().take(ROWS).enumerate() {
        let Some(note) = note else { continue };
        let [low, high] = ((1181.0 * (f64::from(*note) / 12.0).exp2()) as u16).to_le_bytes();
        for (at, &(delay, volume)) in (0..).step_by(4).zip(taps) {
            let start = row * row_ticks + delay;
            ticks[start].extend([at, low, at + 1, high, at + 3, 63]);
            (0..row_ticks).for_each(|age| {
                ticks[start + age].extend([at + 2, 0xc0 | (volume - 2 * age as u8)])
            });
        }
    }
    let stream =
        ticks[..ROWS * row_ticks].iter().flat_map(|writes| writes.iter().copied().chain([0x81]));
    let header = *b"zm\x01\0\0\0\0\0\0\0\0\0\x3c\0\0\0";
    Track::load(&SongFile::new(
        "echo.zsm",
        Vec::from_iter(header.into_iter().chain(stream).chain([0x80])),
    ))
    .unwrap()
}

#[test]
fn a_tune_with_echoes_has_the_tempo_of_the_tune_alone() {
    for seed in 0..120 {
        let mut random = fastrand::Rng::with_seed(seed);
        let row_ticks = random.usize(5..=11);
        let tune: Vec<_> = (0..16)
            .map(|row| (row % 4 == 0 || random.u8(..5) > 0).then(|| random.i32(-5..13)))
            .collect();
        let mut taps = vec![(0, 58)];
        for _ in 0..random.usize(1..=4) {
            let (delay, volume) = taps[taps.len() - 1];
            taps.push((delay + random.usize(1..=7), volume - random.u8(2..8)));
        }
        let bpm = echoed(row_ticks, &tune, &taps).pulse().map_or(0.0, |pulse| pulse.bpm(None));
        let is_right = |factor: &f64| (bpm * row_ticks as f64 / 900.0 / factor - 1.0).abs() < 0.005;
        assert!(
            [0.5, 1.0, 2.0].iter().any(is_right),
            "seed {seed}: {bpm} BPM, rows of {row_ticks} ticks, {taps:?}"
        );
    }
}
