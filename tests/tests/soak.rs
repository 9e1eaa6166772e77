//! Everything at once, on two threads. The plugin is a debug build, which aborts if `process`
//! allocates, frees or panics. `ROWLOCK_SOAK_SECONDS` sets the length of the audio.

#![cfg(debug_assertions)]

use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread;

use clack_host::events::event_types::{MidiEvent, ParamValueEvent};
use rowlock_hosts::{ClapHost, Position, Stream, is_valid, plugin_path};
use rowlock_player::{preset, replay};
use serde_json::{Value, json};

const RATE: f64 = 44_100.0;
/// The audio between two changes of song, each of which is followed by a save.
const SONG_SECONDS: f64 = 2.0;
/// The allocator's own unrest. In an hour, a leak of 40 bytes a block is more.
const MOST_GROWTH_MB: f64 = 4.0;

const VALUES: [(&str, &[&str]); 22] = [
    ("Gain", &["-inf", "0", "12"]),
    ("Engine", &["Auto", "Paula", "X16", "SAA1099"]),
    ("Amiga model", &["A500", "A1200", "Clean"]),
    ("LED filter", &["Song", "On", "Off"]),
    ("Amiga clock", &["PAL", "NTSC"]),
    ("Separation", &["0", "100"]),
    ("Sync", &["Grid", "Scaled", "Original"]),
    ("Rows per beat", &["Auto", "1", "32"]),
    ("Start bar", &["1", "1", "999"]),
    ("First order", &["0", "2", "999"]),
    ("Last order", &["End", "0", "1"]),
    ("Repeat", &["As written", "Once", "Loop"]),
    ("Pitch follows tempo", &["On", "Off"]),
    ("Audition", &["On", "Off"]),
    ("Outputs", &["Mix", "Channel", "Instrument"]),
    ("Keys", &["Play instruments", "Play instruments", "Launch on beat", "Launch on bar"]),
    ("Keys instrument", &["By channel", "3", "255"]),
    ("Send notes", &["On", "Off"]),
    ("Channel 2 solo", &["On", "Off"]),
    ("Channel 3 mute", &["On", "Off"]),
    ("Channel 1 level", &["-inf", "-59", "12"]),
    ("Channel 1 bus", &["Auto", "Main", "Out 31"]),
];

/// Resident memory, where the system tells it.
fn megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmRSS"))?;
    Some(line.split_whitespace().nth(1)?.parse::<f64>().ok()? / 1024.0)
}

/// What a user or a host might do before a block.
fn meddle(
    random: &mut fastrand::Rng,
    stream: &mut Stream,
    position: &mut Position,
    changes: &[ParamValueEvent],
    frames: usize,
) {
    match random.u8(..100) {
        0 => {
            let bpm = 20.0 + 979.0 * random.f64().powi(3);
            *position = Position::steady(bpm, 90.0 * random.f64() - 3.0);
        }
        1 => position.bpm = Some(20.0 + 300.0 * random.f64()),
        2 => position.playing = random.u8(..4) > 0,
        3 => position.host_loop = position.beats.map(|now| (now, now + random.f64().powi(4) * 8.0)),
        4..10 => stream.events.push(&changes[random.usize(..changes.len())]),
        10..22 => {
            let status = [0x80, 0x90, 0x90, 0xb0, 0xe0][random.usize(..5)] | random.u8(..16);
            let first =
                if random.bool() { random.u8(..128) } else { [36, 37, 64][random.usize(..3)] };
            let frame = random.u32(..frames as u32);
            stream.events.push(&MidiEvent::new(frame, 0, [status, first, random.u8(..128)]));
        }
        _ => {}
    }
}

fn advance(position: &mut Position, seconds: f64) {
    position.seconds = position.seconds.map(|now| now + seconds);
    let beats = position.beats.zip(position.bpm).map(|(now, bpm)| now + seconds * bpm / 60.0);
    position.beats = match (beats, position.host_loop) {
        (Some(now), Some((start, end))) if now >= end && start < end => {
            Some(start + (now - end) % (end - start))
        }
        _ => beats,
    };
}

