use super::Timeline;
use crate::Voice;

/// The bus of each instrument, which is its own number. An instrument that is never audible can still
/// carry the filter's ringing from the note before it, so it shares that note's bus.
pub struct InstrumentBuses([u8; 256]);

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
        Self(buses.map(|bus| bus.or(first).unwrap_or(0)))
    }

    pub fn of_voice(&self, voice: Voice) -> usize {
        self.0[usize::from(voice.instrument)].into()
    }

    /// The highest bus in use.
    pub fn last(&self) -> usize {
        self.0.into_iter().max().unwrap_or(0).into()
    }
}
