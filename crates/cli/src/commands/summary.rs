//! What `compare` says of each method over all its runs.

/// One method's lengths, beside those of the first method.
pub struct Summary {
    pub mean: f64,
    pub median: f64,
    pub min: f64,
    pub max: f64,
    /// The mean, over the instances, of its mean length less the first method's.
    pub difference: f64,
    /// The standard error of `difference`. `None` if there is only one instance.
    pub standard_error: Option<f64>,
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

impl Summary {
    /// Each argument has one method's lengths, by instance. An interrupt leaves the last lists empty.
    pub fn of(own: &[Vec<f64>], first: &[Vec<f64>]) -> Option<Self> {
        let mut all = own.concat();
        all.sort_by(f64::total_cmp);
        let paired =
            own.iter().zip(first).filter(|(own, first)| !own.is_empty() && !first.is_empty());
        let gaps = Vec::from_iter(paired.map(|(own, first)| mean(own) - mean(first)));
        let (difference, count) = (mean(&gaps), gaps.len() as f64);
        let squares: f64 = gaps.iter().map(|gap| (gap - difference).powi(2)).sum();
        Some(Self {
            min: *all.first()?,
            max: *all.last()?,
            mean: mean(&all),
            median: (all[(all.len() - 1) / 2] + all[all.len() / 2]) / 2.0,
            difference,
            standard_error: (gaps.len() > 1).then(|| (squares / (count - 1.0) / count).sqrt()),
        })
    }
}
