//! What has been spent, counting everything that the service may yet bill.

use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use crate::usage::Usage;
use crate::{Client, Error, Notice};

/// A job may take this many times its estimate before the service is told to stop it.
pub(crate) const OVERRUN: f64 = 1.5;
/// A session is billed for this many seconds without a job before it lets go of the device.
pub(crate) const IDLE_SECONDS: f64 = 60.0;

/// A send that may have made a job stays counted for this many seconds, though none is listed.
const DOUBT_SECONDS: f64 = 1800.0;

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Ledger {
    /// The seconds of the jobs, outside sessions, whose bills are final.
    settled: f64,
    /// Whether some of that is our own figure.
    has_estimates: bool,
    resource_units: f64,
    /// The last real charge, over the rule of thumb for its job.
    ratio: f64,
    /// The wall-clock seconds of the last job in a session.
    pub session_round: f64,
    /// One for each send whose bill is not final.
    pub charges: Vec<Charge>,
    pub sessions: Vec<SessionBill>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Charge {
    pub tag: String,
    /// `None` for a send that may or may not have made a job.
    pub id: Option<String>,
    /// While that is so: the jobs that other sends with its tag made, and when it was sent, in Unix time.
    siblings: Vec<String>,
    sent_at: f64,
    rule_of_thumb: f64,
    estimate: f64,
    reported: f64,
    session: Option<String>,
    /// Whether the job has ended, so that its bill can be believed.
    pub has_ended: bool,
    pub has_failed: bool,
}

impl Charge {
    pub fn new(tag: &str, rule_of_thumb: f64, ratio: f64, session: Option<String>) -> Self {
        let estimate = rule_of_thumb * ratio;
        Self {
            tag: tag.to_owned(),
            id: None,
            siblings: Vec::new(),
            sent_at: now(),
            rule_of_thumb,
            estimate,
            reported: 0.0,
            session,
            has_ended: false,
            has_failed: false,
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SessionBill {
    pub id: String,
    pub is_closed: bool,
    /// A batch is not billed by the wall clock.
    is_dedicated: bool,
    /// The seconds that we saw it run, and when we last looked, in Unix time.
    clock: f64,
    seen_at: f64,
    /// The seconds that it may have run while no process was watching.
    unseen: f64,
    reported: f64,
    resource_units: f64,
    is_final: bool,
    /// The final bills of its jobs.
    jobs: f64,
}

fn now() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0.0, |time| time.as_secs_f64())
}

impl SessionBill {
    pub fn new(id: String, is_dedicated: bool) -> Self {
        Self {
            id,
            is_closed: false,
            is_dedicated,
            clock: 0.0,
            seen_at: now(),
            unseen: 0.0,
            reported: 0.0,
            resource_units: 0.0,
            is_final: !is_dedicated,
            jobs: 0.0,
        }
    }

    pub fn has_started(&self) -> bool {
        self.clock > 0.0
    }

    /// Moves on to now, and counts the time since the last look if the device was held.
    pub fn tick(&mut self, is_billed: bool) -> f64 {
        let passed = now() - self.seen_at;
        self.seen_at += passed;
        let billed = if is_billed { passed.max(0.0) } else { 0.0 };
        self.clock += billed;
        billed
    }
}

impl Ledger {
    pub fn starting_at(settled: f64) -> Self {
        Self { settled, ..Self::default() }
    }

    /// What to multiply the rule of thumb by.
    pub fn ratio(&self) -> f64 {
        self.ratio.max(1.0)
    }

    /// The total, if each job without a final bill takes `overrun` times its estimate.
    pub fn spent(&self, overrun: f64) -> f64 {
        let open = |session: Option<&String>| {
            let own = self.charges.iter().filter(|charge| charge.session.as_ref() == session);
            own.map(|charge| {
                (overrun * charge.estimate.max(charge.rule_of_thumb * self.ratio))
                    .max(charge.reported)
            })
            .sum::<f64>()
        };
        let session = |bill: &SessionBill| {
            let unseen = if bill.reported > 0.0 && bill.is_final { 0.0 } else { bill.unseen };
            (bill.jobs + open(Some(&bill.id))).max(bill.clock + unseen).max(bill.reported)
        };
        self.settled
            + open(None)
            + self.sessions.iter().filter(|bill| bill.is_dedicated).map(session).sum::<f64>()
    }

    pub fn notice(&self) -> Notice {
        let is_open = |bill: &SessionBill| {
            bill.is_dedicated && !(bill.is_final && bill.reported >= bill.clock)
        };
        Notice::Spent {
            seconds: self.spent(1.0),
            is_estimate: self.has_estimates
                || !self.charges.is_empty()
                || self.sessions.iter().any(is_open),
            resource_units: self.resource_units
                + self.sessions.iter().map(|bill| bill.resource_units).sum::<f64>(),
        }
    }

    /// The session, unless it is only a batch.
    pub fn dedicated(&mut self, id: Option<&str>) -> Option<&mut SessionBill> {
        self.sessions.iter_mut().find(|bill| bill.is_dedicated && Some(&*bill.id) == id)
    }

    pub fn charge_of(&mut self, id: &str) -> Option<&mut Charge> {
        self.charges.iter_mut().find(|charge| charge.id.as_deref() == Some(id))
    }

    pub fn session_of(&mut self, job: &str) -> Option<&mut SessionBill> {
        let id = self.charge_of(job)?.session.clone();
        self.dedicated(id.as_deref())
    }

    /// Says which job a send made.
    pub fn identify(&mut self, tag: &str, id: &str) {
        let is_known = |charge: &Charge| {
            charge.id.as_deref() == Some(id) || charge.siblings.iter().any(|other| other == id)
        };
        if self.charges.iter().any(is_known) {
            return;
        }
        let mut unknown =
            self.charges.iter_mut().rev().filter(|charge| charge.tag == tag && charge.id.is_none());
        if let Some(latest) = unknown.next() {
            latest.id = Some(id.to_owned());
        }
        for earlier in unknown {
            earlier.siblings.push(id.to_owned());
        }
    }

    /// Allows for the time that sessions ran on after the process that held them ended.
    pub fn resume(&mut self) {
        let in_flight: f64 = self
            .charges
            .iter()
            .filter(|charge| !charge.has_ended)
            .map(|charge| charge.estimate)
            .sum();
        for bill in &mut self.sessions {
            let most =
                in_flight.max(self.session_round) + if bill.is_closed { 0.0 } else { IDLE_SECONDS };
            if !bill.is_closed || in_flight > 0.0 && !bill.is_final {
                bill.unseen += (now() - bill.seen_at).clamp(0.0, most);
            }
            bill.tick(false);
        }
    }

    /// Looks for extra copies of the jobs that were sent more than once, and cancels them.
    pub fn find_copies(&mut self, client: &Client) -> Vec<Notice> {
        let mut notices = Vec::new();
        for index in (0..self.charges.len()).rev() {
            let charge = &self.charges[index];
            let Some(kept) = charge.siblings.first().filter(|_| charge.id.is_none()).cloned()
            else {
                continue;
            };
            let (tag, Ok(listed)) = (charge.tag.clone(), client.tagged(&charge.tag)) else {
                continue;
            };
            let Some(copy) = listed.into_iter().find(|id| !charge.siblings.contains(id)) else {
                if now() - charge.sent_at > DOUBT_SECONDS {
                    self.charges.remove(index);
                }
                continue;
            };
            self.identify(&tag, &copy);
            if let Some(charge) = self.charge_of(&copy) {
                (charge.has_ended, charge.has_failed) = (true, true);
            }
            let outcome = if client.cancel(&copy).unwrap_or(false) {
                "was cancelled"
            } else {
                "could not be cancelled"
            };
            notices.push(Notice::Warning(format!("job {copy} is a second copy of job {kept}: it {outcome}, and what it cost is counted")));
        }
        notices
    }

    /// Whether asking again may bring a final bill.
    pub fn awaits_bills(&self) -> bool {
        self.charges.iter().any(|charge| charge.has_ended)
    }

    /// Reads every bill that is not final. One that cannot be read keeps its estimate.
    pub fn settle(&mut self, client: &Client) {
        for mut charge in std::mem::take(&mut self.charges) {
            let usage = match charge
                .id
                .as_deref()
                .filter(|_| charge.has_ended)
                .map(|id| client.job_usage(id))
            {
                Some(Ok(usage)) => usage,
                // The service has forgotten the job, so no bill will come.
                Some(Err(Error::Refused { status: 404, .. })) if charge.has_failed => {
                    Usage { is_final: true, ..Usage::default() }
                }
                _ => Usage::default(),
            };
            charge.reported = charge.reported.max(usage.seconds);
            let is_real = usage.is_final && usage.is_stated;
            let seconds =
                if is_real { usage.seconds } else { charge.estimate.max(charge.reported) };
            // A job that failed early says nothing of what a whole one costs.
            let ratio = if is_real { seconds } else { charge.reported } / charge.rule_of_thumb;
            self.ratio = if is_real && !charge.has_failed { ratio } else { ratio.max(self.ratio) };
            if !usage.is_final {
                self.charges.push(charge);
            } else if let Some(bill) = self.dedicated(charge.session.as_deref()) {
                bill.jobs += seconds;
            } else {
                self.settled += seconds;
                self.has_estimates |= !is_real;
                self.resource_units += usage.resource_units;
            }
        }
        for bill in self.sessions.iter_mut().filter(|bill| !bill.is_final) {
            let Ok(usage) = client.session_usage(&bill.id) else { continue };
            let has_job = self
                .charges
                .iter()
                .any(|charge| !charge.has_ended && charge.session.as_ref() == Some(&bill.id));
            bill.reported = bill.reported.max(usage.seconds);
            bill.resource_units = usage.resource_units;
            bill.is_final = bill.is_closed && !has_job && usage.is_final;
        }
    }
}
