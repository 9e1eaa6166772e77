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
