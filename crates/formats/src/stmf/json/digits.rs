//! The entries of samples, ornaments, patterns and positions, which are short strings of digits.

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use crate::stmf::{HIGHEST_NOTE, Line, Part, SampleEntry, sides};

/// An entry that is stored as a string of digits.
pub trait Digits: Sized {
    const FORM: &str;
    fn parse(text: &str) -> Option<Self>;
}

pub struct DigitString<Entry>(pub Entry);

impl<'de, Entry: Digits> Deserialize<'de> for DigitString<Entry> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let text = String::deserialize(from)?;
        let wrong = || D::Error::custom(format!("\"{text:.20}\" is not {}", Entry::FORM));
        Entry::parse(text.trim()).map(Self).ok_or_else(wrong)
    }
}

fn digits(text: &str, at: std::ops::Range<usize>, radix: u32) -> Option<u8> {
    u8::from_str_radix(text.get(at)?, radix).ok()
}

impl Digits for SampleEntry {
    const FORM: &str = "a sample entry such as 1FF or 1FF-002";

    fn parse(text: &str) -> Option<Self> {
        let flags = digits(text, 0..1, 16)?;
        let shift = match text.get(3..)? {
            "" => 0,
            shift => i16::from_str_radix(shift, 16).ok()?,
        };
        let noise = (flags & 2 != 0).then_some(flags >> 2);
        Some(Self { level: sides(digits(text, 1..3, 16)?), tone: flags & 1 != 0, noise, shift })
    }
}

impl Digits for i8 {
    const FORM: &str = "an ornament entry such as +12";

    fn parse(text: &str) -> Option<Self> {
        text.parse().ok()
    }
}

impl Digits for Line {
    const FORM: &str = "a pattern line such as 4612FFA21, with a note up to 96";

    fn parse(text: &str) -> Option<Self> {
        let release = text.starts_with("--");
        let line = Self {
            note: if release { 0 } else { digits(text, 0..2, 10)? },
            release,
            sample: digits(text, 2..3, 32)?,
            ornament: match text.get(3..4)? {
                "0" => None,
                "X" | "x" => Some(0),
                _ => Some(digits(text, 3..4, 16)?),
            },
            volume: sides(digits(text, 4..6, 16)?),
            command: digits(text, 6..7, 16)?,
            value: digits(text, 7..9, 16)?,
        };
        (text.len() == 9 && line.note <= HIGHEST_NOTE).then_some(line)
    }
}

impl Digits for Part {
    const FORM: &str = "a pattern and transpose such as 012 or 012-05";

    fn parse(text: &str) -> Option<Self> {
        let (pattern, transpose) =
            text.find(['+', '-']).map_or((text, "0"), |at| text.split_at(at));
        Some(Self { pattern: pattern.parse().ok()?, transpose: transpose.parse().ok()? })
    }
}
