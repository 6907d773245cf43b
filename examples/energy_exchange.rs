//! Schedules a day of pairwise energy exchange between named sites.

use fw_decomp::io::timetable;
use fw_decomp::{BoxError, Decomposer, Demand, overload};

const SITES: [&str; 5] = ["Wind farm", "Solar park", "Battery", "School", "Clinic"];
const HOURS: [(usize, usize, f64); 7] =
    [(0, 2, 9.0), (0, 3, 6.5), (0, 4, 5.0), (1, 2, 6.5), (1, 3, 4.0), (1, 4, 9.0), (2, 4, 4.0)];

fn main() -> Result<(), BoxError> {
    let in_hours = Demand::from_edges(SITES.len(), HOURS)?.with_names(SITES)?;

    // The working day is too short, and the check says who is the bottleneck.
    let working_day = in_hours.clone().with_horizon(16.0)?;
    if let Some(part) = overload(&working_day)? {
        let names: Vec<&str> = part.nodes().iter().map(|&site| SITES[site]).collect();
        println!("16 hours are too few for {}: it takes {}", names.join(", "), part.min_horizon());
    }

    // Serve every pair to within ten minutes.
    let day = in_hours.with_horizon(24.0)?;
    let schedule = Decomposer::new().max_edge_error(10.0 / (24.0 * 60.0)).run(&day)?;
    let minutes_off = schedule.max_edge_error() * 24.0 * 60.0;
    println!("{} slots, and no pair is more than {minutes_off:.1} minutes off\n", schedule.len());
    print!("{}", timetable(&day, &schedule));
    Ok(())
}
