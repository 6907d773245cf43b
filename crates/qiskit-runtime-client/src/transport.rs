//! HTTP: tokens, timeouts, retries, and keeping secrets out of errors.

use std::io::Read;
use std::net::IpAddr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use reqwest::blocking::RequestBuilder;
use reqwest::{Method, Url};
use rustls_platform_verifier::BuilderVerifierExt;
use serde_json::Value;

use crate::{Credentials, Error};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// A download looks at the cancel flag after each piece of this size.
const PIECE_BYTES: u64 = 1 << 16;
/// The characters of a text reply that are shown.
const MAX_TEXT: usize = 500;
const API_VERSION: &str = "2026-04-15";
/// Ten million shots of a few hundred bits, as text.
pub(crate) const MAX_REPLY_BYTES: u64 = 1 << 30;

/// How patient a [`Client`](crate::Client) is.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// The longest silence, before a reply or within it: 120 s. A download may take any time.
    pub timeout: Duration,
    /// The wait before the first retry, which then doubles: 1 s. `Retry-After` overrides it.
    pub backoff: Duration,
    /// The retries of one request: 5.
    pub retries: u32,
    /// The wait between looks at a job: 1 s.
    pub poll: Duration,
    /// How long looks at a job may keep failing before waiting is given up: 30 minutes.
    pub outage: Duration,
    /// How long a job whose submission got no clear answer is looked for before it is sent again,
    /// and how long a late bill is waited for when it decides the cap: 2 minutes.
    pub search: Duration,
    /// The most submissions in any minute: 5, which is the service's limit.
    pub submissions_per_minute: usize,
}

impl Default for Timing {
    fn default() -> Self {
        let seconds = Duration::from_secs;
        Self {
            timeout: seconds(120),
            backoff: seconds(1),
            retries: 5,
            poll: seconds(1),
            outage: seconds(1800),
            search: seconds(120),
            submissions_per_minute: 5,
        }
    }
}

/// Whether a request may be sent again when it is not known to have been ignored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repeat {
    Harmless,
    Never,
}

struct Token {
    text: String,
    refresh_at: Instant,
}

#[derive(Clone)]
pub(crate) struct Transport {
    http: reqwest::blocking::Client,
    pub credentials: Credentials,
    token: Arc<Mutex<Option<Token>>>,
    pub timing: Timing,
    pub cancel_flag: Option<Arc<AtomicBool>>,
}

/// One failed attempt.
struct Failure {
    error: Error,
    /// Whether the service certainly did nothing.
    ignored: bool,
    retry_after: Option<Duration>,
}

impl Error {
    /// Whether trying again later might work.
    pub(crate) fn is_transient(&self) -> bool {
        matches!(self, Self::Network { .. } | Self::Refused { status: 408 | 429 | 500.., .. })
    }
}

/// Whether an address is loopback. Any other must use HTTPS.
fn check_address(address: &str) -> Result<bool, Error> {
    let url = Url::parse(address)
        .map_err(|error| Error::Credentials(format!("a service address is invalid: {error}")))?;
    let host = url.host_str().unwrap_or("");
    let loopback = host == "localhost"
        || host.trim_matches(['[', ']']).parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
    if url.scheme() == "https" || (url.scheme() == "http" && loopback) {
        return Ok(loopback);
    }
    Err(Error::Credentials(format!("{host} must be reached over https, to protect the key")))
}

/// The blocking client applies its timeout to each read, where one on a request would cover it all.
fn http_client(
    credentials: &Credentials,
    silence: Duration,
) -> Result<reqwest::blocking::Client, Error> {
    let addresses = [credentials.api_url(), &credentials.iam_url];
    let local = check_address(addresses[0])? | check_address(addresses[1])?;
    let failed = |cause: &dyn std::error::Error| Error::Network {
        request: "setting up TLS".into(),
        cause: causes(cause),
    };
    // An explicit provider, so that no process-wide default is needed or set.
    #[allow(deprecated, reason = "ring builds with a C compiler alone on every platform")]
    let tls = rustls::ClientConfig::builder_with_provider(Arc::new(
        rustls::crypto::ring::default_provider(),
    ));
    let tls = tls.with_safe_default_protocol_versions().map_err(|error| failed(&error))?;
    let tls = if addresses.iter().all(|address| address.starts_with("http:")) {
        tls.with_root_certificates(rustls::RootCertStore::empty())
    } else {
        tls.with_platform_verifier().map_err(|error| failed(&error))?
    };
    let builder = reqwest::blocking::Client::builder()
        .tls_backend_preconfigured(tls.with_no_client_auth())
        .user_agent(concat!("qiskit-runtime-client/", env!("CARGO_PKG_VERSION")))
        .redirect(reqwest::redirect::Policy::none())
        .retry(reqwest::retry::never())
        .timeout(silence)
        .connect_timeout(CONNECT_TIMEOUT);
    if local { builder.no_proxy() } else { builder }.build().map_err(|error| failed(&error))
}

