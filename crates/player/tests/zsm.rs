//! ZSM files, from bytes to voices and sound.

use std::sync::Arc;

use rowlock_formats::{AnySong, SongFile};
use rowlock_player::settings::{Settings, SyncMode};
use rowlock_player::timeline::Voice;
use rowlock_player::{Deck, Player, Track, Transport, replay};

const FM: usize = 16;
const PCM: usize = 24;
const RATE: f64 = 48_000.0;

/// Builds a file whose one PCM instrument is a full-scale square wave of 2000 frames.
#[derive(Default)]
struct Zsm {
    stream: Vec<u8>,
    loop_at: usize,
}

impl Zsm {
    fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.stream.extend(bytes);
        self
    }

    fn wait(&mut self, ticks: u8) -> &mut Self {
        self.bytes(&[0x80 | ticks])
    }

    fn loop_here(&mut self) -> &mut Self {
        self.loop_at = 16 + self.stream.len();
        self
    }

    /// A square wave on both sides. A word of 1181 is A 440.
    fn psg(&mut self, voice: u8, word: u16, volume: u8) -> &mut Self {
        let ([low, high], at) = (word.to_le_bytes(), 4 * voice);
        self.bytes(&[at, low, at + 1, high, at + 2, 0xc0 | volume, at + 3, 63])
    }

    fn fm(&mut self, register: u8, value: u8) -> &mut Self {
        self.bytes(&[0x41, register, value])
    }

    /// Keys off, and then on, a decaying sine at `multiple` times A 440.
    fn fm_note(&mut self, channel: u8, multiple: u8) -> &mut Self {
        for (base, value) in [(0x28, 0x4a), (0x58, multiple), (0x98, 31), (0xb8, 12), (0xf8, 0xff)]
        {
            self.fm(base + channel, value);
        }
        for modulator in [0x60, 0x68, 0x70] {
            self.fm(modulator + channel, 127);
        }
        self.fm(0x08, channel).fm(0x08, 0x40 | channel)
    }

    fn pcm(&mut self, rate: u8) -> &mut Self {
        self.bytes(&[0x40, 6, 0, 15, 1, rate, 2, 0])
    }

    fn file(&self, tick_rate: u16) -> SongFile {
        let offset = |at: usize| at.to_le_bytes()[..3].to_vec();
        let (loop_at, table_at) = (offset(self.loop_at), offset(17 + self.stream.len()));
        let header =
            [&b"zm\x01"[..], &loop_at, &table_at, &[0; 3], &tick_rate.to_le_bytes(), &[0; 2]];
        let table = [&b"PCM\0"[..], &[0; 5], &offset(2000), &[0; 8]].concat();
        let square = [[0x7f; 20], [0x81; 20]].concat().repeat(50);
        SongFile::new(
            "song",
            [&header.concat()[..], &self.stream, &[0x80], &table, &square].concat(),
        )
    }

    fn track(&self, tick_rate: u16) -> Arc<Track> {
        Arc::new(Track::load(&self.file(tick_rate)).unwrap())
    }
}

/// A note on each channel in turn, one a tick, and then a loop.
fn all_channels() -> Zsm {
    let mut zsm = Zsm::default();
    (0..16).for_each(|voice| _ = zsm.psg(voice, 700 + 90 * u16::from(voice), 50).wait(1));
    (0..8).for_each(|channel| _ = zsm.fm_note(channel, channel + 1).wait(1));
    zsm.loop_here().pcm(40).wait(6);
    zsm
}

/// The left of the mix, and then of each channel.
fn render(
    track: &Arc<Track>,
    start: f64,
    frames: usize,
    mut size: impl FnMut() -> usize,
) -> Vec<Vec<f32>> {
    let mut player = Player::new(RATE, 1);
    assert!(player.load(Deck::new(track.clone(), RATE)).is_none());
    let mut settings = Settings::default();
    settings.sync.mode = SyncMode::Original;
    let (mut planes, mut done) = (vec![vec![0.0; frames]; 26], 0);
    while done < frames {
        let seconds = Some(start + done as f64 / RATE);
        let transport = Transport { playing: true, seconds, ..Transport::default() };
        let size = size().min(frames - done);
        player.process(&transport, &settings, size, |chunk| {
            let signals = chunk.buses.iter().chain(chunk.channels).zip(&mut planes);
            for (signal, plane) in signals.filter(|(signal, _)| !signal.silent) {
                plane[done + chunk.offset..][..chunk.frames]
                    .copy_from_slice(&signal.left[..chunk.frames]);
            }
        });
        done += size;
    }
    planes
}

fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, x| x.abs().max(peak))
}

fn voices(track: &Track, channel: usize) -> Vec<Voice> {
    let timeline = track.timeline();
    (0..timeline.ticks()).map(|tick| timeline.voices(tick)[channel]).collect()
}

fn onsets(track: &Track, channel: usize) -> Vec<usize> {
    (0..)
        .zip(voices(track, channel))
        .filter(|(_, voice)| voice.onset)
        .map(|(tick, _)| tick)
        .collect()
}

#[test]
fn each_channel_starts_on_its_own_tick_and_output() {
    let planes = render(&all_channels().track(60), 0.0, 24_000, || 512);
    for (channel, stem) in planes[1..].iter().enumerate() {
        let (before, after) = stem.split_at(800 * channel);
        assert_eq!(peak(&before[..before.len().saturating_sub(30)]), 0.0, "channel {channel}");
        assert!(peak(&after[..50]) > 0.02, "channel {channel}");
    }
}

#[test]
fn block_size_changes_no_bit() {
    let (track, mut random) = (all_channels().track(61), fastrand::Rng::with_seed(1));
    for start in [0.0, -0.0123, 0.3456] {
        let whole = render(&track, start, 26_000, || 4096);
        assert!(whole == render(&track, start, 26_000, || random.usize(1..300)), "from {start}");
    }
}

#[test]
fn the_sources_keep_their_balance_and_their_sum_has_headroom() {
    let planes = render(
        &Zsm::default().psg(0, 100, 63).fm_note(0, 1).pcm(16).wait(9).track(60),
        0.0,
        900,
        || 900,
    );
    let full_scale = 0.375 / 32768.0;
    for (got, wanted) in [
        (planes[1][100], 2.0 * 1980.0),
        (peak(&planes[1 + FM]), 8168.0),
        (planes[1 + PCM][80], 2.0 * 127.0 * 256.0),
    ] {
        assert!(
            (got / full_scale / wanted - 1.0).abs() < 0.02,
            "{} for {wanted}",
            got / full_scale
        );
    }
    assert!((0.85..1.0).contains(&peak(&planes[0][20..150])));
}

#[test]
fn a_key_off_and_on_within_one_tick_strikes_again() {
    let track = Zsm::default().fm_note(0, 1).wait(30).fm(0x08, 0).fm(0x08, 0x40).wait(9).track(60);
    let mix = render(&track, 0.0, 25_000, || 512).remove(0);
    assert!(peak(&mix[24_000..]) > 5.0 * peak(&mix[23_000..23_900]));
    assert_eq!(onsets(&track, FM), [0, 30]);
}

#[test]
fn writes_after_the_last_wait_start_the_next_pass() {
    let track = Zsm::default().wait(2).loop_here().wait(3).psg(0, 1181, 63).track(50);
    assert!((track.timeline().duration() - 0.1).abs() < 1e-9);
    assert_eq!((track.timeline().cycle(), onsets(&track, 0)), (Some(5), vec![5]));
}

#[test]
fn a_fast_log_keeps_its_times_in_few_ticks() {
    let mut zsm = Zsm::default();
    (0..4000).for_each(|_| _ = zsm.wait(127));
    let track = zsm.wait(3).psg(0, 1181, 63).wait(1).track(44_100);
    let start = track.timeline().start_of(onsets(&track, 0)[0]).0;
    assert!((start * 44_100.0 - 508_003.0).abs() < 1e-3);
    assert!(
        Track::load(&zsm.file(60)).is_err_and(|error| error.to_string().contains("335544 ticks"))
    );
}

