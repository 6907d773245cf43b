//! A lottery that gives each paper two reviewers, never both from one institution.

use fw_decomp::demand::Node;
use fw_decomp::{BoxError, Decomposer, Network};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Reviewer {
    name: &'static str,
    institution: &'static str,
}

const REVIEWERS: [Reviewer; 4] = [
    Reviewer { name: "R1", institution: "North" },
    Reviewer { name: "R2", institution: "North" },
    Reviewer { name: "R3", institution: "South" },
    Reviewer { name: "R4", institution: "West" },
];
/// Each paper's chance of each reviewer, as a linear program would give them.
const CHANCES: [(&str, [f64; 4]); 3] = [
    ("Flows", [0.5, 0.5, 0.6, 0.4]),
    ("Cuts", [0.3, 0.2, 0.8, 0.7]),
    ("Trees", [0.2, 0.7, 0.6, 0.5]),
];

fn main() -> Result<(), BoxError> {
    let cells = CHANCES.iter().flat_map(|(paper, chances)| {
        REVIEWERS.into_iter().zip(chances).map(|(reviewer, chance)| (*paper, reviewer, *chance))
    });
    let chances = Network::from_cells(cells)?.with_groups(|node| match node {
        Node::Column(reviewer) => Some(reviewer.institution.to_owned()),
        _ => None,
    });
    let listed = |pairs: Vec<(&str, Reviewer)>| {
        let named = pairs.iter().map(|(paper, reviewer)| format!("{paper}: {}", reviewer.name));
        Vec::from_iter(named).join(", ")
    };

    // A short list can be published before the seed is known.
    let lottery = Decomposer::new().make_lottery(&chances)?;
    println!("{lottery}");
    for (probability, pairs) in lottery.outcomes() {
        println!("{:4.0}%  {}", 100.0 * probability, listed(pairs));
    }
    println!("The seed 2027 draws {}", listed(lottery.draw(2027)?));
    Ok(())
}
