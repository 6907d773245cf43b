//! Results in one line, and the words and numbers that such lines share.

use std::fmt;

use super::Record;
use crate::model::rounding::{LONG_SUM, NO_ERROR};
use crate::{Birkhoff, Cover, Schedule, Status};

/// Six significant digits, without trailing zeros.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e15).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// A number with its noun, as in `1 pair` or `2 pairs`.
pub fn count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A share as a percentage, with enough digits that less than all never reads as 100%.
pub(crate) fn percent_served(unserved: f64) -> String {
    if unserved <= LONG_SUM {
        return "100%".into();
    }
    let decimals = (-unserved.log10()).ceil().max(2.0) as usize - 1;
    format!("{:.decimals$}%", 100.0 * (1.0 - unserved))
}

/// Says what share of the demand is served, and how many pairs get no time, if any.
pub fn service(unserved: f64, unserved_pairs: usize) -> String {
    let share = match unserved {
        _ if unserved > LONG_SUM => format!("{} of", percent_served(unserved)),
        _ if unserved_pairs > 0 => "nearly all".into(),
        _ => "all".into(),
    };
    match unserved_pairs {
        0 => format!("{share} the demand is served"),
        1 => format!("{share} the demand is served, and 1 pair gets no time"),
        pairs => format!("{share} the demand is served, and {pairs} pairs get no time"),
    }
}

/// IBM's mock devices take a job, and answer it with random bits.
pub(crate) fn is_mock(device: &str) -> bool {
    device.starts_with("mock_")
}

pub(crate) fn sampled_on(device: &str) -> String {
    let what = if is_mock(device) { ", a mock device whose shots are random bits" } else { "" };
    format!("sampled on {}{what}", device.escape_debug())
}

/// A length with its bound.
pub(crate) fn length(length: usize, noun: &str, bound: Option<usize>, is_optimal: bool) -> String {
    match bound {
        _ if is_optimal => format!("{} (optimal)", count(length, noun)),
        Some(bound) => format!("{} (at least {bound} needed)", count(length, noun)),
        None => count(length, noun),
    }
}

/// What there is to add about how a run ended, and about a bound that a file only claims.
pub(crate) fn ending(record: &Record<impl Copy>, claim: Option<f64>) -> String {
    let claim = claim
        .map(|claim| format!("; the file's claim of a bound of {} is not proven", number(claim)));
    let replan = record.replan.map(|replan| {
        let how =
            if replan.kept { "" } else { "planned afresh, as keeping the plan cost too much: " };
        format!("; {how}{:.1}% of the connection time moved", 100.0 * replan.moved)
    });
    let status = status_words(record.status, record.interrupted);
    format!("{status}{}{}", replan.unwrap_or_default(), claim.unwrap_or_default())
}

fn status_words(status: Status, interrupted: bool) -> &'static str {
    match status {
        Status::Converged | Status::Rounded if interrupted => "; the search was interrupted",
        Status::Converged | Status::Given => "",
        Status::Rounded => "; the demand was rounded to whole ticks",
        Status::Infeasible => "; infeasible: the demand does not fit",
        Status::LengthLimit => "; the target is missed at the length limit",
        Status::IterationLimit => "; the target is missed at the iteration limit",
        Status::TimeLimit => "; the target is missed at the time limit",
        Status::Stalled => "; the target is missed: the search stalled",
        Status::Cancelled => "; the target is missed: the search was interrupted",
        Status::Failed => "; a component failed",
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let length = length(self.len(), "matching", self.lower_bound(), self.is_optimal());
        write!(f, "{length}: {}, ", service(self.unserved(), self.unserved_pairs()))?;
        if self.max_edge_error() <= NO_ERROR * self.largest_demand {
            f.write_str("with no error")?;
        } else {
            write!(f, "with error {:.1e}", self.error())?;
        }
        if let Some(device) = self.rounds().iter().rev().find_map(|round| round.device.as_ref()) {
            write!(f, "; {}", sampled_on(device))?;
        }
        let lost = self.rounds().iter().map(|round| round.discarded_weight).fold(0.0, f64::max);
        if lost > 0.0 {
            write!(f, "; the simulation was truncated, with discarded weight up to {lost:.1e}")?;
        }
        f.write_str(&ending(&self.record, self.claimed_bound().map(|claim| claim as f64)))
    }
}

impl fmt::Display for Cover {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (time, service) =
            (number(self.makespan()), service(1.0 - self.served(), self.unserved_pairs()));
        let bound = match (self.lower_bound(), self.upper_bound()) {
            _ if self.is_optimal() => " (optimal)".to_owned(),
            (Some(bound), _) => format!(" (at least {} needed)", number(bound)),
            (_, Some(bound)) => format!(" (at most {} could be)", percent_served(1.0 - bound)),
            _ => String::new(),
        };
        let mut terms = count(self.len(), "matching");
        if let Some(most) = self.fabric().max_pairs {
            terms += &format!(" of at most {}", count(most, "pair"));
        }
        if self.fabric().switches > 1 {
            terms += &format!(" on {} switches", self.fabric().switches);
        }
        match self.fabric().window {
            Some(_) => {
                // The bound is on the share, and not on the pairs that get no time.
                let service = service.replacen("served", &format!("served{bound}"), 1);
                write!(f, "{service}, by {terms} with makespan {time}")?;
            }
            None => write!(f, "makespan {time}{bound} with {terms}: {service}")?,
        }
        f.write_str(&ending(&self.record, self.claimed_bound()))
    }
}

impl fmt::Display for Birkhoff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.schedule().fmt(f)
    }
}
