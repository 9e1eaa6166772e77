//! The tables for PSG instruments, FM patches, envelopes and macros.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::RangeInclusive;

use super::super::{
    Bank, ChannelKind, Envelope, FmPatch, Lfo, Operator, PsgInstrument, Sides, Wave, opm,
};
use super::attachments::Attachments;
use super::node::{Node, Result};
use super::rows;
use crate::LoadError;

const MAX_STEPS: usize = 256;
const MAX_MACRO_EFFECTS: usize = 8;
/// The range stops short of `FF`, which marks an empty instrument column.
const INSTRUMENTS: RangeInclusive<u8> = 0..=0xfe;
const LEVELS: RangeInclusive<f64> = 0.0..=63.0;
const SEMITONES: RangeInclusive<f64> = -127.0..=127.0;
const WAVES: [(&str, Wave); 4] = [
    ("pulse", Wave::Pulse),
    ("saw", Wave::Saw),
    ("triangle", Wave::Triangle),
    ("noise", Wave::Noise),
];
const LFO_WAVES: [(&str, u8); 4] = [("saw", 0), ("square", 1), ("triangle", 2), ("noise", 3)];
const SIDES: [(&str, Sides); 3] =
    [("both", Sides::Both), ("left", Sides::Left), ("right", Sides::Right)];
const OPERATORS: [&str; 4] = ["m1", "c1", "m2", "c2"];

/// Adds the song's definitions to the bank, replacing any with the same number.
pub(super) fn add(bank: &mut Bank, top: Node, attachments: Attachments) -> Result<()> {
    let mut opm_banks = OpmBanks { attachments, read: BTreeMap::new() };
    if let Some(path) = top.get("fm_bank") {
        bank.fm.extend(opm_banks.get(path)?.clone());
    }
    bank.psg.extend(numbered(top, "psg", INSTRUMENTS, psg)?);
    bank.fm.extend(numbered(top, "fm", INSTRUMENTS, |node| fm(node, &mut opm_banks))?);
    bank.envelopes.extend(numbered(top, "envelope", 1..=0xf, |node| envelope(node, &SEMITONES))?);
    let macros = numbered(top, "macro", 0..=0xff, |node| {
        node.items(MAX_MACRO_EFFECTS)?.into_iter().map(|item| macro_effect(item, bank)).collect()
    })?;
    bank.macros.extend(macros);
    Ok(())
}

/// Reads a section whose keys are hexadecimal, as the patterns write them.
fn numbered<T>(
    top: Node,
    section: &str,
    range: RangeInclusive<u8>,
    mut read: impl FnMut(Node) -> Result<T>,
) -> Result<BTreeMap<u8, T>> {
    let mut all = BTreeMap::new();
    for node in top.section(section)? {
        let number = rows::hex(node.key).filter(|number| range.contains(number));
        let number = number.ok_or_else(|| {
            let (first, last) = (range.start(), range.end());
            node.key_error(format!("`{}` must be hexadecimal, {first:02X} to {last:02X}", node.key))
        })?;
        if all.insert(number, read(node)?).is_some() {
            return Err(node.key_error(format!("{section} {number:02X} is defined twice")));
        }
    }
    Ok(all)
}

fn psg(node: Node) -> Result<PsgInstrument> {
    node.allow(&["name", "wave", "volume", "width", "pitch", "release"])?;
    let waves = |node: Node| node.items(MAX_STEPS)?.iter().map(|one| one.choice(&WAVES)).collect();
    Ok(PsgInstrument {
        name: node.read("name", Node::name)?.unwrap_or_default(),
        waves: node.read("wave", waves)?.unwrap_or_else(|| vec![Wave::Pulse]),
        envelopes: envelopes(node, "width")?,
        release: node.byte("release", u8::MAX)?.unwrap_or(0),
    })
}

fn envelopes(node: Node, width: &str) -> Result<[Option<Envelope>; 3]> {
    let read = |key, range| node.read(key, |node| envelope(node, range));
    Ok([read("volume", &LEVELS)?, read(width, &LEVELS)?, read("pitch", &SEMITONES)?])
}

fn envelope(node: Node, range: &RangeInclusive<f64>) -> Result<Envelope> {
    let mut list = node;
    if node.is_table() {
        node.allow(&["steps", "loop", "ping_pong", "ticks"])?;
        list = node.require("steps")?;
    }
    let step = |step: &Node| Ok((step.number(range)? * 256.0).round() as i16);
    let mut steps: Vec<i16> = list.items(MAX_STEPS)?.iter().map(step).collect::<Result<_>>()?;
    let loop_start = node.read("loop", |node| node.loop_start(steps.len()))?.flatten();
    if node.read("ping_pong", Node::flag)? == Some(true) {
        let start = loop_start.ok_or_else(|| node.error("`ping_pong` needs a `loop`"))?;
        let back: Vec<_> = steps[start + 1..].iter().rev().skip(1).copied().collect();
        steps.extend(back);
    }
    let ticks_per_step = node.read("ticks", |node| node.integer(1..=255))?.unwrap_or(1);
    Ok(Envelope { steps, loop_start, ticks_per_step })
}

