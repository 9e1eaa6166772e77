//! What every fuzz target does with its song: all that the plugin does. It loads the song for every
//! chip and for keys, shows it, and plays it while keys are pressed.

use std::sync::Arc;

use rowlock_formats::SongFile;
use rowlock_formats::sheet::Spot;
use rowlock_player::midi::{Event, Message};
use rowlock_player::settings::{Chip, Settings};
use rowlock_player::{Deck, LoadOptions, Player, Track, Transport, saved};

const RATE: f64 = 48_000.0;
const FRAMES: usize = 512;

/// Runs a target, and returns whether its input loaded.
pub fn run(target: &str, bytes: &[u8]) -> bool {
    // The name steers damaged input to the format's own reader.
    let ending = match target {
        "saved" => {
            let restored = saved::restore(&String::from_utf8_lossy(bytes));
            return restored.is_ok_and(|(file, options)| play(&file, &options));
        }
        "song_file" => return play(&song_file(bytes), &LoadOptions::default()),
        // The signature is added, so that every input reaches the unpacker.
        "powerpacker" => return run("module", &[b"PP20", bytes].concat()),
        "archive" => "zip",
        "etracker" => "cop",
        "module" => "mod",
        "stmf_compiled" => "bin",
        "stmf_json" => "stmf",
        ending => ending,
    };
    play(&SongFile::new(format!("song.{ending}"), bytes), &LoadOptions::default())
}

/// The input is a song file, its bank, its sample and its patterns, with a NUL after each text and
/// `~~~~` after the sample.
fn song_file(bytes: &[u8]) -> SongFile {
    let (song, rest) = split(bytes, b"\0");
    let (bank, rest) = split(rest, b"\0");
    let (sample, patterns) = split(rest, b"~~~~");
    let mut file = SongFile::new("song.toml", song);
    let files = [("bank.opm", bank), ("tone.wav", sample), ("two.x16p", patterns)];
    file.attachments = files.map(|(name, bytes)| (name.into(), bytes.to_vec())).into();
    file
}

fn split<'a>(bytes: &'a [u8], mark: &[u8]) -> (&'a [u8], &'a [u8]) {
    match bytes.windows(mark.len()).position(|window| window == mark) {
        Some(at) => (&bytes[..at], &bytes[at + mark.len()..]),
        None => (bytes, &[]),
    }
}

/// Panics on an error of more than one printable line, and on a sample that is not finite.
fn play(file: &SongFile, options: &LoadOptions) -> bool {
    let track = Track::load_with(file, options, &Chip::ALL);
    let Ok(track) = track.inspect_err(|error| assert_printable(&error.to_string())) else {
        return false;
    };
    let track = Arc::new(track);
    show(&track);

    let mut player = Player::new(RATE, 1);
    drop(player.load(Deck::new(track.clone(), RATE)));
    // The length picks the order of the chips and the keys, so that the input needs no header.
    let length = file.bytes.len();
    for (turn, share) in (length..).zip([0.0, 0.4, 1.1]) {
        let mut settings = Settings { chip: Some(Chip::ALL[turn % 3]), ..Settings::default() };
        settings.live.sends_notes = true;
        let seconds = share * track.timeline().duration();
        let transport = Transport {
            playing: true,
            bpm: Some(120.0),
            beats: Some(2.0 * seconds),
            seconds: Some(seconds),
            ..Transport::default()
        };
        let keys = [0, 1, 2, 3].map(|channel| {
            let key = ((turn + 42 * usize::from(channel)) % 128) as u8;
            Event { frame: 0, channel, message: Message::On { key, velocity: 1.0 } }
        });
        let lifts = [0, 1, 2, 3].map(|channel| Event {
            frame: FRAMES / 2,
            channel,
            message: Message::AllOff,
        });
        player.perform(&transport, &settings, [keys, lifts].as_flattened(), FRAMES, |chunk| {
            for bus in chunk.buses.iter().filter(|bus| !bus.silent) {
                let mut samples = bus.left[..chunk.frames].iter().chain(&bus.right[..chunk.frames]);
                assert!(samples.all(|sample| sample.is_finite()));
            }
        });
    }
    true
}

fn show(track: &Track) {
    let about = track.about();
    let lists = about.instruments.iter().chain(&about.warnings);
    lists.chain([&about.title, &about.author]).for_each(|text| assert_printable(text));
    let Some(sheet) = track.sheet() else { return };
    for channel in 0..about.channels.len() {
        for column in 0..sheet.columns(channel).len() {
            for row in 0..4 {
                let spot = Spot { order: 0, row, channel, column };
                std::hint::black_box((sheet.field(spot), sheet.explain(spot)));
            }
        }
    }
}

fn assert_printable(text: &str) {
    assert!(!text.contains(char::is_control), "{text:?}");
}
