/// What went wrong. A cause that is an error itself is the `source`, and is not in the message. No variant holds a key or a token.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    /// No usable account was found, or its settings are invalid.
    #[error("IBM Quantum account: {0}")]
    Credentials(String),
    /// The service could not be reached, or stopped answering.
    #[error("{request} failed: {cause}")]
    #[non_exhaustive]
    Network { request: String, cause: String },
    /// The service refused a request. If it refused a job's program, `other_program` may be accepted.
    #[error("{request} was answered with {status}: {message}")]
    #[non_exhaustive]
    Refused {
        request: String,
        status: u16,
        code: Option<String>,
        message: String,
        other_program: Option<crate::Program>,
    },
    /// A reply or a device file is not as documented.
    #[error("unexpected data: {0}")]
    Malformed(String),
    /// A job may or may not have been accepted, and that could not be checked.
    #[error("it is not known whether the job tagged {tag} was accepted, so it was not sent again")]
    #[non_exhaustive]
    Doubtful { tag: String, source: Box<Error> },
    /// A job failed, or was cancelled. One that the service stopped at its time limit has failed.
    #[error("job {job} did not complete: {reason}")]
    #[non_exhaustive]
    JobFailed { job: String, reason: String, is_cancelled: bool },
    /// A batch or session was closed by someone else, or for no stated reason.
    #[error(
        "session {session} was closed, and IBM does not say that it expired, so no new one was opened"
    )]
    #[non_exhaustive]
    SessionClosed { session: String },
    /// A job has no results, or none yet.
    #[error("the service has no results for job {job}")]
    #[non_exhaustive]
    NoResults { job: String },
    /// The next job would go over the cap on QPU time.
    #[error(
        "{spent:.1} of the {cap} QPU seconds allowed are spent, and the next job needs about {needed:.1}"
    )]
    #[non_exhaustive]
    OverBudget { spent: f64, needed: f64, cap: f64 },
    /// The instance has used up its QPU time.
    #[error("the instance's quota is used up: {0}")]
    QuotaUsed(String),
    /// The results of a job that was sent cannot be had.
    #[error(
        "job {job} cannot be collected; check that the account and instance are those that sent it"
    )]
    #[non_exhaustive]
    JobLost { job: String, source: Box<Error> },
    /// No device can run the circuit, or a request is out of range.
    #[error("{0}")]
    Unsupported(String),
    /// The journal could not be written, so nothing more was submitted.
    #[error("the job journal failed")]
    Journal(#[source] crate::BoxError),
    /// The cancel flag was set.
    #[error("interrupted")]
    Interrupted,
}
