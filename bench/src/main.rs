//! Times Rowlock beside other players: `rowlock-bench REFERENCE [WORDS]`. With `WORDS`, only the
//! rows whose names hold them are measured.

mod aliasing;
mod blocks;
mod host;
mod loading;
mod peers;
mod sampled;
mod songs;
mod table;
mod throughput;

use std::path::PathBuf;

use anyhow::{Context, Result};

use songs::Songs;
use table::Table;

fn main() -> Result<()> {
    let mut arguments = std::env::args_os().skip(1);
    let reference = arguments.next().context("usage: rowlock-bench REFERENCE [WORDS]")?;
    let songs = Songs::read(&PathBuf::from(reference))?;
    let mut table = Table::begin(arguments.next().unwrap_or_default().to_string_lossy().into());
    throughput::measure(&songs, &mut table)?;
    sampled::measure(&songs, &mut table)?;
    aliasing::measure(&mut table)?;
    loading::measure(&songs, &mut table)?;
    blocks::measure(&songs, &mut table)?;
    table.end()
}
