//! Random patterns, with damaged instruments and samples, by each writer's rules.

use fastrand::Rng;
use rowlock_formats::it::NoteAction;
use rowlock_formats::{AnySong, SongFile};

use super::{envelope, song, span};
use crate::it::{Context, Player};
use crate::pc::Song as _;
use crate::sampler;

fn one_of(letters: &str, random: &mut Rng) -> char {
    letters.as_bytes()[random.usize(..letters.len())].into()
}

fn random_cell(random: &mut Rng) -> String {
    let note = ["...", "...", "C-0", "C-5", "F#5", "B-9", "===", "^^^", "~~~"][random.usize(..9)];
    let volume = format!("{}{:02}", one_of("vabcdefpgh.", random), random.u8(..10));
    let letter = one_of("ABCDEFGGHIJKLMNOPQRSSSSTUVWXYZ\\#", random);
    let parameter = [0, 255, random.u8(..), random.u8(..)][random.usize(..4)];
    format!("{note} {} {volume} {letter}{parameter:02X}", random.u8(..4))
}

#[test]
fn any_song_that_loads_plays_finite_notes() {
    let (random, mut sounded) = (&mut Rng::with_seed(19), 0);
    let writers = [[0x214; 2], [0x106, 0x100], [0x217, 0x200], [0x1050, 0x214], [0x5130, 0x214]];
    for versions in writers.into_iter().cycle().take(2000) {
        let row = |_| [random_cell(random), random_cell(random)].join("|");
        let rows: Vec<_> = (0..24).map(row).collect();
        let song = song(&Vec::from_iter(rows.iter().map(String::as_str))).instrument(|it| {
            it.envelopes = [(); 3].map(|()| envelope(&[(0, 32), (3, 9), (8, 30)]));
            (it.envelopes[0].sustain, it.envelopes[2].repeat) = (span(0, 1), span(1, 2));
            it.new_note_action = NoteAction::Continue;
        });
        let mut bytes = song.with(|draft| draft.versions = versions).draft.to_bytes();
        // These are the song's flags.
        bytes[0x2c] = random.u8(..);
        let is_part = |&at: &usize| bytes[at..].starts_with(b"IMP");
        let parts: Vec<_> = (4..bytes.len()).filter(is_part).collect();
        for _ in 0..random.usize(..30) {
            let part = parts[random.usize(..parts.len())];
            let length = if bytes[part + 3] == b'I' { 554 } else { 80 };
            bytes[part + random.usize(4..length)] = random.u8(..);
        }
        let Ok(AnySong::It(module)) = AnySong::parse(&SongFile::new("song.it", bytes)) else {
            continue;
        };
        let context = Context::new(&module);
        let play = |player: &mut Player, tick: &mut sampler::Tick| player.play_tick(&context, tick);
        let notes =
            sampler::play_ticks(&context.setup(), Player::new(&context, 0), play, 300).concat();
        assert!(notes.iter().all(|note| note.controls.gains.iter().all(|gain| gain.abs() <= 1.0)));
        assert!(
            notes.iter().all(|note| note.controls.filter.is_none_or(|it| it.hertz.is_finite()))
        );
        sounded += usize::from(!notes.is_empty());
    }
    assert!(sounded > 1500, "{sounded}");
}