impl Transport {
    pub fn new(credentials: Credentials) -> Result<Self, Error> {
        credentials.refuse_staging()?;
        let timing = Timing::default();
        Ok(Self {
            http: http_client(&credentials, timing.timeout)?,
            credentials,
            token: Arc::default(),
            timing,
            cancel_flag: None,
        })
    }

    pub fn set_timing(&mut self, timing: Timing) {
        // The same set-up has worked once. Should it fail now, the old timeout stays.
        if timing.timeout != self.timing.timeout
            && let Ok(http) = http_client(&self.credentials, timing.timeout)
        {
            self.http = http;
        }
        self.timing = timing;
    }

    /// Sleeps, unless the cancel flag is set or becomes set.
    pub fn pause(&self, duration: Duration) -> Result<(), Error> {
        let start = Instant::now();
        while !self.cancel_flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            let Some(left) = duration.checked_sub(start.elapsed()) else { return Ok(()) };
            std::thread::sleep(left.min(Duration::from_millis(50)));
        }
        Err(Error::Interrupted)
    }

    pub fn backoff(&self, attempt: u32) -> Duration {
        self.timing.backoff.saturating_mul(1 << attempt.min(6))
    }

    pub fn get(&self, path: &str) -> Result<Value, Error> {
        self.call(Method::GET, path, None, Repeat::Harmless)
    }

    /// One try at a reply that need not be JSON, without secrets or control characters.
    pub fn text(&self, path: &str) -> Option<String> {
        let bytes = self.fetch(path, self.request(Method::GET, path).ok()?).ok()?;
        let text = self.redact(&String::from_utf8_lossy(&bytes)).replace(char::is_control, " ");
        Some(text.trim().chars().take(MAX_TEXT).collect()).filter(|text: &String| !text.is_empty())
    }

    fn request(&self, method: Method, path: &str) -> Result<RequestBuilder, Failure> {
        let request = self.http.request(method, format!("{}{path}", self.credentials.api_url()));
        Ok(request
            .bearer_auth(self.bearer()?)
            .header("Service-CRN", &self.credentials.crn)
            .header("IBM-API-Version", API_VERSION))
    }

    /// Calls the API, and returns its JSON: null if the reply is empty.
    pub fn call(
        &self,
        method: Method,
        path: &str,
        body: Option<&Value>,
        repeat: Repeat,
    ) -> Result<Value, Error> {
        let name = format!("{method} {}", path.split('?').next().unwrap_or(path));
        let (mut attempt, mut refreshed) = (0, false);
        loop {
            let outcome = self.request(method.clone(), path).and_then(|request| {
                self.send(
                    &name,
                    match body {
                        Some(body) => request
                            .header("Content-Type", "application/json")
                            .body(body.to_string()),
                        None => request,
                    },
                )
            });
            let Err(Failure { error, ignored, retry_after }) = outcome else {
                return outcome.map_err(|f| f.error);
            };
            if matches!(error, Error::Refused { status: 401, .. })
                && !std::mem::replace(&mut refreshed, true)
            {
                *self.token.lock().unwrap_or_else(PoisonError::into_inner) = None;
                continue;
            }
            if !error.is_transient()
                || attempt >= self.timing.retries
                || (repeat == Repeat::Never && !ignored)
            {
                return Err(error);
            }
            self.pause(retry_after.unwrap_or_else(|| self.backoff(attempt)))?;
            attempt += 1;
        }
    }

    /// A token, exchanged afresh once four fifths of its life are over.
    fn bearer(&self) -> Result<String, Failure> {
        let lock = || self.token.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(token) = lock().as_ref().filter(|token| Instant::now() < token.refresh_at) {
            return Ok(token.text.clone());
        }
        let form = [
            ("grant_type", "urn:ibm:params:oauth:grant-type:apikey"),
            ("apikey", &self.credentials.api_key),
        ];
        let request =
            self.http.post(format!("{}/identity/token", self.credentials.iam_url)).form(&form);
        let reply = self
            .send("the token exchange", request)
            .map_err(|failure| Failure { ignored: true, ..failure })?;
        let Some(text) = reply["access_token"].as_str() else {
            let error = Error::Malformed("the token exchange gave no token".into());
            return Err(Failure { error, ignored: true, retry_after: None });
        };
        let life = Duration::from_secs(reply["expires_in"].as_u64().unwrap_or(3600).min(86_400));
        *lock() = Some(Token { text: text.to_owned(), refresh_at: Instant::now() + life * 4 / 5 });
        Ok(text.to_owned())
    }

    fn lost(&self, name: &str, cause: &dyn std::error::Error, ignored: bool) -> Failure {
        let cause = self.redact(&causes(cause));
        Failure {
            error: Error::Network { request: name.to_owned(), cause },
            ignored,
            retry_after: None,
        }
    }

    fn send(&self, name: &str, request: RequestBuilder) -> Result<Value, Failure> {
        match self.fetch(name, request)? {
            bytes if bytes.is_empty() => Ok(Value::Null),
            // A reply that is not JSON was cut short or came from a proxy, so it counts as lost.
            bytes => serde_json::from_slice(&bytes).map_err(|error| self.lost(name, &error, false)),
        }
    }

    fn fetch(&self, name: &str, request: RequestBuilder) -> Result<Vec<u8>, Failure> {
        let request =
            request.header("Accept", "application/json").header("Accept-Encoding", "gzip");
        let response =
            request.send().map_err(|error| self.lost(name, &error, error.is_connect()))?;
        let status = response.status().as_u16();
        let retry_after =
            response.headers().get("Retry-After").and_then(|value| delay(value.to_str().ok()?));
        let is_packed =
            response.headers().get("Content-Encoding").is_some_and(|value| value == "gzip");
        let body: Box<dyn Read> = if is_packed && status != 204 {
            Box::new(flate2::read::MultiGzDecoder::new(response))
        } else {
            Box::new(response)
        };
        let (mut body, mut bytes) = (body.take(MAX_REPLY_BYTES), Vec::new());
        while body
            .by_ref()
            .take(PIECE_BYTES)
            .read_to_end(&mut bytes)
            .map_err(|error| self.lost(name, &error, false))? as u64
            == PIECE_BYTES
        {
            self.pause(Duration::ZERO).map_err(|error| Failure {
                error,
                ignored: false,
                retry_after: None,
            })?;
        }
        if (200..300).contains(&status) {
            return Ok(bytes);
        }
        let (code, message) = explain(&self.redact(&String::from_utf8_lossy(&bytes)));
        let error =
            Error::Refused { request: name.to_owned(), status, code, message, other_program: None };
        Err(Failure { error, ignored: status == 429, retry_after })
    }

    /// Removes the key and the token from text that came from outside.
    pub fn redact(&self, text: &str) -> String {
        let token = self.token.lock().unwrap_or_else(PoisonError::into_inner);
        let secrets = token.iter().map(|token| &token.text).chain([&self.credentials.api_key]);
        secrets
            .filter(|secret| !secret.is_empty())
            .fold(text.to_owned(), |text, secret| text.replace(secret, "[redacted]"))
    }
}

