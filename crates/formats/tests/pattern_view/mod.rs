//! Reads a pattern view back as text.

use rowlock_formats::sheet::{Sheet, Spot};

/// A row of the first order's first channel, with dots for its empty fields.
pub fn row_text(sheet: &dyn Sheet, row: usize) -> String {
    let fields = sheet.columns(0).iter().enumerate().map(|(column, about)| {
        let field = sheet.field(Spot { order: 0, row, channel: 0, column });
        field.map_or(".".repeat(about.width.into()), |field| field.text().into())
    });
    fields.collect::<Vec<_>>().join(" ")
}
