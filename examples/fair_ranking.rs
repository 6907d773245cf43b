//! Turns the exposure that a fair ranker owes each result into rankings to show.

use fw_decomp::{BoxError, Decomposer, Network};

const RESULTS: [&str; 4] = ["Ada", "Bo", "Cy", "Di"];
/// For each place on the page, the probability that each result is shown there.
const CHANCES: [[f32; 4]; 3] = [[0.4, 0.3, 0.2, 0.1], [0.3, 0.3, 0.2, 0.2], [0.2, 0.2, 0.3, 0.3]];

fn main() -> Result<(), BoxError> {
    let rankings = Decomposer::new().make_lottery(&Network::from_rows(CHANCES)?)?;
    println!("{rankings}");

    // With the visitor as the seed, a reload shows the same page.
    for visitor in 0..5 {
        let page = rankings.draw(visitor)?.into_iter().map(|(_place, result)| RESULTS[result]);
        println!("visitor {visitor} sees {:?}", Vec::from_iter(page));
    }
    Ok(())
}
