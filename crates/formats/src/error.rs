use crate::text;

/// The advice for a recording or a MIDI file, which also marks it as not a song.
pub(crate) const NO_PATTERNS: &str = "put it on a track of your DAW instead";

/// Why a file did not load. Every message is one line.
#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("damaged {format} at byte {offset}: {cause}")]
    Malformed { format: &'static str, offset: usize, cause: String },
    #[error("bad {format} at line {line}, column {column}: {cause}")]
    Syntax { format: &'static str, line: usize, column: usize, cause: String },
    /// A valid file that needs a feature that Rowlock lacks.
    #[error("{0}")]
    Unsupported(String),
    #[error("{what} is over the limit of {limit}")]
    OverLimit { what: &'static str, limit: String },
    #[error("not a song that Rowlock reads: {0}")]
    Unrecognised(String),
    /// A format that is known by name, and not played.
    #[error("this is {format}, which Rowlock does not read: {advice}")]
    Foreign { format: &'static str, advice: &'static str },
    #[error("{path} in the archive: {error}")]
    InArchive { path: String, error: Box<LoadError> },
}

impl LoadError {
    /// Whether the file is not a song at all, such as a readme or a recording. A folder search
    /// skips those, and reports other errors.
    pub fn is_no_song(&self) -> bool {
        matches!(self, Self::Unrecognised(_) | Self::Foreign { advice: NO_PATTERNS, .. })
    }

    pub(crate) fn damaged(format: &'static str, offset: usize, cause: impl ToString) -> Self {
        Self::Malformed { format, offset, cause: text::printable(&cause.to_string()) }
    }

    /// Adds an encoding warning to a syntax error: in Asian code pages, a character can end in `\`.
    pub(crate) fn noting_encoding(mut self, text: &[u8]) -> Self {
        if let (Self::Syntax { cause, .. }, Some(guess)) = (&mut self, text::guess_warning(text)) {
            *cause = format!("{cause} ({guess})");
        }
        self
    }

    /// `limit` is in bytes, and must be a whole number of mebibytes.
    pub(crate) fn too_large(what: &'static str, limit: usize) -> Self {
        Self::OverLimit { what, limit: format!("{} MiB", limit >> 20) }
    }
}
