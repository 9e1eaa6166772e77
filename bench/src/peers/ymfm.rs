//! ymfm playing the FM part of a ZSM, at the chip's own rate.

use anyhow::{Result, bail};
use rowlock_formats::zsm::Command;
use rowlock_formats::{AnySong, SongFile};
use rowlock_player::engine::x16::FM_CLOCK;
use ymfm_sys::{ChipPtr, ffi};

use crate::host::{BLOCK, RATE};
use crate::throughput::Renderer;

pub struct Ymfm {
    chip: ChipPtr,
    commands: std::vec::IntoIter<Command>,
    tick_rate: usize,
    ticks: usize,
    samples: usize,
    buffer: Vec<i32>,
    has_sounded: bool,
}

impl Ymfm {
    pub fn new(file: &SongFile) -> Result<Self> {
        let AnySong::Zsm(log) = AnySong::parse(file)? else { bail!("{} is not a ZSM", file.name) };
        Ok(Self {
            chip: ffi::create_chip(ffi::ChipType::Ym2151, FM_CLOCK),
            commands: log.commands.into_iter(),
            tick_rate: log.tick_rate.into(),
            ticks: 0,
            samples: 0,
            buffer: Vec::new(),
            has_sounded: false,
        })
    }
}

impl Renderer for Ymfm {
    fn render(&mut self, block: usize) {
        while self.ticks * RATE < (block + 1) * BLOCK * self.tick_rate {
            match self.commands.next() {
                Some(Command::Fm { register, value }) => {
                    self.chip.pin_mut().write(0, register);
                    self.chip.pin_mut().write(1, value);
                }
                Some(Command::Wait(ticks)) => {
                    self.ticks += usize::from(ticks);
                    let end = self.ticks * self.chip.sample_rate() as usize / self.tick_rate;
                    self.buffer.resize(2 * (end - self.samples), 0);
                    self.chip.pin_mut().generate(&mut self.buffer);
                    self.has_sounded |= self.buffer.first().is_some_and(|&sample| sample != 0);
                    self.samples = end;
                }
                Some(_) => {}
                None => return,
            }
        }
    }

    fn has_sounded(&self) -> bool {
        self.has_sounded
    }
}
