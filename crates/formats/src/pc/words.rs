//! Plain words for the effects that the formats share.

use crate::sheet::or_last;

/// A slide that rises by its first digit, or else falls by its second.
pub(crate) fn slide(what: &str, [up, down]: [&str; 2], value: u8) -> String {
    match (value >> 4, value & 15) {
        (0, 0) => format!("slide the {what} as before"),
        (0, by) => format!("{what} {down} {by} per tick"),
        (by, _) => format!("{what} {up} {by} per tick"),
    }
}

/// Vibrato, tremolo or panbrello.
pub(crate) fn oscillation(what: &str, speed: u8, depth: u8) -> String {
    format!("{what}, speed {}, depth {}", or_last(speed), or_last(depth))
}

/// `names` are the format's four waves, and the next bit keeps a wave's phase through notes.
pub(crate) fn wave(what: &str, names: [&str; 4], shape: u8) -> String {
    let kept = if shape & 4 == 0 { "" } else { ", running on through notes" };
    format!("{what} wave: {}{kept}", names[usize::from(shape & 3)])
}

/// What a retrigger's first digit does to the volume each time.
pub(crate) fn volume_change(change: u8) -> String {
    match change {
        1..=5 => format!("volume down {}", 1 << (change - 1)),
        6 => "volume times 2/3".into(),
        7 => "volume halved".into(),
        9..=13 => format!("volume up {}", 1 << (change - 9)),
        14 => "volume times 3/2".into(),
        15 => "volume doubled".into(),
        _ => "volume unchanged".into(),
    }
}

pub(crate) fn on_or_off(is_on: bool) -> &'static str {
    if is_on { "on" } else { "off" }
}
