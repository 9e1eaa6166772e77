//! Builds compiled songs from their tracks' bytes, and reads their traces.

use rowlock_formats::{AnySong, SongFile};
use rowlock_player::replay::trace_any;

pub const END: u8 = 0x51;
pub const STOP: u8 = 0x50;
/// This ends a line, and the channel reads the next one too.
pub const NEXT: u8 = 0xd2;
pub const MARK: u8 = 0xfe;
/// An instrument jumps with this byte. An ornament and the position list jump with [`REPEAT`].
pub const JUMP: u8 = 0xfc;
pub const REPEAT: u8 = 0xff;
pub const ESCAPE: u8 = 0x02;
/// The run table makes this stand for three ticks.
pub const KEY: u8 = 0x04;
/// The first byte of an instrument's entry that has only its tone on.
pub const TONE: u8 = 0x11;
pub const C4: u8 = note(36);
pub const A4: u8 = note(45);

pub const fn note(above_c1: u8) -> u8 {
    0x72 + above_c1
}

pub const fn instrument(number: u8) -> u8 {
    0x51 + number
}

pub const fn ornament(number: u8) -> u8 {
    0x2f + number
}

pub const fn speed(ticks: u8) -> u8 {
    ticks - 1
}

/// Ends a line, so that it and the empty ones after it are `count` in all.
pub const fn lines(count: u8) -> u8 {
    0xd1 + count
}

pub const fn transpose(semitones: i8) -> u8 {
    0x60 + (semitones + 1).rem_euclid(96) as u8
}

/// A song under construction. Instrument 1 holds a full tone, and ornament 1 is flat.
pub struct Builder {
    positions: Option<Vec<u8>>,
    tracks: Vec<Vec<u8>>,
    ornaments: Vec<Vec<u8>>,
    instruments: Vec<Vec<u8>>,
}

/// A song of one pattern, whose first channels have these tracks.
pub fn song(tracks: &[&[u8]]) -> Builder {
    let (ornaments, instruments) = (vec![vec![0, REPEAT]], vec![vec![MARK, TONE, 0, 0xff, JUMP]]);
    Builder { positions: None, tracks: Vec::new(), ornaments, instruments }.pattern(tracks)
}

impl Builder {
    /// Adds a pattern. A channel whose track is missing or empty sits out.
    pub fn pattern(mut self, tracks: &[&[u8]]) -> Self {
        let track = |channel| tracks.get(channel).filter(|track: &&&[u8]| !track.is_empty());
        let filled = |channel| track(channel).map_or(vec![lines(46); 8], |track| track.to_vec());
        self.tracks.extend((0..6).map(filled));
        self
    }

    /// Replaces the list that loops through each pattern once.
    pub fn positions(self, bytes: &[u8]) -> Self {
        Self { positions: Some(bytes.into()), ..self }
    }

    pub fn instrument(mut self, bytes: &[u8]) -> Self {
        self.instruments.push(bytes.into());
        self
    }

    pub fn ornament(mut self, bytes: &[u8]) -> Self {
        self.ornaments.push(bytes.into());
        self
    }

    /// The tables come first, and the last instrument ends the file.
    pub fn bytes(&self) -> Vec<u8> {
        let patterns = (0..self.tracks.len() / 6).map(|number| 3 * number as u8);
        let in_turn = [vec![MARK, transpose(0)], patterns.collect(), vec![REPEAT]].concat();
        let positions = self.positions.clone().unwrap_or(in_turn);
        let mut bytes = [&[0; 10][..], b"ETracker (C) BY ESI."].concat();
        let append = |bytes: &mut Vec<u8>, pointer: usize, part: &[u8]| {
            let start = bytes.len();
            bytes[pointer..pointer + 2].copy_from_slice(&(start as u16).to_le_bytes());
            bytes.extend(part);
            start
        };
        let [tracks, instruments, ornaments] =
            [(2, &self.tracks), (4, &self.instruments), (6, &self.ornaments)].map(
                |(pointer, parts)| (append(&mut bytes, pointer, &vec![0; 2 * parts.len()]), parts),
            );
        append(&mut bytes, 8, &[ESCAPE, KEY, 3, 0]);
        append(&mut bytes, 0, &positions);
        for (list, parts) in [tracks, ornaments, instruments] {
            for (index, part) in parts.iter().enumerate() {
                append(&mut bytes, list + 2 * index, part);
            }
        }
        bytes
    }

    pub fn file(&self) -> SongFile {
        SongFile::new("test.cop", self.bytes())
    }

    pub fn trace(&self) -> Trace {
        Trace::of(&self.file())
    }
}

/// A song with two patterns that uses every command.
pub fn tune() -> Builder {
    let bars = |bar: &[u8]| [bar.repeat(4), vec![END]].concat();
    let lead = |top| bars(&[instrument(2), ornament(2), A4, lines(2), 0x14, top, NEXT, STOP, NEXT]);
    let clock = bars(&[instrument(4), note(60), lines(2), note(67), lines(2)]);
    let buzz = bars(&[instrument(5), C4, 0x24, lines(4)]);
    let drum = bars(&[instrument(3), C4, speed(5), lines(4)]);
    let hat = bars(&[0x2f, 0x0f, lines(2), instrument(3), A4, lines(2)]);
    song(&[&lead(C4), &clock, &buzz, &drum, &hat])
        .pattern(&[&lead(note(48)), &clock, &buzz, &drum])
        .positions(&[transpose(0), 0, MARK, 3, transpose(-2), 0, 3, REPEAT])
        .instrument(&[TONE, 0, 0xbd, MARK, 0x02, TONE, 2, KEY, 0x79, JUMP])
        .instrument(&[0x61, 0, 0xdd, 0x04, 0x21, 0, ESCAPE, 4, 0x55, JUMP])
        .instrument(&[MARK, 0x01, 0, 0x00, JUMP])
        .instrument(&[MARK, 0x01, 0, 0xcc, JUMP])
        .ornament(&[MARK, 0, 0x60, 3, 7, REPEAT])
}

#[derive(Debug, PartialEq)]
pub struct Trace(Vec<Vec<String>>);

impl Trace {
    pub fn of(file: &SongFile) -> Self {
        let text = trace_any(&AnySong::parse(file).unwrap()).unwrap();
        Self(text.lines().map(|line| line.split(' ').map(String::from).collect()).collect())
    }

    /// The position and the number of each line, and its ticks.
    pub fn lines(&self) -> Vec<(usize, usize, usize)> {
        let number = |word: &String| word.parse().unwrap();
        let line =
            |ticks: &[Vec<String>]| (number(&ticks[0][0]), number(&ticks[0][1]), ticks.len());
        self.0.chunk_by(|_, next| next[2] != "0").map(line).collect()
    }

    /// A register's value on each tick.
    pub fn register(&self, register: u8) -> Vec<u8> {
        let column = rowlock_chips::saa1099::registers::SOUND.iter().position(|&r| r == register);
        self.0
            .iter()
            .map(|tick| u8::from_str_radix(&tick[3 + column.unwrap()], 16).unwrap())
            .collect()
    }

    /// The first channel's octave and frequency on each tick.
    pub fn pitches(&self) -> Vec<u16> {
        let pairs = self.register(0x10).into_iter().zip(self.register(0x08));
        pairs.map(|(octaves, frequency)| u16::from_be_bytes([octaves & 7, frequency])).collect()
    }
}
