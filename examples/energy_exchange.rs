//! Schedules a day of pairwise energy exchange between named sites.

use fw_decomp::demand::overload;
use fw_decomp::{BoxError, Decomposer, Network};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Site {
    Wind,
    Solar,
    Battery,
    School,
    Clinic,
}
use Site::{Battery, Clinic, School, Solar, Wind};

const HOURS: [(Site, Site, f64); 7] = [
    (Wind, Battery, 9.0),
    (Wind, School, 6.5),
    (Wind, Clinic, 5.0),
    (Solar, Battery, 6.5),
    (Solar, School, 4.0),
    (Solar, Clinic, 9.0),
    (Battery, Clinic, 4.0),
];

fn main() -> Result<(), BoxError> {
    // The working day is too short, and the check says who is the bottleneck.
    let working_day = Network::from_pairs(HOURS)?.with_horizon(16.0)?;
    if let Some(part) = overload(&working_day)? {
        let sites = working_day.nodes(part.nodes());
        println!("16 hours are too few for {sites:?}: it takes {}", part.min_horizon());
    }

    // Serve every pair to within ten minutes.
    let day = working_day.with_horizon(24.0)?;
    let schedule = Decomposer::new().max_edge_error(10.0 / (24.0 * 60.0)).run(&day)?;
    println!("{schedule}");
    for slot in day.slots(&schedule)? {
        println!("{:5.2} to {:5.2}: {:?}", slot.start, slot.end, slot.pairs);
    }
    Ok(())
}
