use rowlock_formats::pc::{Envelope, Span};

/// A note's place in an envelope. Each tracker has its own rules for when it moves and loops.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EnvelopeCursor {
    pub tick: u16,
}

impl EnvelopeCursor {
    /// The height here, in the points' own units. It is level before the first point and after the
    /// last, and zero if there are none.
    pub fn value(self, envelope: &Envelope) -> f32 {
        let points = &envelope.points;
        match points.iter().position(|point| point.tick >= self.tick) {
            None => points.last().map_or(0.0, |last| last.value.into()),
            Some(0) => points[0].value.into(),
            Some(next) => {
                let (from, to) = (points[next - 1], points[next]);
                let share = f32::from(self.tick - from.tick) / f32::from(to.tick - from.tick);
                f32::from(from.value) + (f32::from(to.value) - f32::from(from.value)) * share
            }
        }
    }

    /// Moves on a tick. It stops just past the last point, so that a finished note's state repeats.
    pub fn advance(&mut self, envelope: &Envelope) {
        if !self.has_ended(envelope) {
            self.tick = self.tick.saturating_add(1);
        }
    }

    /// Whether it is past the last point.
    pub fn has_ended(self, envelope: &Envelope) -> bool {
        envelope.points.last().is_none_or(|last| self.tick > last.tick)
    }

    /// The ticks of a span's first and last points.
    pub fn ticks(envelope: &Envelope, span: Span) -> (u16, u16) {
        let tick = |point: u8| envelope.points.get(usize::from(point)).map_or(0, |at| at.tick);
        (tick(span.first), tick(span.last))
    }
}

#[cfg(test)]
mod tests {
    use rowlock_formats::pc::Point;

    use super::*;

    #[test]
    fn the_line_joins_the_points_and_is_level_outside_them() {
        let points = [(1, 8), (3, 16), (3, 64), (5, 0)].map(|(tick, value)| Point { tick, value });
        let envelope = Envelope { points: points.into(), ..Envelope::default() };
        let mut cursor = EnvelopeCursor::default();
        let values = [(); 8].map(|()| {
            let value = cursor.value(&envelope);
            cursor.advance(&envelope);
            value
        });
        assert_eq!(values, [8.0, 8.0, 12.0, 16.0, 32.0, 0.0, 0.0, 0.0]);
        assert_eq!(cursor.tick, 6);
    }
}
