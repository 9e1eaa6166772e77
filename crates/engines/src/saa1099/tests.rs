use rowlock_chips::dsp::CHUNK;
use rowlock_chips::saa1099::registers::{CONTROL, SOUND};
use rowlock_timeline::{Clock, Ending, Position, Recorder, Scale, SongSeconds, Timeline};

use super::*;

const RATE: f64 = 48_000.0;

/// Random writes to two chips, some of them late in their tick. The loop is the last 500 ticks.
fn random_song() -> (Arc<SaaScore>, Timeline) {
    let mut score = ScoreWriter::new(7_159_090, true);
    let timeline = Recorder::record(12, 0, |first, recorder| {
        for tick in *first..1200 {
            let mut random = fastrand::Rng::with_seed(tick);
            score.write(random.usize(..2), CONTROL, if tick % 499 == 7 { 3 } else { 1 }, 0);
            for delay in [0, 0, 0, 0, 0, 0, 9000, 30_000] {
                let register = SOUND[random.usize(..SOUND.len())];
                score.write(random.usize(..2), register, random.u8(..), delay);
            }
            let voices = (0..12).map(|channel| score.voice_of(channel).1.of_note(1, random.bool()));
            recorder.tick(0.005, voices)?;
            score.end_tick(0.005);
        }
        *first = 700;
        Ok(Ending::Loops)
    })
    .unwrap();
    (score.finish(&timeline), timeline)
}

#[test]
fn a_seek_finds_the_chips_that_playing_through_leaves() {
    let (score, timeline) = random_song();
    let clock = Clock::new(&timeline, Scale::Linear { units_per_second: 1.0 }, SongSeconds(0.0));
    for (slowness, pitch) in [(1.0, 1.0), (0.713, 1.0), (1.31, 0.763)] {
        let frames_per_unit = slowness * RATE;
        let [mut player, mut seeker] = [0; 2].map(|_| SaaEngine::new(score.clone(), RATE));
        for engine in [&mut player, &mut seeker] {
            engine.configure(&EngineOptions { amiga: Default::default(), pitch });
        }
        let mut signals = vec![Signal::default(); 12];
        let (mut played, mut frame) = (TickCount(0), 0.0);
        while played.0 < 3000 {
            while let at = clock.position_of_tick(played).0 * frames_per_unit - frame
                && at < CHUNK as f64
            {
                player.tick(timeline.index_of(played), at);
                played = played + 1;
            }
            player.render(CHUNK, Groups::APART, &mut signals);
            frame += CHUNK as f64;
            if played.0 % 7 == 0 {
                let position = Position(frame / frames_per_unit);
                seeker.seek(&SeekHistory { clock: &clock, played, position, frames_per_unit });
                for (found, wanted) in seeker.state.chips().iter().zip(player.state.chips()) {
                    assert_eq!(found.registers, wanted.registers, "{played:?}");
                    for channel in 0..CHANNELS {
                        assert_eq!(edges(found, channel), edges(wanted, channel), "{played:?}");
                    }
                }
            }
        }
    }
}

/// What a channel would go on to play, which shows the phase of all that it uses.
fn edges(chip: &Saa1099, channel: usize) -> Vec<(u32, [i32; 2])> {
    let mut edges = Vec::new();
    chip.edges(channel, 20_000, |at, levels| edges.push((at, levels)));
    edges
}
