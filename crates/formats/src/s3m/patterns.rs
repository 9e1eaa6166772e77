use super::Header;

pub const ROWS: usize = 64;
/// The bits of a cell's first byte that say which fields follow. The rest are its channel.
pub(super) const HAS_NOTE: u8 = 0x20;
pub(super) const HAS_VOLUME: u8 = 0x40;
pub(super) const HAS_EFFECT: u8 = 0x80;
pub(super) const CUT: u8 = 254;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Note {
    #[default]
    None,
    /// Semitones from `C-0`.
    Play(u8),
    Cut,
}

/// One channel of one row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell {
    pub note: Note,
    /// The sample's number, or zero.
    pub instrument: u8,
    /// 0 to 64.
    pub volume: Option<u8>,
    /// 0 to 64. ModPlug stores it in place of a volume.
    pub pan: Option<u8>,
    /// 1 is `A`, and zero is none.
    pub command: u8,
    pub parameter: u8,
}

pub(super) fn read(header: &Header, warnings: &mut Vec<String>) -> Vec<Vec<Cell>> {
    let channels = header.channels().len();
    let mut short = Vec::new();
    let read = |(number, &at): (usize, &usize)| {
        let mut cells = vec![Cell::default(); ROWS * channels];
        // The stored length is skipped, as some files have it wrong. Offset 0 is an empty pattern.
        if at != 0 && unpack(header.bytes.rest(at + 2), &mut cells).is_none() {
            short.push(number.to_string());
        }
        cells
    };
    let patterns = header.patterns.iter().enumerate().map(read).collect();
    if !short.is_empty() {
        let (size, numbers) = (header.bytes.0.len(), short.join(", "));
        warnings
            .push(format!("the file ends at byte {size}, before the end of patterns {numbers}"));
    }
    patterns
}

/// `None` if the data ends before the last row does.
fn unpack(data: &[u8], cells: &mut [Cell]) -> Option<()> {
    // A whole pattern is at most 12 KiB, so a run of damage cannot make each one read the file.
    let mut bytes = data.iter().copied().take(usize::from(u16::MAX));
    for row in cells.chunks_exact_mut(cells.len() / ROWS) {
        while let mask @ 1.. = bytes.next()? {
            let mut unused = Cell::default();
            let cell = row.get_mut(usize::from(mask & 31)).unwrap_or(&mut unused);
            if mask & HAS_NOTE != 0 {
                (cell.note, cell.instrument) = (note(bytes.next()?), bytes.next()?);
            }
            if mask & HAS_VOLUME != 0 {
                match bytes.next()? {
                    pan @ 128..=192 => cell.pan = Some(pan - 128),
                    255 => {}
                    volume => cell.volume = Some(volume.min(64)),
                }
            }
            if mask & HAS_EFFECT != 0 {
                (cell.command, cell.parameter) = (bytes.next()?, bytes.next()?);
            }
        }
    }
    Some(())
}

/// A note is stored as an octave and a semitone.
fn note(byte: u8) -> Note {
    match byte {
        ..0xf0 => Note::Play((12 * (byte >> 4) + (byte & 15)).min(107)),
        CUT => Note::Cut,
        _ => Note::None,
    }
}
