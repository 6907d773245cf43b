//! Picks the configurations of an optical circuit switch, where each change costs time, and
//! then follows the traffic from one interval to the next.

use fw_decomp::report::Report;
use fw_decomp::{BoxError, Coverer, Demand, Network};

/// The megabytes that wait at each input port for each output port.
const TRAFFIC: [[f64; 5]; 5] = [
    [0.0, 52.0, 13.0, 0.4, 30.0],
    [35.0, 0.0, 47.0, 16.0, 2.0],
    [11.0, 32.0, 0.0, 49.0, 8.0],
    [7.0, 3.0, 21.0, 0.0, 60.0],
    [47.0, 0.1, 10.0, 30.0, 0.0],
];
/// A port carries 100 Gbit/s, which is this many megabytes in a millisecond.
const RATE: f64 = 12.5;
/// The milliseconds that the mirrors take to move.
const DELAY: f64 = 0.25;

fn main() -> Result<(), BoxError> {
    let demand = Demand::from_bipartite(&TRAFFIC)?;
    let switch = || Coverer::new().rate(RATE).delay(DELAY);

    let all = switch().run(&demand)?;
    println!("All the traffic, in milliseconds:\n{}", Report::of_cover(&demand, &all)?.text());

    for (what, mut coverer) in [
        ("In a window of 5 ms", switch().window(5.0)),
        ("On two switches", switch().switches(2)),
        ("With three transponders", switch().max_pairs(3)),
        ("In microseconds of computing, as a controller would", switch().effort(0.0)),
    ] {
        println!("{what}:\n{}\n", coverer.run(&demand)?);
    }

    // Each cover starts from the last. While the traffic is steady, only the durations change.
    let (mut controller, mut plan) = (switch().effort(0.0), Vec::new());
    for interval in 0..6 {
        let traffic = Network::from_rows(traffic_in(interval))?;
        let cover = match plan[..] {
            [] => controller.run(&traffic)?,
            _ => controller.replan(&traffic, &plan, 0.0)?,
        };
        println!("Interval {interval}: {cover}");
        plan = traffic.slots(&cover)?;
    }
    Ok(())
}

/// Each flow drifts by up to 3%, until in the fifth interval the first port's flows change places.
fn traffic_in(interval: usize) -> [[f64; 5]; 5] {
    let mut traffic = TRAFFIC;
    for (flow, megabytes) in traffic.as_flattened_mut().iter_mut().enumerate() {
        *megabytes *= 1.0 + 0.03 * ((flow + interval) as f64).sin();
    }
    if interval >= 4 {
        traffic[0][1..].reverse();
    }
    traffic
}
