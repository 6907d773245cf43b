//! The best durations for a cover's matchings.

use super::simplex::Program;
use crate::model::rounding::{FEW_DIGITS, LONG_SUM, SHORT_SUM, shortfall};
use crate::model::{Frame, Problem, Rota};

/// Durations are cut to this many digits, so that 5 is not printed as 4.999999999999999.
const DIGITS: i32 = 14;

/// Fits the durations by a linear program, and [settles](settle) them. Returns the entries looked at.
pub(crate) fn fit(
    problem: &Problem,
    frame: &Frame,
    rota: &mut Rota,
    stop: &dyn Fn() -> bool,
) -> usize {
    let (terms, mut work) = (rota.len(), 0);
    if terms <= problem.limits.fitted_terms {
        let mut x = rota.mix.weights.clone();
        if frame.window.is_none() && frame.switches > 1 {
            x.push(rota.totals(frame).into_iter().fold(0.0, f64::max));
        }
        work = program(problem, frame, rota).minimise(&mut x, stop);
        let noise = SHORT_SUM * x.iter().copied().fold(0.0, f64::max);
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
    if frame.whole { (time * (1.0 + LONG_SUM / 2.0)).floor() } else { time }
}

/// Makes the durations keep the frame's rules, and takes out whatever serves nothing.
/// Without a window, an edge that is in no term gets one of its own.
pub(crate) fn settle(problem: &Problem, frame: &Frame, rota: &mut Rota) {
    if frame.whole {
        for duration in &mut rota.mix.weights {
            *duration = (*duration + FEW_DIGITS).floor();
        }
    }
    let mut order: Vec<usize> = (0..rota.len()).collect();
    order.sort_by(|&a, &b| rota.mix.weights[a].total_cmp(&rota.mix.weights[b]));
    match frame.window {
        Some(window) => fit_window(problem, frame, window, rota),
        None => serve_all(problem, rota, &order),
    }

    // Service is only ever added up. Taking a long duration off it again would lose a tiny demand.
    let (demand, mut service) = (problem.demand(), vec![0.0; problem.edges()]);
    let mut from_longer = Vec::new();
    for &term in order.iter().rev() {
        for &edge in rota.mix.sets[term].iter().rev() {
            from_longer.push(service[edge as usize]);
            service[edge as usize] += rota.mix.weights[term];
        }
    }
    service.fill(0.0);
    for term in order {
        let (set, duration) = (&mut rota.mix.sets[term], &mut rota.mix.weights[term]);
        let mut needed = 0.0f64;
        set.retain(|&edge| {
            let others = service[edge as usize] + from_longer.pop().unwrap_or(0.0);
            let lacks = shortfall(demand[edge as usize], demand[edge as usize] - others);
            needed = needed.max(lacks);
            lacks > 0.0
        });
        let needed = if frame.whole { needed.ceil() } else { needed };
        if needed < *duration * (1.0 - LONG_SUM) {
            *duration = needed;
        }
        for &edge in set.iter() {
            service[edge as usize] += *duration;
        }
    }
}

/// Lengthens terms, from the longest down, until nothing is short.
fn serve_all(problem: &Problem, rota: &mut Rota, shortest_first: &[usize]) {
    let (demand, mut service) = (problem.demand(), rota.mix.service(problem.edges()));
    for &term in shortest_first.iter().rev() {
        let edges = rota.mix.sets[term].iter().map(|&edge| edge as usize);
        let lacks = edges.clone().map(|edge| shortfall(demand[edge], demand[edge] - service[edge]));
        let most = lacks.fold(0.0, f64::max);
        rota.mix.weights[term] += most;
        for edge in edges {
            service[edge] += most;
        }
    }
    for edge in (0..service.len()).filter(|&edge| service[edge] == 0.0) {
        rota.push(vec![edge as u32], demand[edge], 0);
    }
}

/// Shortens what overruns the window, and hands out whole slots that are spare.
fn fit_window(problem: &Problem, frame: &Frame, window: f64, rota: &mut Rota) {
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
            for &edge in &rota.mix.sets[term] {
                left[edge as usize] -= 1.0;
            }
        }
    }
}
