use super::transport::{TimeBase, Transport};

/// Where on the host's time base the song starts. Hosts tell only the present metre and tempo, so
/// those last seen up to the start are kept: a later change must not move the song.
#[derive(Default)]
pub struct SongStart {
    known: Option<(u16, TimeBase)>,
    position: f64,
}

impl SongStart {
    pub fn position(
        &mut self,
        bars: u16,
        time_base: TimeBase,
        transport: &Transport,
        bpm: f64,
    ) -> f64 {
        let (now, per_beat) = match time_base {
            TimeBase::Beats => (transport.beats, 1.0),
            TimeBase::Seconds => (transport.seconds, 60.0 / bpm),
        };
        let is_before = now.is_some_and(|now| now < self.position - 0.01 * per_beat);
        if self.known != Some((bars, time_base)) || is_before {
            let beats = f64::from(bars) * transport.bar();
            self.position = match (time_base, transport.beats, now) {
                // Counting from the present beat leaves out the tempo changes that are already
                // past.
                (TimeBase::Seconds, Some(beat), Some(now)) if (0.0..beats).contains(&beat) => {
                    now + (beats - beat) * per_beat
                }
                _ => beats * per_beat,
            };
            self.known = Some((bars, time_base)).filter(|_| self.position.is_finite());
        }
        if self.known.is_some() { self.position } else { 0.0 }
    }
}