/// Gives the share of blocks that had sound. It plays on while the song that it asks for loads.
fn play(
    stream: &mut Stream,
    changes: &[ParamValueEvent],
    seconds: f64,
    ask: SyncSender<()>,
) -> f64 {
    let (mut random, mut position) = (fastrand::Rng::with_seed(9), Position::steady(120.0, 0.0));
    let (mut played, mut asked, mut blocks, mut sounding) = (0.0, 0.0, 0.0, 0.0);
    while played < seconds {
        if played >= asked {
            ask.send(()).unwrap();
            asked += SONG_SECONDS;
        }
        let frames = random.usize(1..2048);
        meddle(&mut random, stream, &mut position, changes, frames);
        stream.process(Some(&position), frames).unwrap();

        let mut samples = stream.recording.iter().flatten().flatten();
        assert!(samples.all(|&sample| is_valid(sample)), "an invalid sample at {played:.2} s");
        let times = stream.sent.iter().map(|event| event.header().time() as usize);
        assert!(times.chain([frames - 1]).is_sorted(), "a note out of time at {played:.2} s");
        sounding += f64::from(stream.recording.iter().any(|bus| bus[0][0] != 0.0));
        blocks += 1.0;
        stream.recording.clear();
        stream.sent.clear();
        played += frames as f64 / RATE;
        advance(&mut position, frames as f64 / RATE);
    }
    sounding / blocks
}

#[test]
fn random_use_on_two_threads_gives_no_allocation_no_growth_and_no_invalid_sample() {
    let seconds = std::env::var("ROWLOCK_SOAK_SECONDS").map_or(120.0, |text| text.parse().unwrap());
    let mut host = ClapHost::open(&plugin_path()).unwrap();
    host.activate(RATE).unwrap();
    // The shim adds the other buses to main.
    host.ports.truncate(4);
    let ClapHost { stream, instance, .. } = &mut host;
    let values =
        VALUES.iter().flat_map(|(name, values)| values.iter().map(move |value| (name, value)));
    let changes: Vec<_> =
        values.map(|(name, value)| instance.change(name, value).unwrap()).collect();
    let state = |song| preset::state(song, &Default::default(), &Default::default());
    let demos = replay::demos();
    let states: Vec<Value> = demos.iter().map(|song| state(song).parse().unwrap()).collect();

    let (ask, asked) = sync_channel(0);
    let mut memory = Vec::new();
    let sounding = thread::scope(|scope| {
        let audio = scope.spawn(|| play(stream, &changes, seconds, ask));
        for (turn, ((), state)) in asked.into_iter().zip(states.iter().cycle()).enumerate() {
            // Most changes of song leave the parameters as automation has made them.
            let song = json!({ "params": {}, "fields": state["fields"] });
            instance.restore(&if turn % 5 == 0 { state } else { &song }.to_string()).unwrap();
            let saved: Value = instance.save().unwrap().parse().unwrap();
            assert!(
                saved["fields"]["song"] == state["fields"]["song"],
                "save {turn} lost its song"
            );
            instance.0.call_on_main_thread_callback();
            memory.push(megabytes().unwrap_or(0.0));
        }
        audio.join().unwrap()
    });
    // A leak raises the least that is in use. The first third lets the allocator settle.
    let least = |third: &[f64]| third.iter().copied().fold(f64::INFINITY, f64::min);
    let thirds: Vec<f64> = memory.chunks(memory.len().div_ceil(3)).map(least).collect();
    let (songs, share) = (memory.len(), 100.0 * sounding);
    println!("{songs} songs and saves; {share:.0} % of blocks sounded; MB by thirds: {thirds:.1?}");
    assert!(sounding > 0.3 && thirds[2] < thirds[1] + MOST_GROWTH_MB);
}
