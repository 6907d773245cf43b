use crate::Error;

/// A set of edges of which no two meet, listed as `(u, v)` with `u < v`, in ascending order.
///
/// ```
/// use matching_core::Matching;
///
/// let matching = Matching::new([(3, 2), (0, 1)])?;
/// assert_eq!(matching.edges(), [(0, 1), (2, 3)]);
/// assert_eq!(matching.partner(3), Some(2));
/// assert!(Matching::new([(0, 1), (1, 2)]).is_err());
/// # Ok::<(), matching_core::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub struct Matching {
    edges: Vec<(usize, usize)>,
    /// The places of the edges, in the order of their second ends. It is empty if they are few.
    by_second: Vec<usize>,
}

/// Looking through this many edges is as quick as a search.
const FEW_EDGES: usize = 32;

impl std::fmt::Debug for Matching {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Matching").field("edges", &self.edges).finish()
    }
}

impl Matching {
    /// Builds a matching from pairs of nodes in any order.
    ///
    /// # Errors
    /// Names a node that is used twice.
    pub fn new(edges: impl IntoIterator<Item = (usize, usize)>) -> Result<Self, Error> {
        let edges: Vec<_> = edges.into_iter().map(|(u, v)| (u.min(v), u.max(v))).collect();
        if are_disjoint_in_one_word(&edges) {
            return Ok(Self::from_disjoint(edges));
        }
        if let Some(&(node, _)) = edges.iter().find(|(u, v)| u == v) {
            return Err(Error::SelfLoop { node });
        }
        let mut ends: Vec<_> = edges.iter().flat_map(|&(u, v)| [u, v]).collect();
        ends.sort_unstable();
        match ends.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => Err(Error::NotAMatching { node: pair[0] }),
            None => Ok(Self::from_disjoint(edges)),
        }
    }

    pub(crate) fn from_disjoint(mut edges: Vec<(usize, usize)>) -> Self {
        edges.sort_unstable();
        let mut by_second =
            Vec::from_iter(0..if edges.len() > FEW_EDGES { edges.len() } else { 0 });
        by_second.sort_unstable_by_key(|&place| edges[place].1);
        Self { edges, by_second }
    }

    /// The edges, in ascending order.
    pub fn edges(&self) -> &[(usize, usize)] {
        &self.edges
    }

    /// The number of edges.
    pub fn len(&self) -> usize {
        self.edges.len()
    }

    /// Whether there are no edges.
    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    /// Whether `u` and `v` are matched to each other.
    pub fn contains(&self, u: usize, v: usize) -> bool {
        self.edges.binary_search(&(u.min(v), u.max(v))).is_ok()
    }

    /// The node matched to `node`, if any. O(log n).
    pub fn partner(&self, node: usize) -> Option<usize> {
        let place = if self.by_second.is_empty() {
            self.edges.iter().position(|&(u, v)| u == node || v == node)?
        } else if let Ok(place) = self.edges.binary_search_by_key(&node, |edge| edge.0) {
            place
        } else {
            self.by_second
                [self.by_second.binary_search_by_key(&node, |&at| self.edges[at].1).ok()?]
        };
        let (u, v) = self.edges[place];
        Some(if u == node { v } else { u })
    }

    /// The number of edges that this matching shares with another.
    pub fn overlap(&self, other: &Self) -> usize {
        self.edges.iter().filter(|&&(u, v)| other.contains(u, v)).count()
    }
}

/// A check without sorting, for a controller's small matchings. Higher nodes share bits with lower
/// ones, so only `true` is sure.
fn are_disjoint_in_one_word(edges: &[(usize, usize)]) -> bool {
    let bit = |node: usize| 1u64 << (node % u64::BITS as usize);
    let used = edges.iter().fold(0, |used, &(u, v)| used | bit(u) | bit(v));
    used.count_ones() as usize == 2 * edges.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_that_share_a_bit_are_told_apart() {
        assert!(Matching::new([(0, 64), (1, 128)]).is_ok());
        assert!(matches!(Matching::new([(0, 64), (1, 64)]), Err(Error::NotAMatching { node: 64 })));
        assert!(matches!(Matching::new([(3, 3)]), Err(Error::SelfLoop { node: 3 })));
    }
}