pub(crate) fn causes(error: &dyn std::error::Error) -> String {
    std::iter::successors(Some(error), |error| error.source())
        .map(ToString::to_string)
        .collect::<Vec<_>>()
        .join(": ")
}

/// The wait that a `Retry-After` header asks for, in seconds or until a date.
fn delay(header: &str) -> Option<Duration> {
    let until = |date: SystemTime| date.duration_since(SystemTime::now()).unwrap_or_default();
    header
        .trim()
        .parse()
        .map(Duration::from_secs)
        .ok()
        .or_else(|| httpdate::parse_http_date(header).ok().map(until))
}

/// The code and the message in the body of a refusal, which need not be JSON.
fn explain(body: &str) -> (Option<String>, String) {
    let json: Value = serde_json::from_str(body).unwrap_or_default();
    let first = &json["errors"][0];
    let code = [&first["code"], &json["errorCode"]].into_iter().find(|code| !code.is_null());
    let code = code.map(|code| code.as_str().map_or_else(|| code.to_string(), str::to_owned));
    let parts = [&first["message"], &first["solution"], &json["errorMessage"]];
    let mut message = parts.into_iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" ");
    if message.is_empty() {
        message = body.chars().filter(|c| !c.is_control()).take(200).collect();
    }
    message.extend(code.iter().map(|code| format!(" (code {code})")));
    (code, message)
}

/// A name or id as one segment of a path or one value of a query.
pub(crate) fn escaped(text: &str) -> String {
    let escape = |byte: u8| match byte {
        b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'-' | b'_' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    text.bytes().map(escape).collect()
}
