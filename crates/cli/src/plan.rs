//! The flags for a plan that is run: re-planning, and the order of the terms.

use std::path::PathBuf;

use fw_decomp::Slot;
use fw_decomp::report::text::count;

use crate::failure::Failure;
use crate::input::{Given, Input, Stored, read_stored};
use crate::output::tell;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum OrderName {
    /// The longest term first
    Heaviest,
    /// Connect pairs as seldom as can be found, at the same length and makespan
    Connections,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Running a plan")]
pub struct PlanFlags {
    /// Move as little as possible of this earlier schedule or cover, for a demand that has changed
    #[arg(long, value_name = "PLAN")]
    pub replan: Option<PathBuf>,
    /// The time for which the earlier plan has run; the demand is what is still to be served
    #[arg(long, value_name = "TIME", requires = "replan", allow_hyphen_values = true)]
    at: Option<f64>,
    /// The order of the terms; a plan that --replan keeps has its own
    #[arg(long, default_value = "heaviest")]
    order: OrderName,
}

/// An earlier plan, in the numbers of the new demand's nodes.
pub struct Earlier {
    pub slots: Vec<Slot<usize>>,
    pub elapsed: f64,
    /// The time that was left of a schedule's horizon.
    pub time_left: Option<f64>,
}

impl PlanFlags {
    pub fn wants_fewest_connections(&self) -> bool {
        self.order == OrderName::Connections
    }

    /// Gives the count to whoever asked for it to be low.
    pub fn tell_connections(&self, connections: usize) {
        if self.wants_fewest_connections() {
            tell(format!("note: this order makes {}", count(connections, "connection")));
        }
    }

    /// The earlier plan if there is one, and the demand, read with the sides that the plan has.
    pub fn earlier(&self, input: &Input) -> Result<Option<(Given, Earlier)>, Failure> {
        let Some(path) = &self.replan else { return Ok(None) };
        let (stored, elapsed) = (read_stored(path)?, self.at.unwrap_or(0.0));
        let given = input.as_for(&stored)?;
        let (slots, time_left) = match stored {
            Stored::Schedule(file) => (file.slots(&given.demand), Some(file.horizon() - elapsed)),
            Stored::Cover(file) => (file.slots(&given.demand), None),
            Stored::Allocations(_) => {
                return Err(Failure::about(path, "a lottery with quotas cannot be re-planned"));
            }
        };
        Ok(Some((given, Earlier { slots, elapsed, time_left })))
    }
}
