//! How a command ends.

use std::error::Error;
use std::fmt::Display;

use fw_decomp::InputError;
use qiskit_runtime_client::Error as IbmError;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Met,
    Missed,
}

impl Outcome {
    pub fn met_if(met: bool) -> Self {
        if met { Self::Met } else { Self::Missed }
    }
}

#[derive(Debug)]
pub struct Failure {
    pub status: u8,
    pub message: String,
}

impl Failure {
    /// Bad input or usage.
    pub fn usage(message: impl Display) -> Self {
        Self { status: 2, message: message.to_string() }
    }

    pub fn component(message: impl Display) -> Self {
        Self { status: 1, message: message.to_string() }
    }

    /// A component's error, which may turn out to be the user's setting, or a limit they set.
    pub fn classify(error: &(dyn Error + 'static)) -> Self {
        let causes = || std::iter::successors(Some(error), |&error| error.source());
        let status =
            causes().find_map(|cause| match (cause.downcast_ref(), cause.downcast_ref()) {
                (
                    Some(
                        IbmError::OverBudget { .. }
                        | IbmError::QuotaUsed(_)
                        | IbmError::JobFailed { is_cancelled: true, .. }
                        | IbmError::SessionClosed { .. }
                        | IbmError::Interrupted,
                    ),
                    _,
                ) => Some(3),
                (Some(IbmError::Credentials(_) | IbmError::Unsupported(_)), _) => Some(2),
                (
                    _,
                    Some(
                        qaoa_sim::Error::Input(_)
                        | qaoa_sim::Error::TooLarge { .. }
                        | qaoa_sim::Error::TooManyMatchings { .. },
                    ),
                ) => Some(2),
                _ => cause.is::<InputError>().then_some(2),
            });
        let mut message = error.to_string();
        for cause in causes().skip(1) {
            if !message.contains(&cause.to_string()) {
                message += &format!(", because {cause}");
            }
        }
        if let Some(advice) = causes().find_map(|cause| ibm_advice(cause.downcast_ref()?)) {
            message += &format!("; {advice}");
        }
        Self { status: status.unwrap_or(1), message }
    }

    /// Says which file the failure is about.
    pub fn about(path: &std::path::Path, error: impl Display) -> Self {
        Self::usage(format!("{}: {error}", path.display()))
    }
}

/// What to do about an error from IBM, in the words of our flags.
fn ibm_advice(error: &IbmError) -> Option<&'static str> {
    Some(match error {
        IbmError::JobFailed { is_cancelled: true, .. } | IbmError::SessionClosed { .. } => {
            "nothing more was sent; to resume, run the same command again, which goes on from its --checkpoint if it has one"
        }
        IbmError::JobLost { .. } => "or pass --resend-lost to pay for this one round again",
        IbmError::Refused { other_program: Some(_), .. } => {
            "if IBM has withdrawn the sampler program, pass --program executor"
        }
        IbmError::Credentials(_) => "--account names a saved account, and --ibm-instance a CRN",
        _ => return None,
    })
}

impl From<fw_decomp::Error> for Failure {
    fn from(error: fw_decomp::Error) -> Self {
        match error {
            fw_decomp::Error::Component { .. } | fw_decomp::Error::CoverSampler { .. } => {
                Self::classify(&error)
            }
            _ => Self::usage(error),
        }
    }
}

macro_rules! classified {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::classify(&error)
            }
        }
    )*};
}
classified!(InputError, IbmError, qaoa_sim::Error);
