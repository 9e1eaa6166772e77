/// A chip that songs can be played on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chip {
    Paula,
    X16,
    Saa1099,
}

impl Chip {
    pub const ALL: [Self; 3] = [Self::Paula, Self::X16, Self::Saa1099];

    pub fn name(self) -> &'static str {
        match self {
            Self::Paula => "Paula",
            Self::X16 => "X16",
            Self::Saa1099 => "SAA1099",
        }
    }
}

/// What a song can be written for. The sample mixer plays only its own songs, so it is no [`Chip`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnyChip {
    Paula,
    X16,
    Saa1099,
    /// The sample mixer, which plays XM, S3M and IT.
    Sampler,
}

impl AnyChip {
    pub fn name(self) -> &'static str {
        self.target().map_or("Sampler", Chip::name)
    }

    /// The chip by the name that other songs are played on it, if they can be.
    pub fn target(self) -> Option<Chip> {
        Chip::ALL.into_iter().find(|&chip| self == chip)
    }
}

impl From<Chip> for AnyChip {
    fn from(chip: Chip) -> Self {
        match chip {
            Chip::Paula => Self::Paula,
            Chip::X16 => Self::X16,
            Chip::Saa1099 => Self::Saa1099,
        }
    }
}

impl PartialEq<Chip> for AnyChip {
    fn eq(&self, chip: &Chip) -> bool {
        *self == Self::from(*chip)
    }
}
