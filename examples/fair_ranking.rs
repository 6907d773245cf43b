//! Turns the exposure that a fair ranker owes each result into rankings to show.

use fw_decomp::{BoxError, lottery};

const RESULTS: [&str; 4] = ["Ada", "Bo", "Cy", "Di"];
/// For each place on the page, the chance of each result to be shown there.
const CHANCES: [[f32; 4]; 3] = [[0.4, 0.3, 0.2, 0.1], [0.3, 0.3, 0.2, 0.2], [0.2, 0.2, 0.3, 0.3]];

fn main() -> Result<(), BoxError> {
    let rankings = lottery(&CHANCES)?;
    println!("{}", rankings.schedule());

    // With the visitor as the seed, a reload shows the same page.
    for visitor in 0..5 {
        let page = rankings.draw(visitor).into_iter().flatten().map(|result| RESULTS[result]);
        println!("visitor {visitor} sees {:?}", Vec::from_iter(page));
    }
    Ok(())
}
