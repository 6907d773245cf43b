//! The QOBLIB exports of `solve`.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use fw_decomp::io::{Submission, qoblib_solution};
use fw_decomp::{Demand, Schedule};
use sysinfo::{CpuRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::failure::Failure;
use crate::hardware::Use;
use crate::output::{save, tell, writable};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Exports {
    /// Also write QOBLIB's solution JSON here
    #[arg(long, value_name = "FILE", value_parser = writable, requires = "exact")]
    qoblib_solution: Option<PathBuf>,
    /// Also write QOBLIB's submission CSV here, with this run's measurements
    #[arg(long, value_name = "FILE", value_parser = writable)]
    qoblib_submission: Option<PathBuf>,
    /// The name to put in the submission
    #[arg(long, value_name = "NAME", requires = "qoblib_submission")]
    submitter: Option<String>,
    /// The affiliation to put in the submission
    #[arg(long, value_name = "NAME", requires = "qoblib_submission")]
    affiliation: Option<String>,
}

impl Exports {
    pub fn are_wanted(&self) -> bool {
        self.qoblib_solution.is_some() || self.qoblib_submission.is_some()
    }

    pub fn write(
        &self,
        demand: &Demand,
        schedule: &Schedule,
        mut submission: Submission,
        used: &Use,
    ) -> Result<(), Failure> {
        if let Some(path) = &self.qoblib_solution {
            save(path, &qoblib_solution(&submission.problem, demand, schedule)?)?;
        }
        let Some(path) = &self.qoblib_submission else { return Ok(()) };
        let mut system = System::new();
        system.refresh_cpu_list(CpuRefreshKind::nothing());
        submission.cpu_time = sysinfo::get_current_pid().ok().and_then(|pid| {
            system.refresh_processes_specifics(
                ProcessesToUpdate::Some(&[pid]),
                false,
                ProcessRefreshKind::nothing().with_cpu(),
            );
            Some(Duration::from_millis(system.process(pid)?.accumulated_cpu_time()))
        });
        let processor = system.cpus().first().map_or("CPU", |cpu| cpu.brand().trim());
        submission.hardware = format!("{processor}, {} threads", rayon::current_num_threads());
        // The day, month and year of "Sun, 06 Nov 1994 08:49:37 GMT".
        submission.date = httpdate::fmt_http_date(SystemTime::now())[5..16].to_owned();
        submission.workflow = format!(
            "fw-decomp solve {}",
            if schedule.target().exact { "--exact" } else { &submission.workflow }
        );
        submission.submitter = self.submitter.clone().unwrap_or_default();
        submission.affiliation = self.affiliation.clone().unwrap_or_default();
        submission.device.clone_from(&used.device);
        submission.qpu_time =
            Duration::try_from_secs_f64(used.qpu_seconds).ok().filter(|time| !time.is_zero());
        if !Submission::is_feasible(demand, schedule) {
            tell(
                "warning: QOBLIB accepts only exact solutions of this problem, so the submission has 0 feasible runs; --exact gives one",
            );
        }
        save(path, &submission.to_csv(demand, schedule)?)
    }
}
