//! The best durations for a cover's matchings.

use super::simplex::Program;
use crate::model::{Frame, Problem, Rota, SERVED_ROUNDING, shortfall};

/// Above this many terms, the linear program costs more than it gives.
const MAX_FITTED: usize = 600;
/// Durations are cut to this many digits, so that 5 is not printed as 4.999999999999999.
const DIGITS: i32 = 14;
/// A duration below this part of the longest is what rounding leaves of 0.
const NOISE: f64 = 1e-14;
/// A duration within this many slots of a whole number is that number.
const SLOT_ROUNDING: f64 = 1e-6;

/// Fits the durations by a linear program, and [settles](settle) them. Returns the entries looked at.
pub(crate) fn fit(
    problem: &Problem,
    frame: &Frame,
    rota: &mut Rota,
    stop: &dyn Fn() -> bool,
) -> usize {
    let (terms, mut work) = (rota.len(), 0);
    if terms <= MAX_FITTED {
        let mut x = rota.mix.weights.clone();
        if frame.window.is_none() && frame.switches > 1 {
            x.push(rota.totals(frame).into_iter().fold(0.0, f64::max));
        }
        work = program(problem, frame, rota).minimise(&mut x, stop);
        let noise = NOISE * x.iter().copied().fold(0.0, f64::max);
        for (duration, fitted) in rota.mix.weights.iter_mut().zip(x) {
            *duration = if fitted > noise { shortened(fitted) } else { 0.0 };
        }
    }
    settle(problem, frame, rota);
    work
}

fn shortened(duration: f64) -> f64 {
    let scale = 10f64.powi(DIGITS - duration.log10().ceil() as i32);
    if scale.is_finite() && scale >= 1.0 { (duration * scale).round() / scale } else { duration }
}

/// The variables are the durations and, for the least time on several switches, the makespan.
fn program(problem: &Problem, frame: &Frame, rota: &Rota) -> Program {
    let (terms, makespan) = (rota.len(), rota.len() as u32);
    // No price can exceed what a unit of time is worth: a matching's edges, or else the unit itself.
    let (cost, edge_penalty, forbidden) = match frame.window {
        Some(_) => (vec![0.0; terms], 1.0, problem.nodes() as f64),
        None if frame.switches == 1 => (vec![1.0; terms], 2.0, 2.0),
        None => ([vec![0.0; terms], vec![1.0]].concat(), 2.0, 2.0),
    };
    let mut program = Program::new(cost);
    let sets = rota.mix.sets.iter().enumerate();
    let mut seats: Vec<(u32, u32)> =
        sets.flat_map(|(term, set)| set.iter().map(move |&edge| (edge, term as u32))).collect();
    seats.sort_unstable();
    let mut least = vec![0.0f64; terms];
    for sharing in seats.chunk_by(|a, b| a.0 == b.0) {
        let demand = problem.demand()[sharing[0].0 as usize];
        match *sharing {
            [(_, term)] if frame.window.is_none() => {
                least[term as usize] = least[term as usize].max(demand);
            }
            _ => {
                program.add_row(sharing.iter().map(|&(_, term)| (term, 1.0)), demand, edge_penalty)
            }
        }
    }
    for (term, least) in least.into_iter().enumerate() {
        program.add_row([(term as u32, 1.0)], least, 2.0 * forbidden);
    }
    for own in rota.by_switch(frame).into_iter().filter(|own| !own.is_empty()) {
        let delays = own.len() as f64 * frame.delay;
        let entries = own.into_iter().map(|term| (term as u32, -1.0));
        match frame.window {
            Some(window) => program.add_row(entries, -usable(frame, window - delays), forbidden),
            None if frame.switches == 1 => {}
            None => program.add_row(entries.chain([(makespan, 1.0)]), delays, forbidden),
        }
    }
    program
}

/// The part of some spare time that durations can fill.
pub(crate) fn usable(frame: &Frame, time: f64) -> f64 {
    if frame.whole { (time * (1.0 + SERVED_ROUNDING / 2.0)).floor() } else { time }
}

