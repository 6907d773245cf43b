//! Schedules a day of pairwise energy exchange between named sites, and plans the rest of it
//! again when a trade is cancelled.

use fw_decomp::demand::{Connection, overload};
use fw_decomp::{BoxError, Decomposer, Network, Slot};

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

const MINUTE: f64 = 1.0 / 60.0;

fn main() -> Result<(), BoxError> {
    // The working day is too short, and the check says who is the bottleneck.
    let working_day = Network::from_pairs(HOURS)?.with_horizon(16.0)?;
    if let Some(part) = overload(&working_day)? {
        let sites = working_day.nodes(part.nodes());
        println!("16 hours are too few for {sites:?}: it takes {}", part.min_horizon());
    }

    // Serve every pair in full, and plug each in as seldom as can be.
    let day = working_day.with_horizon(24.0)?;
    let schedule = Decomposer::new().exact(true).fewest_connections(true).run(&day)?;
    println!("{schedule}");
    let plan = day.slots(&schedule)?;
    print_plan(&plan, 0.0);

    println!("\nThe clinic's own timetable:");
    for Connection { pair, start, end, .. } in day.connections(&schedule)? {
        if pair.0 == Clinic || pair.1 == Clinic {
            println!("{start:5.2} to {end:5.2}: {pair:?}");
        }
    }

    // The new demand is what the other trades still lack, and its horizon is the time left.
    let (now, cancelled) = (10.0, (Wind, School));
    let served = day.served_by(&schedule, now)?;
    let left = HOURS.into_iter().filter(|&(from, to, _)| (from, to) != cancelled).map(
        |(from, to, hours)| {
            let done = served.iter().find(|pair| (pair.0, pair.1) == (from, to));
            (from, to, hours - done.map_or(0.0, |pair| pair.2))
        },
    );
    let rest = Network::from_pairs(left)?.with_horizon(24.0 - now)?;
    let mended =
        Decomposer::new().max_edge_error(MINUTE / rest.horizon()).replan(&rest, &plan, now)?;
    println!("\nAt {now}:00, {cancelled:?} is cancelled.\n{mended}");
    print_plan(&rest.slots(&mended)?, now);
    Ok(())
}

fn print_plan(plan: &[Slot<Site>], from_hour: f64) {
    for slot in plan {
        println!(
            "{:5.2} to {:5.2}: {:?}",
            from_hour + slot.start,
            from_hour + slot.end,
            slot.pairs
        );
    }
}
