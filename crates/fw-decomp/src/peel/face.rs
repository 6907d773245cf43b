//! A step that exists whenever the remainder fits, for when no guided one does: a matching on the
//! smallest face of the polytope that holds the remainder, for as long as it can run.

use std::collections::BTreeSet;

use rand::RngExt;

use crate::model::{EdgeSet, Matcher, Problem, Remainder, Rng, rng};
use crate::polytope::{edges_within, sets_of};

/// Ticks are subdivided only if this many matchings all have less than a tick to run.
const TRIES_BEFORE_SUBDIVIDING: usize = 8;

/// A matching that can run for `ticks / parts`.
struct FaceMatching {
    set: EdgeSet,
    ticks: i64,
    parts: i64,
}

/// The remainder on the grid that the step needs, its matching, and its ticks.
pub(super) fn step(
    problem: &Problem,
    from: &Remainder,
    seed: u64,
) -> Option<(Remainder, EdgeSet, i64)> {
    let mut rng = rng(seed, 0);
    let mut tight_sets = BTreeSet::new();
    let mut coarsest: Option<FaceMatching> = None;
    for _ in 0..TRIES_BEFORE_SUBDIVIDING {
        let found = face_matching(problem, from, &mut tight_sets, &mut rng)?;
        if found.ticks >= found.parts {
            return Some((from.clone(), found.set, found.ticks / found.parts));
        }
        if coarsest.as_ref().is_none_or(|known| found.parts < known.parts) {
            coarsest = Some(found);
        }
    }
    let FaceMatching { set, ticks, parts } = coarsest?;
    Some((from.subdivided(parts)?, set, ticks))
}

/// A matching that fills every tight node and odd set. Tight sets are added as they are found.
fn face_matching(
    problem: &Problem,
    from: &Remainder,
    tight_sets: &mut BTreeSet<Vec<usize>>,
    rng: &mut Rng,
) -> Option<FaceMatching> {
    let slack = from.slack(problem);
    loop {
        let set = fullest_matching(problem, from, &slack, tight_sets, rng);
        let runs = |edge: usize| set.binary_search(&(edge as u32)).is_ok();
        let covered = problem.loads(|edge| i64::from(runs(edge)));
        let idle = (0..problem.nodes()).filter(|&node| covered[node] == 0).map(|node| slack[node]);
        let shortest = set.iter().map(|&edge| from.amounts[edge as usize]).chain(idle).min();
        let (mut ticks, mut parts) = (shortest.filter(|&ticks| ticks > 0)?, 1);
        while ticks > 0 {
            let after = from.subdivided(parts)?.after(&set, ticks);
            let overloaded = sets_of(problem, &after, true, &|| false).ok()?;
            if overloaded.is_empty() {
                return Some(FaceMatching { set, ticks, parts });
            }
            for odd in overloaded {
                let lanes = (odd.len() / 2) as i128;
                let inside = edges_within(problem, &odd).map(|edge| i128::from(from.amounts[edge]));
                let room = lanes * i128::from(from.horizon) - inside.sum::<i128>();
                let idle_lanes =
                    lanes - edges_within(problem, &odd).filter(|&edge| runs(edge)).count() as i128;
                if room < 0 || tight_sets.contains(&odd) {
                    return None;
                }
                if room * i128::from(parts) < i128::from(ticks) * idle_lanes {
                    (ticks, parts) = (i64::try_from(room).ok()?, idle_lanes as i64);
                }
                if room == 0 {
                    tight_sets.insert(odd);
                }
            }
        }
    }
}

/// No matching exceeds a constraint, so the heaviest under these gains meets all the tight ones.
fn fullest_matching(
    problem: &Problem,
    from: &Remainder,
    slack: &[i64],
    tight_sets: &BTreeSet<Vec<usize>>,
    rng: &mut Rng,
) -> EdgeSet {
    // More than the random parts of all the edges of a matching together.
    let dominant = 2.0 * problem.nodes() as f64;
    let mut gains = Vec::with_capacity(problem.edges());
    for &(u, v) in problem.graph.edges() {
        let tight_ends = f64::from(slack[u] == 0) + f64::from(slack[v] == 0);
        gains.push(dominant * tight_ends + rng.random_range(1.0..2.0));
    }
    for edge in tight_sets.iter().flat_map(|set| edges_within(problem, set)) {
        gains[edge] += dominant;
    }
    for (gain, &amount) in gains.iter_mut().zip(&from.amounts) {
        *gain *= f64::from(amount > 0);
    }
    Matcher::default().heaviest(problem, &[], |edge| gains[edge])
}
