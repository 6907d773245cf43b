//! The client, and its calls about backends.

use std::collections::VecDeque;
use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use crate::transport::{Transport, escaped};
use crate::{Credentials, Device, Error, Timing};

/// A connection to one instance of IBM Quantum. Clones share its token and its rate limit.
///
/// Calls block, so from async code make them on a blocking thread.
#[derive(Clone)]
pub struct Client {
    pub(crate) transport: Transport,
    /// When the latest jobs were sent.
    pub(crate) submissions: Arc<Mutex<VecDeque<Instant>>>,
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").field("timing", &self.transport.timing).finish_non_exhaustive()
    }
}

/// A quantum computer, as listed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct BackendInfo {
    /// Its name, such as `ibm_kingston`.
    pub name: String,
    /// Whether it is running jobs.
    pub online: bool,
    /// The jobs waiting for it.
    pub queue_length: u64,
    /// Its number of qubits, if listed.
    pub qubits: Option<usize>,
}

/// Whether a device is one of IBM's mocks, whose jobs are free and count against no limit.
pub(crate) fn is_mock(device: &str) -> bool {
    device.starts_with("mock_")
}

impl Client {
    /// Contacts nothing until the first call.
    ///
    /// # Errors
    /// If an address is neither HTTPS nor loopback, or is of IBM's staging service, or if TLS cannot
    /// be set up.
    pub fn new(credentials: Credentials) -> Result<Self, Error> {
        Ok(Self { transport: Transport::new(credentials)?, submissions: Arc::default() })
    }

    /// Sets timeouts, retries and pacing.
    #[must_use]
    pub fn timing(mut self, timing: Timing) -> Self {
        self.transport.set_timing(timing);
        self
    }

    /// Ends any wait with [`Error::Interrupted`] once this flag is set.
    #[must_use]
    pub fn cancel_flag(mut self, flag: Arc<AtomicBool>) -> Self {
        self.transport.cancel_flag = Some(flag);
        self
    }

    /// For what matters most after an interrupt, such as closing a session.
    pub(crate) fn uninterrupted(&self) -> Self {
        let mut client = self.clone();
        client.transport.cancel_flag = None;
        client
    }

    /// The account, which displays as its name and its instance.
    pub fn credentials(&self) -> &Credentials {
        &self.transport.credentials
    }

    /// The backends of the instance.
    pub fn backends(&self) -> Result<Vec<BackendInfo>, Error> {
        let reply = self.transport.get("/backends")?;
        let devices = reply["devices"]
            .as_array()
            .ok_or_else(|| Error::Malformed("no list of devices".into()))?;
        let described = devices.iter().filter_map(|device| {
            Some(BackendInfo {
                name: device["name"].as_str()?.to_owned(),
                online: device["status"]["name"] == "online",
                queue_length: device["queue_length"].as_u64().unwrap_or(u64::MAX),
                qubits: device["qubits"].as_u64().map(|qubits| qubits as usize),
            })
        });
        Ok(described.collect())
    }

    /// The online backend with the shortest queue, among those with at least this many qubits.
    pub fn least_busy(&self, qubits: usize) -> Result<BackendInfo, Error> {
        Ok(self.by_queue(qubits)?.remove(0))
    }

    /// The online backends with this many qubits, shortest queue first. There is at least one.
    pub(crate) fn by_queue(&self, qubits: usize) -> Result<Vec<BackendInfo>, Error> {
        let mut usable = self.backends()?;
        usable.retain(|backend| {
            backend.online
                && !is_mock(&backend.name)
                && backend.qubits.is_none_or(|size| size >= qubits)
        });
        usable.sort_by_key(|backend| backend.queue_length);
        if usable.is_empty() {
            return Err(Error::Unsupported(format!("no backend with {qubits} qubits is online")));
        }
        Ok(usable)
    }

    /// A backend's configuration, as JSON text.
    pub fn configuration(&self, backend: &str) -> Result<String, Error> {
        Ok(self
            .transport
            .get(&format!("/backends/{}/configuration", escaped(backend)))?
            .to_string())
    }

    /// A backend's latest calibration, as JSON text.
    pub fn properties(&self, backend: &str) -> Result<String, Error> {
        Ok(self.transport.get(&format!("/backends/{}/properties", escaped(backend)))?.to_string())
    }

    /// Why a backend's jobs would wait, if the service says that it is not active.
    pub fn outage(&self, backend: &str) -> Option<String> {
        let reply = self.transport.get(&format!("/backends/{}/status", escaped(backend))).ok()?;
        let stated = reply["status"].as_str().filter(|&status| status != "active");
        let status = stated.or((reply["state"] == false).then_some("not operational"))?;
        let message = reply["message"].as_str().filter(|text| !text.is_empty() && *text != status);
        let message = message.map_or(String::new(), |text| format!(": {text}"));
        Some(format!("{backend} is not active ({status}{message}), so its jobs wait in the queue"))
    }

    /// A backend's working qubits and couplers.
    pub fn device(&self, backend: &str) -> Result<Device, Error> {
        if let Some(name) = backend.strip_prefix("mock_ibm_") {
            return Err(Error::Unsupported(format!(
                "a mock device's name has no ibm_: the mock of ibm_{name} is mock_{name}"
            )));
        }
        Ok(Device::from_json(&self.configuration(backend)?, Some(&self.properties(backend)?))?
            .named(backend))
    }
}
