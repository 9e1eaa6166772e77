/// One of the PSG's or the YM2151's voices, numbered on through the boards. Each has only a switch
/// for each side, so a sound that is panned in between takes two, one for each side.
#[derive(Clone, Copy)]
pub struct StereoVoice {
    pub first: usize,
    pub paired: bool,
}

impl StereoVoice {
    const LEFT: u8 = 0x40;
    const RIGHT: u8 = 0x80;

    /// Whether a sound needs a pair.
    pub fn is_between(pan: [f32; 2]) -> bool {
        (0.12..0.8).contains(&pan[0].min(pan[1]))
    }

    /// An amplitude on the left and the right, as these side bits switch it.
    pub fn on_sides(sides: u8, amplitude: f32) -> [f32; 2] {
        [Self::LEFT, Self::RIGHT].map(|side| if sides & side != 0 { amplitude } else { 0.0 })
    }

    /// Each voice's number, its side bits and its share of the level.
    pub fn voices(self, pan: [f32; 2]) -> impl Iterator<Item = (usize, u8, f32)> {
        let alone = match pan {
            [left, _] if left < 0.5 => (Self::RIGHT, 1.0),
            [_, right] if right < 0.5 => (Self::LEFT, 1.0),
            [left, right] => (Self::LEFT | Self::RIGHT, (left + right) / 2.0),
        };
        (0..1 + usize::from(self.paired)).map(move |side| match self.paired {
            true => (self.first + side, [Self::LEFT, Self::RIGHT][side], pan[side]),
            false => (self.first, alone.0, alone.1),
        })
    }
}