/// Makes the durations keep the frame's rules, and takes out whatever serves nothing.
/// Without a window, an edge that is in no term gets one of its own.
pub(crate) fn settle(problem: &Problem, frame: &Frame, rota: &mut Rota) {
    if frame.whole {
        rota.mix
            .weights
            .iter_mut()
            .for_each(|duration| *duration = (*duration + SLOT_ROUNDING).floor());
    }
    let mut order: Vec<usize> = (0..rota.len()).collect();
    order.sort_by(|&a, &b| rota.mix.weights[a].total_cmp(&rota.mix.weights[b]));
    let mut left = match frame.window {
        Some(window) => fit_window(problem, frame, window, rota),
        None => serve_all(problem, rota, &order),
    };
    let demand = problem.demand();
    for term in order {
        let (set, duration) = (&mut rota.mix.sets[term], &mut rota.mix.weights[term]);
        set.retain(|&edge| {
            let without = left[edge as usize] + *duration;
            let needed = shortfall(demand[edge as usize], without) > 0.0;
            if !needed {
                left[edge as usize] = without;
            }
            needed
        });
        let spare = set.iter().map(|&edge| -left[edge as usize]).fold(*duration, f64::min);
        let spare = if frame.whole { spare.floor() } else { spare };
        if spare > SERVED_ROUNDING * *duration {
            *duration -= spare;
            set.iter().for_each(|&edge| left[edge as usize] += spare);
        }
    }
}

/// Lengthens terms, from the longest down, until nothing is short. Returns the residual.
fn serve_all(problem: &Problem, rota: &mut Rota, shortest_first: &[usize]) -> Vec<f64> {
    let demand = problem.demand();
    let mut left = rota.mix.residual(demand);
    for &term in shortest_first.iter().rev() {
        let set = &rota.mix.sets[term];
        let lacks = set.iter().map(|&edge| shortfall(demand[edge as usize], left[edge as usize]));
        let most = lacks.fold(0.0, f64::max);
        rota.mix.weights[term] += most;
        set.iter().for_each(|&edge| left[edge as usize] -= most);
    }
    for edge in 0..left.len() {
        if left[edge] == demand[edge] {
            rota.push(vec![edge as u32], std::mem::take(&mut left[edge]), 0);
        }
    }
    left
}

/// Shortens what overruns the window, and hands out whole slots that are spare. Returns the residual.
fn fit_window(problem: &Problem, frame: &Frame, window: f64, rota: &mut Rota) -> Vec<f64> {
    let mut spare = Vec::new();
    for mut own in rota.by_switch(frame) {
        let durations = &mut rota.mix.weights;
        own.sort_by(|&a, &b| durations[b].total_cmp(&durations[a]));
        let mut time = 0.0;
        for &term in &own {
            let room = usable(frame, window - time - frame.delay).max(0.0);
            durations[term] = durations[term].min(room);
            time += if durations[term] > 0.0 { frame.delay + durations[term] } else { 0.0 };
        }
        own.retain(|&term| durations[term] > 0.0);
        spare.push((own, window - time));
    }
    let mut left = rota.mix.residual(problem.demand());
    for (own, time) in spare.into_iter().filter(|_| frame.whole) {
        // Rounding down freed less than a slot for each term.
        for _ in 0..own.len().min(usable(frame, time) as usize) {
            let gain = |term: usize| {
                rota.mix.sets[term]
                    .iter()
                    .map(|&edge| left[edge as usize].clamp(0.0, 1.0))
                    .sum::<f64>()
            };
            let Some(&term) = own.iter().max_by(|&&a, &&b| gain(a).total_cmp(&gain(b))) else {
                break;
            };
            rota.mix.weights[term] += 1.0;
            rota.mix.sets[term].iter().for_each(|&edge| left[edge as usize] -= 1.0);
        }
    }
    left
}
