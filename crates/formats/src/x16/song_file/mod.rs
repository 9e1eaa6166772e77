//! The song file: TOML that gives patterns a title, an order and their sounds.

mod attachments;
mod instruments;
mod node;
mod rows;
mod samples;

use std::collections::BTreeMap;
use std::sync::LazyLock;

pub(crate) use attachments::read_attachments;

use super::effect::MIN_TEMPO;
use super::source::Source;
use super::{Bank, MAX_ORDERS, Song, bare, drums};
use crate::{LoadError, SongFile, text};
use attachments::Attachments;
use node::{Node, Result};

const FORMAT: &str = "song file";
/// The key that marks a song file. Its value is the version.
const MARK: &str = "rowlock";
const VERSION: i64 = 1;
const KEYS: [&str; 15] = [
    MARK,
    "title",
    "author",
    "speed",
    "tempo",
    "order",
    "loop",
    "pattern_file",
    "fm_bank",
    "psg",
    "fm",
    "sample",
    "envelope",
    "macro",
    "pattern",
];

/// The bank that every song starts from. Its instruments are written in the song file's syntax.
pub(super) static BUILT_IN_BANK: LazyLock<Bank> = LazyLock::new(|| {
    let (samples, keys) = drums::kit();
    let mut bank = Bank { samples, keys, ..Bank::default() };
    let add = |top: Node| instruments::add(&mut bank, top, Attachments(&BTreeMap::new()));
    Source::new(FORMAT, include_bytes!("../bank.toml"))
        .and_then(|source| node::parse(&source, add))
        .expect("every test that loads a song parses the built-in bank");
    bank
});

pub(super) fn read(file: &SongFile) -> Option<Result<Song>> {
    open(file, |top| {
        let mut song = song(top, Attachments(&file.attachments))?;
        song.about.warnings.extend(text::guess_warning(&file.bytes));
        Ok(song)
    })
}

/// Explains that a TOML file lacks the mark, because the general message is about signatures.
pub(super) fn explain_unmarked(file: &SongFile) -> Option<LoadError> {
    let cause = format!("a song file needs the line `{MARK} = {VERSION}` above its first table");
    file.is_named("toml").then_some(LoadError::Unrecognised(cause))
}

/// Calls `read` with the top table, after checking the version. Returns `None` for other formats.
fn open<T>(file: &SongFile, read: impl FnOnce(Node) -> Result<T>) -> Option<Result<T>> {
    is_song_file(file).then(|| {
        node::parse(&Source::new(FORMAT, &file.bytes)?, |top| {
            // The version comes first, because a newer file will have keys that are unknown here.
            let mark = top.require(MARK)?;
            match mark.as_integer() {
                Some(VERSION) => top.allow(&KEYS).and_then(|()| read(top)),
                Some(newer) if newer > VERSION => Err(mark.error(format!(
                    "version {newer} needs a newer Rowlock; this one reads version {VERSION}"
                ))),
                _ => Err(mark.must_be(format!("the format's version, {VERSION}"))),
            }
        })
        .map_err(|error| error.noting_encoding(&file.bytes))
    })
}

/// Looks for the mark without parsing, so that a song with a syntax error is still known as one.
pub(crate) fn is_song_file(file: &SongFile) -> bool {
    let head = text::document(&file.bytes[..file.bytes.len().min(1 << 16)]);
    let is_table = |line: &str| line.starts_with('[');
    let mut lines = head.split(['\n', '\r']).map(str::trim).take_while(|line| !is_table(line));
    lines.any(|line| {
        line.split_once('=').is_some_and(|(key, _)| key.trim().trim_matches(['"', '\'']) == MARK)
    })
}

fn song(top: Node, attachments: Attachments) -> Result<Song> {
    let mut song = Song::new(&format!("song file {VERSION}"), &BUILT_IN_BANK, Vec::new());
    song.about.title = top.read("title", Node::name)?.unwrap_or_default();
    song.about.author = top.read("author", Node::name)?.unwrap_or_default();
    song.speed = top.byte("speed", u8::MAX)?.unwrap_or(song.speed);
    song.tempo = top.read("tempo", |node| node.integer(MIN_TEMPO..=255))?.unwrap_or(song.tempo);
    instruments::add(&mut song.bank, top, attachments)?;
    samples::add(&mut song.bank, top, attachments)?;

    let names = add_patterns(&mut song, top, attachments)?;
    song.orders = match top.get("order") {
        Some(order) => {
            let items = order.items(MAX_ORDERS)?;
            items.into_iter().map(|item| find_pattern(item, &names)).collect::<Result<_>>()?
        }
        None => (0..names.len()).collect(),
    };
    if let Some(node) = top.get("loop") {
        song.restart = node.loop_start(song.orders.len())?;
    }
    Ok(song)
}

/// Adds the patterns and returns their names. Those of a pattern file are named 0, 1, 2 and so on.
fn add_patterns(song: &mut Song, top: Node, attachments: Attachments) -> Result<Vec<String>> {
    if let Some(path) = top.get("pattern_file") {
        let name = path.name()?;
        let file = bare::read(attachments.get(path)?, &song.bank)
            .map_err(|error| path.error(format!("{name}: {error}")))?;
        song.patterns = file.patterns;
        song.about.warnings.extend(file.about.warnings.iter().map(|one| format!("{name}: {one}")));
    }
    let mut names: Vec<_> = (0..song.patterns.len()).map(|number| number.to_string()).collect();
    for node in top.section("pattern")? {
        if names.iter().any(|name| name == node.key) {
            return Err(node.key_error(format!("the pattern file has a pattern {}", node.key)));
        }
        if names.len() == MAX_ORDERS {
            return Err(node.key_error(format!("a song has at most {MAX_ORDERS} patterns")));
        }
        song.patterns.push(rows::pattern(node, &song.bank)?);
        names.push(node.key.into());
    }
    if names.is_empty() {
        return Err(top.error("the song needs a `pattern_file` or a `[pattern.NAME]` table"));
    }
    Ok(names)
}

fn find_pattern(item: Node, names: &[String]) -> Result<usize> {
    let name = match item.as_integer() {
        Some(number) => number.to_string(),
        None => item.string().map_err(|_| item.must_be("a list of patterns"))?.into(),
    };
    let index = names.iter().position(|known| *known == name);
    index.ok_or_else(|| item.error(format!("there is no pattern `{name}`")))
}
