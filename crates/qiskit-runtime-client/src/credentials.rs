//! Where the API key and the instance come from, and the addresses that follow from them.

use std::fmt;
use std::path::Path;

use serde_json::Value;

use crate::Error;

/// An IBM Cloud API key and the CRN of a quantum instance.
#[derive(Clone)]
pub struct Credentials {
    pub(crate) api_key: String,
    pub(crate) crn: String,
    api_url: String,
    pub(crate) iam_url: String,
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Credentials").field("api_url", &self.api_url).finish_non_exhaustive()
    }
}

fn problem(text: impl Into<String>) -> Error {
    Error::Credentials(text.into())
}

impl Credentials {
    /// The service's address follows from the region in the CRN.
    ///
    /// # Errors
    /// If the key is empty, or `crn` is not a CRN.
    pub fn new(api_key: &str, crn: &str) -> Result<Self, Error> {
        let (api_key, crn) = (api_key.trim().to_owned(), crn.trim().to_owned());
        if api_key.is_empty() {
            return Err(problem("the API key is empty"));
        }
        let plain = |region: &&str| {
            !region.is_empty() && region.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-')
        };
        let is_crn = crn.starts_with("crn:") && crn.bytes().all(|byte| byte.is_ascii_graphic());
        // The value is not shown, in case a key was put in its place.
        let region = crn.split(':').nth(5).filter(plain).filter(|_| is_crn).ok_or_else(|| {
            problem("the instance must be a CRN (crn:v1:...), as shown on the Instances page of IBM Quantum Platform")
        })?;
        let prefix = if region == "us-east" { String::new() } else { format!("{region}.") };
        let api_url = format!("https://{prefix}quantum.cloud.ibm.com/api/v1");
        Ok(Self { api_key, crn, api_url, iam_url: "https://iam.cloud.ibm.com".into() })
    }

    /// Finds an account as Qiskit does: the saved account of this name; or else `QISKIT_IBM_TOKEN`
    /// and `QISKIT_IBM_INSTANCE`; or else the default in `~/.qiskit/qiskit-ibm.json`.
    /// `QISKIT_IBM_URL` and `IAM_URL` replace the addresses, those of a saved account too.
    pub fn discover(account: Option<&str>) -> Result<Self, Error> {
        let file = std::env::home_dir().unwrap_or_default().join(".qiskit").join("qiskit-ibm.json");
        Self::discover_in(account, &|name| std::env::var(name).ok(), &file)
    }

    fn discover_in(
        account: Option<&str>,
        variable: &dyn Fn(&str) -> Option<String>,
        file: &Path,
    ) -> Result<Self, Error> {
        let variable = |name| variable(name).filter(|value| !value.trim().is_empty());
        let found = match variable("QISKIT_IBM_TOKEN").filter(|_| account.is_none()) {
            Some(key) => {
                let crn = variable("QISKIT_IBM_INSTANCE")
                    .ok_or_else(|| problem("QISKIT_IBM_INSTANCE is not set"))?;
                Self::new(&key, &crn)?
            }
            None => Self::from_file(file, account)?,
        };
        let found = found.with_account_url(variable("QISKIT_IBM_URL").as_deref());
        Ok(variable("IAM_URL").into_iter().fold(found, Self::with_iam_url))
    }

