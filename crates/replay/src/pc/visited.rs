use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use rowlock_timeline::Place;

/// The rows that a pass has played. A pass ends when it comes to one of them again.
#[derive(Clone, Default)]
pub struct Visited {
    /// For each order, the rows that were played outside any pattern loop.
    plain: Vec<Vec<bool>>,
    /// The other rows, each with a digest of the loops' counters.
    looping: HashSet<(u16, u16, u64)>,
}

impl Visited {
    /// Marks a row, and tells whether it is new. A row inside a pattern loop is new for each value
    /// of `loop_counts`, which are all zero outside loops.
    pub fn insert(&mut self, Place { order, row }: Place, loop_counts: &[u8]) -> bool {
        if loop_counts.iter().any(|&count| count != 0) {
            let mut digest = DefaultHasher::new();
            loop_counts.hash(&mut digest);
            return self.looping.insert((order, row, digest.finish()));
        }
        let (order, row) = (usize::from(order), usize::from(row));
        self.plain.resize(self.plain.len().max(order + 1), Vec::new());
        let rows = &mut self.plain[order];
        rows.resize(rows.len().max(row + 1), false);
        !std::mem::replace(&mut rows[row], true)
    }
}