fn macro_effect(item: Node, bank: &Bank) -> Result<[u8; 2]> {
    match item.string()? {
        call if call.starts_with(['M', 'm']) => Err(item.error("a macro cannot call a macro")),
        // A macro has no channel yet, but the PSG takes every effect number that FM does.
        word => rows::effect(word, ChannelKind::Psg, bank).map_err(|cause| item.error(cause)),
    }
}

fn fm(node: Node, opm_banks: &mut OpmBanks) -> Result<FmPatch> {
    let shared = ["name", "pan", "volume", "brightness", "pitch", "bank"];
    let mut patch = if let Some(path) = node.get("bank") {
        node.allow(&[&shared[..], &["patch"]].concat())?;
        pick(node.require("patch")?, opm_banks.get(path)?)?
    } else {
        let own = ["algorithm", "feedback", "ams", "pms", "lfo", "noise"];
        node.allow(&[&shared[..], &own, &OPERATORS].concat())?;
        inline_patch(node)?
    };
    patch.name = node.read("name", Node::name)?.unwrap_or(patch.name);
    patch.sides = node.read("pan", |node| node.choice(&SIDES))?.unwrap_or_default();
    patch.envelopes = envelopes(node, "brightness")?;
    Ok(patch)
}

/// Finds a patch by its number or its name.
fn pick(which: Node, patches: &BTreeMap<u8, FmPatch>) -> Result<FmPatch> {
    let found = match which.string() {
        Ok(name) => patches.values().find(|patch| patch.name == name),
        Err(_) => patches.get(&which.integer(INSTRUMENTS)?),
    };
    found.cloned().ok_or_else(|| which.error("the bank has no such patch"))
}

fn inline_patch(node: Node) -> Result<FmPatch> {
    let mut operators = [Operator::default(); 4];
    for (slot, key) in operators.iter_mut().zip(OPERATORS) {
        *slot = node.read(key, operator)?.unwrap_or(Operator { tl: 127, rr: 15, ..*slot });
    }
    if !operators.iter().any(|operator| operator.enabled) {
        return Err(node.key_error("a patch needs a `bank`, or operators: m1, c1, m2 or c2"));
    }
    Ok(FmPatch {
        algorithm: node.require("algorithm")?.integer(0..=7)?,
        feedback: node.byte("feedback", 7)?.unwrap_or(0),
        operators,
        am_sensitivity: node.byte("ams", 3)?.unwrap_or(0),
        pm_sensitivity: node.byte("pms", 7)?.unwrap_or(0),
        lfo: node.read("lfo", lfo)?,
        noise: node.byte("noise", 31)?,
        ..FmPatch::default()
    })
}

fn operator(node: Node) -> Result<Operator> {
    node.allow(&[&Operator::FIELDS.map(|(key, ..)| key)[..], &["am"]].concat())?;
    let mut values = [0; 10];
    for (value, (key, most, default)) in values.iter_mut().zip(Operator::FIELDS) {
        *value = node.byte(key, most)?.unwrap_or(default);
    }
    Ok(Operator::new(values, node.read("am", Node::flag)?.unwrap_or(false)))
}

fn lfo(node: Node) -> Result<Lfo> {
    node.allow(&["rate", "amd", "pmd", "wave"])?;
    Ok(Lfo {
        rate: node.require("rate")?.integer(0..=255)?,
        am_depth: node.byte("amd", 127)?.unwrap_or(0),
        pm_depth: node.byte("pmd", 127)?.unwrap_or(0),
        wave: node.read("wave", |node| node.choice(&LFO_WAVES))?.unwrap_or(2),
    })
}

/// The song's `.opm` files, each parsed once.
struct OpmBanks<'a> {
    attachments: Attachments<'a>,
    read: BTreeMap<String, BTreeMap<u8, FmPatch>>,
}

impl OpmBanks<'_> {
    fn get(&mut self, path: Node) -> Result<&BTreeMap<u8, FmPatch>> {
        let name = path.name()?;
        let with_name = |error| match error {
            LoadError::Syntax { format, line, column, cause } => {
                LoadError::Syntax { format, line, column, cause: format!("{name}: {cause}") }
            }
            error => path.error(format!("{name}: {error}")),
        };
        Ok(match self.read.entry(path.string()?.into()) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                entry.insert(opm::read(self.attachments.get(path)?).map_err(with_name)?)
            }
        })
    }
}
