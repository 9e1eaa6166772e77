//! The flags that correct the beat map.

use clap::Args;
use rowlock_player::timeline::{BeatOptions, Place, TempoFactor};

#[derive(Args)]
#[command(next_help_heading = "Correcting the beat map")]
pub struct BeatArgs {
    /// Pad each pattern that ends inside a bar up to the bar line
    #[arg(long)]
    snap_to_bars: bool,
    /// The row that starts a bar, both from 0 [default: detected]
    #[arg(long, value_name = "ORDER:ROW", value_parser = place)]
    downbeat: Option<Place>,
    /// Count the song at half or double the tempo that is detected
    #[arg(long, value_name = "0.5|1|2", value_parser = tempo_factor)]
    tempo_factor: Option<TempoFactor>,
    /// The beats that an order lasts, in steps of 0.25
    #[arg(long, value_name = "ORDER=BEATS", value_delimiter = ',', value_parser = order_beats)]
    order_beats: Vec<(u16, f64)>,
}

impl BeatArgs {
    pub fn options(&self) -> BeatOptions {
        let mut options = BeatOptions::default();
        options.snap_to_bars = self.snap_to_bars;
        options.downbeat = self.downbeat;
        options.tempo_factor = self.tempo_factor.unwrap_or_default();
        options.order_beats.extend(self.order_beats.iter().copied());
        options
    }

    pub fn are_given(&self) -> bool {
        self.options() != BeatOptions::default()
    }
}

fn place(text: &str) -> Result<Place, &'static str> {
    let read = |(order, row): (&str, &str)| {
        Some(Place { order: order.trim().parse().ok()?, row: row.trim().parse().ok()? })
    };
    text.split_once(':').and_then(read).ok_or("expected an order and a row in decimal, such as 1:0")
}

fn tempo_factor(text: &str) -> Result<TempoFactor, &'static str> {
    text.parse().ok().and_then(TempoFactor::from_value).ok_or("expected 0.5, 1 or 2")
}

fn order_beats(text: &str) -> Result<(u16, f64), String> {
    let (order, beats) = text.split_once('=').ok_or("expected an order, = and its beats")?;
    let order = order.trim().parse().map_err(|_| "orders are whole numbers from 0")?;
    let (least, most) = BeatOptions::ORDER_BEATS.into_inner();
    let beats = beats.trim().parse().ok().filter(|&beats| BeatOptions::is_order_length(beats));
    Ok((order, beats.ok_or(format!("expected {least} to {most} beats, in steps of 0.25"))?))
}
