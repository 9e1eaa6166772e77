//! Plays sounds on X16s, with the PSG, the YM2151 and PCM.

use std::sync::Arc;

use rowlock_engines::x16::{CHANNELS, Writes, X16Score};
use rowlock_engines::{Chip, Ensemble, Member};
use rowlock_formats::LoadError;
use rowlock_timeline::Timeline;

use super::bank::VoiceBank;
use super::fitting::Fitting;
use crate::song::{Palette, Tick};
use crate::target::{Performer, TranslatedScore, VoicedSound};

pub struct X16Performer {
    bank: VoiceBank,
    boards: Vec<Writes>,
    fitting: Option<Fitting>,
}

impl X16Performer {
    pub fn new(bank: VoiceBank, fitting: Option<Fitting>) -> Self {
        let boards = bank.owners.iter().map(|_| Writes::default()).collect();
        Self { bank, boards, fitting }
    }
}

impl Performer for X16Performer {
    fn play(&mut self, palette: &Palette, tick: Tick, sounds: &[VoicedSound]) {
        let (Self { bank, boards, fitting }, spectra) = (self, &palette.spectra);
        let sounds =
            fitting.as_mut().map_or(sounds, |it| it.fit(tick, sounds, &bank.lanes, spectra));
        if tick.restates {
            bank.forget();
        }
        bank.tick(sounds, spectra, &mut |board, write| boards[board].push(write));
        boards.iter_mut().for_each(Writes::end_tick);
        for (VoicedSound { sound, .. }, lane) in sounds.iter().zip(&bank.lanes) {
            if let (Some(playing), Some((_, pcm))) = (sound.sample, &lane.pcm) {
                let gains = pcm.gains().map(|gain| gain / bank.gain);
                bank.peak.add_sample(&palette.samples[playing.index], playing, tick.seconds, gains);
            }
        }
        bank.peak.end_tick([0.0; 2]);
    }

    fn finish(
        self: Box<Self>,
        palette: &Palette,
        timeline: &Timeline,
    ) -> Result<TranslatedScore, LoadError> {
        let Self { bank, boards, fitting } = *self;
        let member = |(writes, owners): (Writes, &[Option<usize>; CHANNELS])| {
            let scale = bank.pcm_volumes.scale;
            let pcm = owners[CHANNELS - 1].and_then(|lane| bank.lanes[lane].pcm.as_ref());
            let samples = pcm.map(|(_, voice)| voice.samples(palette, scale)).unwrap_or_default();
            let score = Arc::new(X16Score::sparse(writes, samples, timeline));
            Member { score, owners: owners.into() }
        };
        let members = boards.into_iter().zip(&bank.owners).map(member).collect();
        Ok(TranslatedScore {
            score: Ensemble::new(Chip::X16, members, bank.gain, bank.peak.peaks(1.0)),
            warning: fitting.and_then(|fitting| fitting.warning()),
        })
    }
}
