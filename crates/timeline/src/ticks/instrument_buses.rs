use super::Timeline;
use crate::Voice;

/// The bus of each instrument, which is its own number. An instrument that is never audible can still
/// carry the filter's ringing from the note before it, so it shares that note's bus.
pub struct InstrumentBuses {
    buses: [u8; 256],
    /// The place of each instrument that is audible among all that are.
    ranks: [Option<u8>; 256],
}

impl InstrumentBuses {
    pub fn of(timeline: &Timeline) -> Self {
        let (mut buses, mut first) = ([None; 256], None);
        // The instrument that each lane last sounded.
        let mut playing = vec![None; timeline.lanes()];
        for voices in timeline.voices.chunks(timeline.lanes()) {
            for (playing, voice) in playing.iter_mut().zip(voices) {
                let own = Some(voice.instrument);
                if *playing == own {
                    continue;
                }
                let bus = &mut buses[usize::from(voice.instrument)];
                if voice.is_audible() {
                    (*bus, *playing, first) = (own, own, first.or(own));
                } else if bus.is_none() {
                    *bus = *playing;
                }
            }
        }
        let mut ranks = [None; 256];
        let audible = (0..=u8::MAX).filter(|&number| buses[usize::from(number)] == Some(number));
        audible.zip(0..=u8::MAX).for_each(|(number, rank)| ranks[usize::from(number)] = Some(rank));
        Self { buses: buses.map(|bus| bus.or(first).unwrap_or(0)), ranks }
    }

    /// How many audible instruments have lower numbers, or `None` if this one is never audible.
    pub fn rank(&self, instrument: u8) -> Option<usize> {
        self.ranks[usize::from(instrument)].map(usize::from)
    }

    pub fn of_voice(&self, voice: Voice) -> usize {
        self.buses[usize::from(voice.instrument)].into()
    }

    /// The highest bus in use.
    pub fn last(&self) -> usize {
        self.buses.into_iter().max().unwrap_or(0).into()
    }
}
