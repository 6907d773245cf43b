use std::collections::BTreeMap;

use crate::Error;

/// Bit strings of one width, one per shot. Bit `i` belongs to variable, qubit or edge index `i`.
///
/// ```
/// use matching_core::BitStrings;
///
/// let mut shots = BitStrings::new(3);
/// shots.push_ones([0]);
/// assert_eq!(shots.counts()["001"], 1); // bit 0 is rightmost, as in Qiskit
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BitStrings {
    width: usize,
    /// `words_per_shot` words for each shot, least significant first. Bits past `width` are zero.
    words: Vec<u64>,
}

impl BitStrings {
    /// No shots yet, of `width` bits each.
    pub fn new(width: usize) -> Self {
        Self { width, words: Vec::new() }
    }

    /// Checks that a request for `shots` strings of `width` bits is sensible: from 1 to 10 million
    /// shots, and at most 4 GiB in all. Samplers call it before they draw.
    pub fn check_shots(width: usize, shots: usize) -> Result<(), Error> {
        let valid = (1..=10_000_000).contains(&shots) && (width as u128 * shots as u128) < 1 << 35;
        Error::check_setting(valid, "shots", shots, "from 1 to 10,000,000, and fit in 4 GiB")
    }

    fn words_per_shot(&self) -> usize {
        self.width.div_ceil(64).max(1)
    }

    /// The number of bits in each shot.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of shots.
    pub fn len(&self) -> usize {
        self.words.len() / self.words_per_shot()
    }

    /// Whether there are no shots.
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// Adds a shot from 64-bit words, least significant first. Only as many words are taken as the
    /// width needs; missing bits are zero, and bits past the width are ignored.
    pub fn push_words(&mut self, words: impl IntoIterator<Item = u64>) {
        let mut words = words.into_iter();
        for word in 0..self.words_per_shot() {
            let kept = (self.width - 64 * word).min(64) as u32;
            let mask = u64::MAX.checked_shr(64 - kept).unwrap_or(0);
            self.words.push(words.next().unwrap_or(0) & mask);
        }
    }

    /// Adds a shot in which these bits are set. Bits past the width are ignored.
    pub fn push_ones(&mut self, ones: impl IntoIterator<Item = usize>) {
        let start = self.words.len();
        self.push_words([]);
        for bit in ones.into_iter().filter(|&bit| bit < self.width) {
            self.words[start + bit / 64] |= 1 << (bit % 64);
        }
    }

    /// For each shot, its set bits in ascending order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = impl Iterator<Item = usize> + Clone> {
        self.words.chunks_exact(self.words_per_shot()).map(|shot| {
            shot.iter().enumerate().flat_map(|(index, &word)| {
                let non_zero = |word: u64| (word != 0).then_some(word);
                std::iter::successors(non_zero(word), move |&word| non_zero(word & (word - 1)))
                    .map(move |word| 64 * index + word.trailing_zeros() as usize)
            })
        })
    }

    /// How often each string occurs, written with bit 0 rightmost.
    pub fn counts(&self) -> BTreeMap<String, usize> {
        let mut counts = BTreeMap::new();
        for shot in self.words.chunks_exact(self.words_per_shot()) {
            let digit = |bit: usize| char::from(b'0' + (shot[bit / 64] >> (bit % 64) & 1) as u8);
            *counts.entry((0..self.width).rev().map(digit).collect()).or_default() += 1;
        }
        counts
    }
}