#[test]
fn voices_give_pitch_level_and_instrument() {
    let mut zsm = Zsm::default();
    zsm.psg(0, 1181, 63).bytes(&[2, 0x40 | 51]).fm_note(0, 2).fm(0x20, 0x80).pcm(32).wait(2);
    zsm.fm_note(1, 2).fm(0x79, 8).bytes(&[0x40, 2, 1, 64]).wait(58);
    let track = zsm.track(60);
    let [psg, fm, quiet_fm, pcm] = [0, FM, FM + 1, PCM].map(|channel| voices(&track, channel));
    for (voice, pitch, level, name) in [
        (psg[0], 69.0, [0.5, 0.0], "PSG pulse"),
        (fm[0], 81.0, [0.0, 0.25], "FM patch 1 (algorithm 0)"),
        (quiet_fm[2], 81.0, [0.125; 2], "FM patch 1 (algorithm 0)"),
        (pcm[0], 60.0, [1.0; 2], "PCM sample 0"),
        (pcm[2], 72.0, [1.0; 2], "PCM sample 0"),
    ] {
        assert!((voice.pitch() - pitch).abs() < 0.01, "{voice:?}");
        assert!((0..2).all(|side| (voice.level()[side] - level[side]).abs() < 0.002), "{voice:?}");
        assert_eq!(track.about().instruments[usize::from(voice.instrument) - 1], name);
    }
    assert!(pcm[5].is_audible() && !pcm[6].is_audible());

    let stem = render(&track, 0.0, 24_000, || 512).remove(2 + FM);
    let heard = peak(&stem[20 * 800..21 * 800]) / peak(&stem);
    assert!(heard < 0.5 && (quiet_fm[20].level()[0] / 0.125 / heard - 1.0).abs() < 0.1);
}

#[test]
fn psg_onsets_are_notes_and_not_their_ornaments() {
    let onsets_of = |ticks: &[(u16, u8)]| {
        let mut zsm = Zsm::default();
        ticks.iter().for_each(|&(word, volume)| _ = zsm.psg(0, word, volume).wait(1));
        onsets(&zsm.track(60), 0)
    };
    let volumes =
        |volumes: &[u8]| onsets_of(&volumes.iter().map(|&v| (1181, v)).collect::<Vec<_>>());
    let words = |words: &[u16]| onsets_of(&words.iter().map(|&w| (w, 50)).collect::<Vec<_>>());
    assert_eq!(volumes(&[63, 62, 61, 60, 63, 62, 0, 0, 40]), [0, 4, 8], "repeated notes");
    assert_eq!(volumes(&[20, 40, 55, 63, 60, 50, 58, 63]), [0, 6], "attacks");
    assert_eq!(volumes(&[50, 48, 46, 48, 50, 48, 46, 48, 50]), [0], "tremolo");
    assert_eq!(words(&[1181, 1181, 1181, 1251, 1251, 1251, 1181]), [0, 3, 6], "tied notes");
    assert_eq!(words(&[1181, 1488, 1770].repeat(4)), [0], "an arpeggio");
    assert_eq!(words(&[1181, 1200, 1220, 1200].repeat(4)), [0], "vibrato");
}

#[test]
fn a_trace_has_the_writes_of_each_tick() {
    let file = Zsm::default().bytes(&[2, 0xff]).fm(8, 0x78).wait(2).pcm(64).wait(1).file(60);
    let trace = replay::trace_any(&AnySong::parse(&file).unwrap()).unwrap();
    assert_eq!(trace, "0 psg:02=FF fm:08=78\n1\n2 pcm:control=0F pcm:rate=40 pcm:start=00\n");
}

#[test]
fn mutated_files_are_refused_in_one_line_or_play_finitely() {
    let clean = all_channels().file(60).bytes;
    let (mut random, mut played) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..300 {
        let mut bytes = clean.clone();
        let table_end = bytes.len() - 2000;
        for _ in 0..random.usize(1..12) {
            let parts = [3..16, 16..table_end, 16..table_end, table_end - 16..table_end];
            let part = random.choice(parts).unwrap();
            bytes[random.usize(part)] = random.u8(..);
        }
        if random.u8(..8) == 0 {
            bytes.truncate(random.usize(..bytes.len()));
        }
        match Track::load(&SongFile::new("song.zsm", bytes)) {
            Err(error) => assert_eq!(error.to_string().lines().count(), 1),
            Ok(track) => {
                let start =
                    track.timeline().duration() * random.f64() * [1.0, 1e6][random.usize(..2)];
                let planes = render(&Arc::new(track), start, 500, || 200);
                assert!(planes.concat().iter().all(|x| x.abs() < 8.0));
                played += 1;
            }
        }
    }
    assert!((50..290).contains(&played), "{played} played");
}
