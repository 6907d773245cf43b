//! Picks the configurations of an optical circuit switch, where each change costs time.

use fw_decomp::report::Report;
use fw_decomp::{BoxError, Coverer, Demand};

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
        ("In microseconds of computing, as a controller would", switch().effort(0.0)),
    ] {
        println!("{what}:\n{}\n", coverer.run(&demand)?);
    }
    Ok(())
}
