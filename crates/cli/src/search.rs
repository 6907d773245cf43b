//! The flags that set the target and the search.

use std::time::Duration;

use clap::ValueEnum;
use fw_decomp::{Clarabel, Decomposer, Method, Oracle, Settings, Target};

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MethodName {
    /// Construct, refine and shorten: the shortest schedules
    Auto,
    /// Fully corrective Frank-Wolfe, as in the paper
    Fcfw,
    /// FCFW with sampled matchings, as in the paper
    Efcfw,
    /// Plain Frank-Wolfe
    Fw,
    /// Greedy peeling
    Greedy,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum OracleName {
    MaxWeight,
    MaxCardinality,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum SolverName {
    ActiveSet,
    Clarabel,
}

#[derive(Debug, Clone, Copy, clap::Args)]
#[command(next_help_heading = "Target", allow_negative_numbers = true)]
pub struct TargetFlags {
    /// The most error: squared residuals over the matrix's size [default, if no target is given: 1e-6, and for auto also --max-unserved 0.01]
    #[arg(long, allow_hyphen_values = true)]
    tolerance: Option<f64>,
    /// The most that any one edge may be off, as a fraction of the horizon
    #[arg(long, value_name = "ERROR", allow_hyphen_values = true)]
    max_edge_error: Option<f64>,
    /// The largest share of the demand that may go unserved, such as 0.01 for 1%
    #[arg(long, value_name = "SHARE", allow_hyphen_values = true)]
    max_unserved: Option<f64>,
    /// The most terms; alone, it asks for the least error with that many
    #[arg(long, value_name = "K")]
    max_length: Option<usize>,
    /// No error at all, in whole ticks
    #[arg(long)]
    exact: bool,
    /// Also make the weights sum to 1, with every full node served in every term
    #[arg(long)]
    lottery: bool,
}

impl TargetFlags {
    /// `None` if no flag is given.
    pub fn stated(self) -> Option<Target> {
        let mut target = Target::default();
        (target.tolerance, target.max_edge_error) = (self.tolerance, self.max_edge_error);
        (target.max_length, target.exact) = (self.max_length, self.exact);
        (target.max_unserved, target.lottery) = (self.max_unserved, self.lottery);
        (target != Target::default()).then_some(target)
    }
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Search")]
pub struct Search {
    /// The matching that a Frank-Wolfe or greedy step takes; the paper's code uses max-cardinality
    #[arg(long, default_value = "max-weight")]
    oracle: OracleName,
    /// Search for this long instead of for a fixed amount of work
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// The work spent on shortening: 1 is thorough, and 0 only constructs [default: until it stops paying]
    #[arg(long, conflicts_with = "time_limit")]
    effort: Option<f64>,
    /// The most Frank-Wolfe iterations, and so the most rounds of sampling
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    pub max_iterations: usize,
    /// The matchings taken from each round of sampling
    #[arg(long, value_name = "D", default_value_t = 5)]
    samples: usize,
    /// The solver of the weight step
    #[arg(long, default_value = "active-set")]
    weight_solver: SolverName,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|value| Duration::try_from_secs_f64(value).ok())
        .ok_or("expected seconds, 0 or more")
}

impl Search {
    /// Whether the search was left to end by itself.
    pub fn is_default(&self) -> bool {
        self.effort.is_none() && self.time_limit.is_none()
    }

    pub fn settings(&self, method: MethodName, target: Option<Target>, seed: u64) -> Settings {
        let mut settings = Settings::default();
        settings.method = match method {
            MethodName::Auto => Method::Auto,
            MethodName::Fcfw => Method::Fcfw,
            MethodName::Efcfw => Method::Efcfw,
            MethodName::Fw => Method::Fw,
            MethodName::Greedy => Method::Greedy,
        };
        settings.oracle = match self.oracle {
            OracleName::MaxWeight => Oracle::MaxWeight,
            OracleName::MaxCardinality => Oracle::MaxCardinality,
        };
        (settings.target, settings.seed) = (target.unwrap_or_default(), seed);
        (settings.effort, settings.time_limit) = (self.effort, self.time_limit);
        (settings.max_iterations, settings.samples) = (self.max_iterations, self.samples);
        settings
    }

    pub fn decomposer(&self, method: MethodName, target: Option<Target>, seed: u64) -> Decomposer {
        let decomposer = Decomposer::from(self.settings(method, target, seed));
        match self.weight_solver {
            SolverName::ActiveSet => decomposer,
            SolverName::Clarabel => decomposer.weight_solver(Box::new(Clarabel::new())),
        }
    }

    /// The settings that change what a sampler is asked.
    pub fn describe(&self) -> String {
        format!(
            "--oracle {} --samples {} --weight-solver {}",
            name(self.oracle),
            self.samples,
            name(self.weight_solver)
        )
    }
}

/// A value as it is written on the command line.
pub fn name(value: impl ValueEnum) -> String {
    value.to_possible_value().map_or(String::new(), |value| value.get_name().to_owned())
}
