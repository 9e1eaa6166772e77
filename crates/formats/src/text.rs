//! Turns the bytes that songs call text into strings that are safe to show.

use std::borrow::Cow;

/// Bytes 0x80 to 0xff on an IBM PC.
const CP437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»\
    ░▒▓│┤╡╢╖╕╣║╗╝╜╛┐└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀\
    αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■ ";
/// What Windows has at 0x80 to 0x9f, where Latin-1 has control characters.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
/// Disks and transfers fill a file's last block with zeros, and CP/M and DOS with Ctrl-Z.
const PADDING: [u8; 2] = [0, 0x1a];

pub(crate) fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| PADDING.contains(byte))
}

/// Strips trailing padding. Real data can look the same, so a format may need some of it back.
pub(crate) fn without_padding(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|byte| !PADDING.contains(byte)).map_or(0, |last| last + 1)]
}

/// Replaces terminal and text-direction control characters with spaces, and trims the end.
pub fn printable(text: &str) -> String {
    let is_control =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(is_control, " ").trim_end().into()
}

/// Reads a name from a binary file, up to its first NUL: as UTF-8, CP437 or Latin-1.
pub(crate) fn name(field: &[u8]) -> String {
    names(&[field]).concat()
}

/// Reads the names of one song together, because they share one character set to detect.
pub(crate) fn names(fields: &[&[u8]]) -> Vec<String> {
    let fields =
        fields.iter().map(|field| field.split(|&byte| byte == 0).next().unwrap_or_default());
    let is_dos = fields.clone().any(|field| utf8(field).is_none() && shows_cp437(field));
    let character = |&byte: &u8| match byte.checked_sub(0x80) {
        Some(index) if is_dos => CP437.chars().nth(index.into()).unwrap_or(' '),
        _ => latin1(byte),
    };
    let read = |field: &[u8]| match utf8(field) {
        Some(text) if !is_dos => printable(text),
        _ => printable(&field.iter().map(character).collect::<String>()),
    };
    fields.map(read).collect()
}

/// Decodes UTF-8, allowing for a fixed-size field that ends in the middle of a character.
fn utf8(field: &[u8]) -> Option<&str> {
    match str::from_utf8(field) {
        Ok(text) => Some(text),
        Err(error) => str::from_utf8(&field[..error.valid_up_to()])
            .ok()
            .filter(|text| error.error_len().is_none() && !text.is_ascii()),
    }
}

/// Whether there are accented letters where Latin-1 has none, or lines and blocks of DOS art.
fn shows_cp437(field: &[u8]) -> bool {
    let is_letter = |at: Option<usize>| {
        at.and_then(|at| field.get(at)).is_some_and(|byte| byte.is_ascii_lowercase())
    };
    let is_accent = |(at, byte): (usize, &u8)| match byte {
        // These are more often Windows' apostrophe, and the start of an Amiga's escape sequence.
        0x92 | 0x9b => false,
        0x80..=0x9f => true,
        0xa1..=0xa4 => is_letter(at.checked_sub(1)) && is_letter(Some(at + 1)),
        _ => false,
    };
    let is_art = |byte: &u8| matches!(byte, 0xb0..=0xb2 | 0xc4 | 0xcd | 0xdb..=0xdf);
    // Amiga art has rows of degree signs.
    let is_drawing = |run: &[u8]| run.iter().all(is_art) && run != [0xb0; 3];
    field.iter().enumerate().any(is_accent) || field.windows(3).any(is_drawing)
}

fn latin1(byte: u8) -> char {
    let windows = byte.checked_sub(0x80).filter(|&index| index < 0x20);
    windows.and_then(|index| WINDOWS_1252.chars().nth(index.into())).unwrap_or(byte.into())
}

/// Reads a text file without its padding: UTF-8 or UTF-16, with or without a byte-order mark. Each
/// byte that is not UTF-8 is read as Latin-1, so that the text around it survives.
pub(crate) fn document(bytes: &[u8]) -> Cow<'_, str> {
    let content = without_padding(bytes);
    let utf16 = |start: usize, unit: fn([u8; 2]) -> u16| {
        let end = content.len().next_multiple_of(2).min(bytes.len());
        let units = bytes[start..end].as_chunks().0.iter().copied().map(unit);
        char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    match content {
        [0xef, 0xbb, 0xbf, rest @ ..] => utf8_or_latin1(rest),
        [0xff, 0xfe, ..] => utf16(2, u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(2, u16::from_be_bytes),
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => utf16(0, u16::from_le_bytes),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => utf16(0, u16::from_be_bytes),
        _ => utf8_or_latin1(content),
    }
}

/// A warning if [`document`] has to guess at some of the bytes.
pub(crate) fn guess_warning(bytes: &[u8]) -> Option<String> {
    let content = without_padding(bytes);
    // Text with zeros is taken for UTF-16, which has one in each ASCII character.
    let offset = str::from_utf8(content).err().filter(|_| !content.contains(&0))?.valid_up_to();
    Some(format!("what is not UTF-8, from byte {offset} on, was read as Latin-1"))
}

fn utf8_or_latin1(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(latin1));
    }
    Cow::Owned(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_steer_a_terminal() {
        assert_eq!(name(b"a\x1b[2Jb\x07\x9b\0junk"), "a [2Jb ›");
        assert_eq!(printable("mod\u{202e}.exe"), "mod .exe");
    }

    #[test]
    fn names_are_latin_1_unless_they_are_utf_8() {
        assert_eq!(name(b"p\xe5"), "på");
        assert_eq!(name("på".as_bytes()), "på");
    }

    #[test]
    fn dos_names_are_told_by_their_accents_or_their_art() {
        assert_eq!((CP437.chars().count(), WINDOWS_1252.chars().count()), (128, 32));
        let cases: [(&[u8], &str); 7] = [
            (b"f\x81r dich", "für dich"),
            (b"ma\xa4ana", "mañana"),
            (b"\xb0\xb1\xb2 hi \xfe", "░▒▓ hi ■"),
            (b"P\xc4\xc4 \xc5\xc4\xd6", "PÄÄ ÅÄÖ"),
            (b"\xb0\xb0\xb0 \xa9 1992", "°°° © 1992"),
            (b"don\x92t", "don’t"),
            (b"\xc3\xa5\xc3", "å"),
        ];
        for (bytes, text) in cases {
            assert_eq!(name(bytes), text);
        }
        assert_eq!(names(&[b"gru\xe1", b"sch\x94n"]), ["gruß", "schön"]);
    }

    #[test]
    fn a_stray_byte_spoils_nothing_else() {
        assert_eq!(document(b"s\xc3\xb8t \xe9 \xe6\xbd\xae"), "søt é 潮");
    }

    #[test]
    fn documents_read_alike_in_every_encoding() {
        let little = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for text in ["{\"é\"}", "\u{feff}{\"é\"}"] {
            for bytes in [text.as_bytes().to_vec(), little(text), big(text)] {
                assert_eq!(document(&bytes), "{\"é\"}");
                for padding in [&b"\0\0\0"[..], b"\x1a\x1a\x1a\x1a", b"\x1a\0"] {
                    assert_eq!(document(&[&bytes, padding].concat()), "{\"é\"}");
                }
            }
        }
    }
}
