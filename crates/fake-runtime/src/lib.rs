//! A strict imitation of IBM Quantum's REST service, on loopback, for tests.
//!
//! It refuses what the real service is documented to refuse, runs the circuits it is sent, and can
//! be told to misbehave.

mod billing;
pub mod device;
mod http;
mod programs;
mod results;
mod service;
pub mod simulate;

use std::net::TcpListener;
use std::sync::{Arc, Mutex, MutexGuard};

pub use billing::{Billing, Fields};
pub use service::{Fault, Job, Service};

/// The only API key that is accepted.
pub const API_KEY: &str = "fake-api-key-3f9a";
/// The only instance.
pub const CRN: &str = "crn:v1:bluemix:public:quantum-computing:us-east:a/1:2::";

/// A running service. Its thread ends with the process.
#[derive(Debug)]
pub struct FakeRuntime {
    /// The address of both the token service and, under `/api/v1`, the API.
    pub url: String,
    service: Arc<Mutex<Service>>,
}

impl FakeRuntime {
    /// Starts on a free loopback port.
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let service = Arc::new(Mutex::new(Service::default()));
        let shared = Arc::clone(&service);
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let shared = Arc::clone(&shared);
                std::thread::spawn(move || {
                    http::serve(stream, |request| shared.lock().unwrap().answer(request))
                });
            }
        });
        Self { url, service }
    }

    /// The service's state, to inspect or to plant faults in.
    pub fn state(&self) -> MutexGuard<'_, Service> {
        self.service.lock().unwrap()
    }
}
