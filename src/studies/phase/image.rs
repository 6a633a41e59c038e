//! The set of configurations that some step leads to, as a bit for each, and their numbering in increasing order.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use anticoord_kernels::Bits;

/// The image while threads fill it.
pub(super) struct Marks(Vec<AtomicU64>);

impl Marks {
    pub(super) fn new(configurations: u64) -> Self {
        Self((0..configurations.div_ceil(64)).map(|_| AtomicU64::new(0)).collect())
    }

    /// Returns whether it is new.
    #[inline]
    pub(super) fn add(&self, configuration: u32) -> bool {
        let (word, bit) = (&self.0[configuration as usize / 64], 1 << (configuration % 64));
        // Most are there already, and looking costs far less than setting.
        word.load(Relaxed) & bit == 0 && word.fetch_or(bit, Relaxed) & bit == 0
    }

    pub(super) fn into_image(self) -> Image {
        let (words, mut len) = (Vec::from_iter(self.0.into_iter().map(AtomicU64::into_inner)), 0);
        let before = |word: &u64| {
            len += word.count_ones() as usize;
            (len - word.count_ones() as usize) as u32
        };
        Image { ranks: words.iter().map(before).collect(), words, len }
    }
}

pub(super) struct Image {
    words: Vec<u64>,
    /// The members before each word.
    ranks: Vec<u32>,
    pub(super) len: usize,
}

impl Image {
    pub(super) fn bytes(configurations: u64) -> u64 {
        12 * configurations.div_ceil(64)
    }

    pub(super) fn has(&self, configuration: u32) -> bool {
        self.words[configuration as usize / 64] >> (configuration % 64) & 1 == 1
    }

    /// The number of a member.
    #[inline]
    pub(super) fn rank(&self, member: u32) -> u32 {
        let word = member as usize / 64;
        self.ranks[word] + (self.words[word] & ((1 << (member % 64)) - 1)).count_ones()
    }

    /// The members in order, from the one with number `rank` on.
    pub(super) fn members_from(&self, rank: u32) -> impl Iterator<Item = u32> {
        let first = self.ranks.partition_point(|&before| before <= rank) - 1;
        let of_word = |index: usize| Bits(self.words[index]).map(move |place| (64 * index + place) as u32);
        (first..self.words.len()).flat_map(of_word).skip((rank - self.ranks[first]) as usize)
    }
}
