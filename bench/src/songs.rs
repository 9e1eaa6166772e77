//! The songs that are measured.

use std::path::Path;

use anyhow::{Context, Result};
use rowlock_formats::SongFile;
use rowlock_formats::protracker::{Draft, Sample};

pub struct Songs {
    pub four_channels: SongFile,
    pub eight_channels: SongFile,
    pub saa1099: SongFile,
    pub x16: SongFile,
    /// An S3M, an XM and an IT.
    pub sampled: [SongFile; 3],
}

impl Songs {
    pub fn read(reference: &Path) -> Result<Self> {
        let read = |name| {
            let path = reference.join(name);
            SongFile::read(&path).with_context(|| path.display().to_string())
        };
        Ok(Self {
            four_channels: read("mod/songs/libxmp/space_traveller_2.mod")?,
            eight_channels: read("mod/songs/libxmp/dammed_illusion.mod")?,
            saa1099: read("saa/demos/ENOLAGAY.stmf")?,
            x16: read("x16/songs/the-rain.zsm")?,
            sampled: [
                read("pc/songs/s3m/real/aqua.s3m")?,
                read("pc/songs/xm/real/tune-88dd0.xm")?,
                read("pc/songs/it/real/tune-dc21a.it")?,
            ],
        })
    }

    pub fn all(&self) -> [&SongFile; 4] {
        [&self.four_channels, &self.eight_channels, &self.saa1099, &self.x16]
    }
}

/// The worst case for a Paula seek: four notes held for ten minutes, with vibrato.
pub fn held_notes() -> SongFile {
    let saw = Sample { data: (-64..64).collect(), volume: 64, repeat: 0..128, finetune: 0 };
    let orders: Vec<u8> = (0..80).map(|order| u8::from(order > 0)).collect();
    let draft = Draft::new("", "M.K.").sample("", saw).pattern([["B-3 01"; 4].join("|")]);
    let draft = draft.pattern(vec![["... .. 448"; 4].join("|"); 64]).orders(&orders);
    SongFile::new("held notes", draft.to_bytes())
}
