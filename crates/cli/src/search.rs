//! The flags that set the target and the search.

use std::time::Duration;

use clap::ValueEnum;
use fw_decomp::paper::{Method, Oracle, Select};
use fw_decomp::plugin::Clarabel;
use fw_decomp::schedule::Settings;
use fw_decomp::{Decomposer, Target};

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
    /// The largest error allowed: the sum of the squared residuals, over the number of entries [default, if no target is given: 1e-6, and for auto also --max-unserved 0.01; for a lottery, --max-edge-error 1e-6]
    #[arg(long, allow_hyphen_values = true)]
    tolerance: Option<f64>,
    /// The largest error allowed on any one pair, as a fraction of the horizon
    #[arg(long, value_name = "ERROR", allow_hyphen_values = true)]
    max_edge_error: Option<f64>,
    /// The largest share of the demand that may go unserved, such as 0.01 for 1%
    #[arg(long, value_name = "SHARE", allow_hyphen_values = true)]
    max_unserved: Option<f64>,
    /// The largest number of matchings; alone, it asks for the least error with that many
    #[arg(long, value_name = "K")]
    max_length: Option<usize>,
    /// Allow no error: every duration is a whole number of ticks, a common fraction of the horizon
    #[arg(long)]
    exact: bool,
    /// Also make the weights sum to 1, and serve in every term each node whose demands fill the horizon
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum SelectName {
    /// The heaviest under the residual, as in the paper
    Heaviest,
    /// Those that are new and would remove the most error
    Useful,
}

/// How far any search goes.
#[derive(Debug, Clone, Copy, clap::Args)]
#[command(next_help_heading = "Search")]
pub struct EffortFlags {
    /// The work of the search: 1 is thorough, and 0 only constructs [default: until more rounds no longer improve the result]
    #[arg(long)]
    pub effort: Option<f64>,
    /// Search for this long or, with --effort, until either runs out
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// End the search after this long, if it has not ended by itself
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub stop_after: Option<Duration>,
}

impl EffortFlags {
    /// If the search was left to end by itself, says how to look for a `better` result.
    pub fn tell_of_more(self, better: &str) {
        if self.effort.is_none() && self.time_limit.is_none() {
            let how = "--effort 1 or --time-limit SECONDS searches for longer";
            crate::output::tell(format!("note: a {better} may exist; {how}"));
        }
    }

    /// What is left when this much time has passed.
    fn after(self, passed: Duration) -> Self {
        let left = |limit: Duration| limit.saturating_sub(passed);
        Self {
            time_limit: self.time_limit.map(left),
            stop_after: self.stop_after.map(left),
            ..self
        }
    }
}

#[derive(Debug, Clone, Copy, clap::Args)]
#[command(next_help_heading = "Search")]
pub struct Search {
    /// The matching that a Frank-Wolfe or greedy step takes; the paper's code uses max-cardinality
    #[arg(long, default_value = "max-weight")]
    oracle: OracleName,
    #[command(flatten)]
    pub effort: EffortFlags,
    /// The largest number of Frank-Wolfe iterations, and so of rounds of sampling
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    pub max_iterations: usize,
    /// The matchings taken from each round of sampling
    #[arg(long, value_name = "D", default_value_t = 5)]
    samples: usize,
    /// Which matchings of each round are kept
    #[arg(long, default_value = "heaviest")]
    select: SelectName,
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
    /// The same search, with this much of its time gone.
    pub fn after(&self, passed: Duration) -> Self {
        Self { effort: self.effort.after(passed), ..*self }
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
        (settings.effort, settings.time_limit) = (self.effort.effort, self.effort.time_limit);
        (settings.max_iterations, settings.samples) = (self.max_iterations, self.samples);
        settings
    }

    pub fn decomposer(&self, method: MethodName, target: Option<Target>, seed: u64) -> Decomposer {
        let select =
            if self.select == SelectName::Useful { Select::Useful } else { Select::Heaviest };
        let mut decomposer = Decomposer::from(self.settings(method, target, seed)).select(select);
        if let Some(limit) = self.effort.stop_after {
            decomposer = decomposer.stop_after(limit);
        }
        match self.weight_solver {
            SolverName::ActiveSet => decomposer,
            SolverName::Clarabel => decomposer.weight_solver(Box::new(Clarabel::new())),
        }
    }

    /// The settings that change what a sampler is asked.
    pub fn describe(&self) -> String {
        // Checkpoints are matched by this text, so a default adds nothing to it.
        let select = if self.select == SelectName::Useful { " --select useful" } else { "" };
        format!(
            "--oracle {} --samples {} --weight-solver {}{select}",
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
