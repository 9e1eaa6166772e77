//! Source text, whose errors give a line and a column.

use std::fmt::Display;

use crate::text::without_padding;
use crate::{LoadError, text};

/// The size is limited because parsing takes many times a text's size in memory.
const MAX_TEXT_BYTES: usize = 2 << 20;
/// Messages are cut to this length, because they quote words that can be of any length.
const MAX_CAUSE_CHARACTERS: usize = 240;

pub(super) struct Source {
    format: &'static str,
    /// Lines end in `\n` alone.
    pub text: String,
}

impl Source {
    pub fn new(format: &'static str, bytes: &[u8]) -> Result<Self, LoadError> {
        if without_padding(bytes).len() > MAX_TEXT_BYTES {
            return Err(LoadError::too_large("the size of a song file or bank", MAX_TEXT_BYTES));
        }
        // Editors and web pages leave no-break spaces behind.
        let text = text::document(bytes).replace("\r\n", "\n");
        Ok(Self { format, text: text.replace('\r', "\n").replace('\u{a0}', " ") })
    }

    pub fn error(&self, offset: usize, cause: impl Display) -> LoadError {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        let cause: String = cause.to_string().chars().take(MAX_CAUSE_CHARACTERS).collect();
        LoadError::Syntax {
            format: self.format,
            line: before.split('\n').count(),
            column: before.chars().rev().take_while(|&c| c != '\n').count() + 1,
            cause: text::printable(&cause),
        }
    }

    /// An error at `part`, which must be a slice of the text.
    pub fn error_at(&self, part: &str, cause: impl Display) -> LoadError {
        self.error(part.as_ptr().addr() - self.text.as_ptr().addr(), cause)
    }
}
