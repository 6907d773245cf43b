//! The expected energy after one layer, without a state (Ozaeta, van Dam and McMahon, 2022).

use crate::{Angles, Ising};

pub(crate) fn expectation(ising: &Ising, Angles { beta, gamma }: Angles) -> f64 {
    // Per qubit, (neighbour, cos 2γJ, sin 2γJ).
    let turn = |(other, coupling): (usize, f64)| {
        (other, (2.0 * gamma * coupling).cos(), (2.0 * gamma * coupling).sin())
    };
    let stars: Vec<Vec<_>> =
        ising.neighbours().into_iter().map(|star| star.into_iter().map(turn).collect()).collect();
    let field = |qubit: usize| 2.0 * gamma * ising.fields()[qubit];

    let singles = stars.iter().enumerate().map(|(a, star)| {
        ising.fields()[a]
            * (2.0 * beta).sin()
            * field(a).sin()
            * star.iter().map(|arc| arc.1).product::<f64>()
    });
    let pairs = ising.couplings().weighted_edges().map(|(a, b, coupling)| {
        let (mut only_a, mut only_b) = (field(a).cos(), field(b).cos());
        let (mut sum, mut difference) = ((field(a) + field(b)).cos(), (field(a) - field(b)).cos());
        let mut of_a = stars[a].iter().filter(|arc| arc.0 != b).peekable();
        let mut of_b = stars[b].iter().filter(|arc| arc.0 != a).peekable();
        while let Some(other) = of_a.peek().into_iter().chain(of_b.peek()).map(|arc| arc.0).min() {
            let (cos_a, sin_a) =
                of_a.next_if(|arc| arc.0 == other).map_or((1.0, 0.0), |arc| (arc.1, arc.2));
            let (cos_b, sin_b) =
                of_b.next_if(|arc| arc.0 == other).map_or((1.0, 0.0), |arc| (arc.1, arc.2));
            only_a *= cos_a;
            only_b *= cos_b;
            sum *= cos_a * cos_b - sin_a * sin_b;
            difference *= cos_a * cos_b + sin_a * sin_b;
        }
        let direct = (4.0 * beta).sin() * (2.0 * gamma * coupling).sin() * (only_a + only_b);
        coupling * (direct - (2.0 * beta).sin().powi(2) * (sum - difference)) / 2.0
    });
    singles.chain(pairs).sum()
}
