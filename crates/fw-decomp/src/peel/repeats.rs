//! How often amounts repeat, which is the trace that a mix of few matchings leaves.

/// With this few amounts, looking for a mix is too cheap to be worth ruling out.
const FEW_AMOUNTS: usize = 40;
/// Amounts are a guide once a tenth of them are copies of another.
const MOST_DISTINCT_SHARE: f64 = 0.9;
/// Among many amounts some repeat by chance. Only a mix repeats one all over the graph: once for
/// every so many nodes.
const NODES_PER_REPEAT: usize = 16;

pub(crate) struct Repeats {
    positive: usize,
    distinct: usize,
    /// The count of the most common amount.
    most: usize,
}

impl Repeats {
    pub fn of(amounts: &[i64]) -> Self {
        let values = super::sorted(amounts);
        let runs = || values.chunk_by(|a, b| a == b).map(<[i64]>::len);
        Self { positive: values.len(), distinct: runs().count(), most: runs().max().unwrap_or(0) }
    }

    pub fn are_widespread(&self, nodes: usize) -> bool {
        NODES_PER_REPEAT * self.most >= nodes
    }

    pub fn are_a_guide(&self) -> bool {
        self.positive <= FEW_AMOUNTS
            || self.distinct as f64 <= MOST_DISTINCT_SHARE * self.positive as f64
    }
}

#[cfg(test)]
mod tests {
    use super::Repeats;

    #[test]
    fn amounts_that_repeat_by_chance_are_not_widespread() {
        let each_twice = Vec::from_iter((1..=2048).chain(1..=2048));
        assert!(Repeats::of(&each_twice).are_a_guide());
        assert!(!Repeats::of(&each_twice).are_widespread(128));

        let one_matching_alone = Vec::from_iter((1..=4032).chain([5000; 64]));
        assert!(Repeats::of(&one_matching_alone).are_widespread(128));
    }
}
