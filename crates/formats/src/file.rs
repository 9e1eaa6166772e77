use std::collections::BTreeMap;

use crate::unpack;

/// The extensions of files that accompany a song and can share its name, as in `mod.name.txt`.
const COMPANIONS: [&str; 12] =
    ["as", "diz", "doc", "gif", "iff", "info", "jpg", "nfo", "nt", "png", "readme", "txt"];

/// All the bytes that a song needs, so that it can be stored and reopened without a disk.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SongFile {
    /// The file's name, without its folder.
    pub name: String,
    pub bytes: Vec<u8>,
    /// The files that the song refers to, by the path that it gives them.
    pub attachments: BTreeMap<String, Vec<u8>>,
}

impl SongFile {
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: bytes.into(), attachments: BTreeMap::new() }
    }

    /// Returns the file that was packed into this one, given its unpacked `bytes`.
    pub(crate) fn unpacked(&self, bytes: Vec<u8>) -> Self {
        let name = unpack::inner_name(&self.name).into();
        Self { name, bytes, attachments: self.attachments.clone() }
    }

    /// Whether the name marks the file as `kind`: `song.kind` or, the Amiga way, `kind.song`.
    pub fn is_named(&self, kind: &str) -> bool {
        let name = self.name.to_ascii_lowercase();
        let (Some((first, _)), Some((_, last))) = (name.split_once('.'), name.rsplit_once('.'))
        else {
            return false;
        };
        last == kind || (first == kind && !COMPANIONS.contains(&last))
    }
}
