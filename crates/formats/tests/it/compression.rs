use super::{parse, with_sample};

#[derive(Default)]
struct BitWriter(Vec<bool>);

impl BitWriter {
    fn put(&mut self, field: i32, width: i32) {
        self.0.extend((0..width).map(|bit| field >> bit & 1 != 0));
    }

    /// The bits as a block, after its length.
    fn block(&self) -> Vec<u8> {
        let byte =
            |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        let data: Vec<_> = self.0.chunks(8).map(byte).collect();
        [&(data.len() as u16).to_le_bytes(), &data[..]].concat()
    }
}

/// Compresses values of `bits` bits, and changes to another width that fits at random.
pub fn compress(side: &[i16], bits: i32, sums: usize, random: &mut fastrand::Rng) -> Vec<u8> {
    let mut block = |frames: &[i16]| {
        let mut steps = frames.to_vec();
        for _ in 0..sums {
            (1..steps.len()).rev().for_each(|at| steps[at] = steps[at].wrapping_sub(steps[at - 1]));
        }
        let (mut writer, mut width) = (BitWriter::default(), bits + 1);
        for step in steps.into_iter().map(|step| i32::from(step) >> (16 - bits)) {
            let fits = |width: i32| {
                width > bits
                    || step.abs() < (1 << (width - 1)) - if width > 6 { bits / 2 } else { 0 }
            };
            let next = random.i32((1..).find(|&width| fits(width)).unwrap()..=bits + 1);
            if next != width && (!fits(width) || random.u8(..8) == 0) {
                let (top, code) = (1 << (width - 1), next - 1 - i32::from(next > width));
                if width <= 6 {
                    writer.put(top, width);
                    writer.put(code, bits.ilog2() as i32);
                } else {
                    writer
                        .put(if width > bits { top + code } else { top - bits / 2 + code }, width);
                }
                width = next;
            }
            writer.put(step & ((1 << bits) - 1), width);
        }
        writer.block()
    };
    side.chunks(0x8000 * 8 / bits as usize).flat_map(&mut block).collect()
}

#[test]
fn a_block_worked_out_from_the_format_decodes() {
    // At 9 bits: +5, and to 3 bits. Then -1, and to 7 bits. Then +20.
    let mut writer = BitWriter::default();
    for (field, width) in [(5, 9), (0x102, 9), (7, 3), (4, 3), (5, 3), (20, 7)] {
        writer.put(field, width);
    }
    let decoded = |conversion| {
        let module = parse(&with_sample(8, conversion, 3, &writer.block())).unwrap();
        module.samples[0].pcm.left.iter().map(|value| value >> 8).collect::<Vec<_>>()
    };
    assert_eq!((decoded(1), decoded(5)), (vec![5, 4, 24], vec![5, 9, 33]));
}

#[test]
fn both_versions_decode_at_both_depths_in_stereo_across_blocks() {
    let random = &mut fastrand::Rng::with_seed(19);
    for (bits, sums) in [(8, 1), (8, 2), (16, 1), (16, 2)] {
        let mut side = || -> Vec<i16> {
            let level = |frame: usize| random.i16(..) >> (frame / 50 % 16) & -1 << (16 - bits);
            (0..33_000).map(level).collect()
        };
        let (left, right) = (side(), side());
        let data = [&left, &right].map(|side| compress(side, bits, sums, random)).concat();
        let (flags, conversion) = (if bits == 8 { 12 } else { 14 }, if sums == 1 { 1 } else { 5 });
        let mut bytes = with_sample(flags, conversion, left.len(), &data);
        // The trailer is found only if the data's length is known exactly.
        bytes.extend(b"STPMAUTH\x02\0me");
        let mut module = parse(&bytes).unwrap();
        let pcm = module.samples.remove(0).pcm;
        assert!(pcm.left == left && pcm.right == Some(right), "{bits} bits, {sums} sums");
        assert_eq!(module.about.author, "me");
    }
}

#[test]
fn a_sample_that_is_cut_short_keeps_its_start() {
    let wave: Vec<i16> = (0..500).map(|frame| frame * 60).collect();
    let data = compress(&wave, 16, 1, &mut fastrand::Rng::with_seed(1));
    let module = parse(&with_sample(10, 1, 500, &data[..data.len() / 2])).unwrap();
    let left = &module.samples[0].pcm.left;
    assert!((200..300).contains(&left.len()) && wave.starts_with(left), "{}", left.len());
    assert!(module.about.warnings[0].starts_with("samples are cut short: 1 at byte"));
}
