use rowlock_engines::sampler::VolumeShape;
use rowlock_formats::pc::{Envelope, Span};

/// How keys play an instrument, where ticks last `tick_seconds`. `fade` is the share of its level
/// that a released note loses on each.
pub fn volume_shape(envelope: &Envelope, fade: f32, tick_seconds: f64) -> VolumeShape {
    let (tick, mut latest) = (tick_seconds as f32, 0);
    let points = envelope.points.iter().filter(|_| envelope.is_on).map(|point| {
        latest = point.tick.max(latest);
        (f32::from(latest) * tick, f32::from(point.value.clamp(0, 64)) / 64.0)
    });
    let points: Vec<_> = points.collect();
    let time = |point: u8| points.get(usize::from(point)).map(|point| point.0);
    let times = |span: Option<Span>| span.and_then(|span| time(span.first).zip(time(span.last)));
    let (sustain, repeat) = (times(envelope.sustain), times(envelope.repeat));
    VolumeShape { points, sustain, repeat, fade: fade / tick }
}