    /// Reads an account from a file saved by Qiskit: the one of this name, or the default.
    ///
    /// # Errors
    /// If there is none, or it sets `proxies` or `verify`, which this client cannot honour.
    pub fn from_file(file: &Path, account: Option<&str>) -> Result<Self, Error> {
        let shown = file.display();
        let text = std::fs::read_to_string(file).map_err(|error| {
            problem(format!("set QISKIT_IBM_TOKEN and QISKIT_IBM_INSTANCE, or save an account in {shown} ({error})"))
        })?;
        let accounts: Value =
            serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| {
                problem(format!("{shown} is not valid JSON at line {}", error.line()))
            })?;
        let usable = accounts
            .as_object()
            .into_iter()
            .flatten()
            .filter(|(_, entry)| entry["channel"] != "ibm_quantum");
        let precedence = |&(name, entry): &(&String, &Value)| {
            let tests = [
                entry["is_default_account"] == true,
                name == "default-ibm-quantum-platform",
                entry["channel"] == "ibm_quantum_platform",
                name == "default-ibm-cloud",
            ];
            tests.map(|holds| !holds)
        };
        let chosen = usable
            .filter(|(name, _)| account.is_none_or(|wanted| wanted == *name))
            .min_by_key(precedence);
        let (_, entry) = chosen.ok_or_else(|| {
            problem(format!(
                "{shown} has no {} account for the current platform",
                account.unwrap_or("default")
            ))
        })?;
        let is_set = |value: &Value| {
            !value.is_null()
                && value
                    .as_object()
                    .is_none_or(|fields| fields.values().any(|field| !field.is_null()))
        };
        if is_set(&entry["proxies"]) {
            return Err(problem(format!(
                "the account in {shown} sets proxies, which are not read; use one without, and set HTTPS_PROXY"
            )));
        }
        if !entry["verify"].is_null() && entry["verify"] != true {
            return Err(problem(format!(
                "the account in {shown} sets verify, but certificates are always checked; use one without, and add yours to the system's store"
            )));
        }
        let text = |field: &str| entry[field].as_str().unwrap_or("");
        let mut found = Self::new(text("token"), text("instance"))?;
        if entry["private_endpoint"] == true {
            let region = found.crn.split(':').nth(5).unwrap_or("");
            found.api_url = format!("https://private.{region}.quantum.cloud.ibm.com/api/v1");
            found.iam_url = "https://private.iam.cloud.ibm.com".into();
        }
        Ok(found.with_account_url(entry["url"].as_str()))
    }

    /// An account's URL is normally IBM Cloud's front page, which says nothing about the API.
    fn with_account_url(self, url: Option<&str>) -> Self {
        let front_pages = ["", "https://cloud.ibm.com", "https://quantum.cloud.ibm.com"];
        match url
            .map(|url| url.trim().trim_end_matches('/'))
            .filter(|url| !front_pages.contains(url))
        {
            Some(url) if url.matches('/').count() <= 2 => {
                self.with_api_url(format!("{url}/api/v1"))
            }
            Some(url) => self.with_api_url(url),
            None => self,
        }
    }

    /// Replaces the base address of the API, including its `/api/v1`.
    #[must_use]
    pub fn with_api_url(self, url: impl Into<String>) -> Self {
        Self { api_url: url.into().trim_end_matches('/').to_owned(), ..self }
    }

    /// Replaces the address of the service that exchanges the key for tokens.
    #[must_use]
    pub fn with_iam_url(self, url: impl Into<String>) -> Self {
        Self {
            iam_url: url
                .into()
                .trim_end_matches('/')
                .trim_end_matches("/identity/token")
                .to_owned(),
            ..self
        }
    }

    /// The base address of the API.
    pub fn api_url(&self) -> &str {
        &self.api_url
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn accounts_are_found_in_qiskits_order() {
        let file = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/accounts.json"));
        let environment = |name: &str| match name {
            "QISKIT_IBM_TOKEN" => Some("from-environment".into()),
            "QISKIT_IBM_INSTANCE" => {
                Some("crn:v1:bluemix:public:quantum-computing:us-east:a/1:2::".into())
            }
            "QISKIT_IBM_URL" => Some("https://cloud.ibm.com".into()),
            _ => None,
        };
        let found = |account, variable: &dyn Fn(&str) -> _| {
            Credentials::discover_in(account, variable, file)
                .map(|c| format!("{} {}", c.api_key, c.api_url))
        };
        assert_eq!(
            found(None, &environment).unwrap(),
            "from-environment https://quantum.cloud.ibm.com/api/v1"
        );
        assert_eq!(
            found(None, &|_| None).unwrap(),
            "marked https://eu-de.quantum.cloud.ibm.com/api/v1"
        );
        assert_eq!(
            found(Some("default-ibm-quantum-platform"), &environment).unwrap(),
            "private https://private.us-east.quantum.cloud.ibm.com/api/v1"
        );
        assert!(
            found(Some("by-name"), &environment).unwrap_err().to_string().contains("must be a CRN")
        );
        assert!(found(Some("retired"), &environment).is_err());
        for setting in ["proxies", "verify"] {
            let message = found(Some(setting), &environment).unwrap_err().to_string();
            assert!(message.contains(&format!("sets {setting}")), "{message}");
        }
        let rehearsal =
            |name: &str| (name == "QISKIT_IBM_URL").then(|| "http://127.0.0.1:9".into());
        assert_eq!(found(None, &rehearsal).unwrap(), "marked http://127.0.0.1:9/api/v1");
    }
}
