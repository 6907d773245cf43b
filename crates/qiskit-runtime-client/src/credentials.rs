//! Where the API key and the instance come from, and the addresses that follow from them.

use std::fmt;
use std::path::Path;

use serde_json::Value;

use crate::Error;

/// An IBM Cloud API key and the CRN of a quantum instance. It displays as the account's name and
/// the instance, and never shows the key.
#[derive(Clone)]
pub struct Credentials {
    pub(crate) api_key: String,
    pub(crate) crn: String,
    api_url: String,
    pub(crate) iam_url: String,
    /// Where the key came from.
    origin: String,
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Credentials").field("api_url", &self.api_url).finish_non_exhaustive()
    }
}

impl fmt::Display for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, instance {}", self.origin, self.crn)
    }
}

const WHERE_TO_FIND: &str = "copy its CRN (crn:v1:...) from the Instances page of IBM Quantum Platform; QISKIT_IBM_INSTANCE can supply it";

/// What may narrow or complete a saved account.
#[derive(Default)]
struct Wishes<'a> {
    account: Option<&'a str>,
    channel: Option<&'a str>,
    /// An instance that replaces the account's, and one that stands in if that is no CRN.
    instance: Option<&'a str>,
    spare_instance: Option<&'a str>,
}

/// The saved account that is meant, by Qiskit's order of defaults. It never guesses between two.
fn chosen<'a>(accounts: &'a Value, wishes: &Wishes<'_>) -> Result<(&'a str, &'a Value), String> {
    let is_wanted = |(name, entry): &(&str, &Value)| match wishes.account {
        _ if entry["channel"] == "ibm_quantum" => false,
        Some(wanted) => wanted == *name,
        None => wishes.channel.is_none_or(|channel| entry["channel"] == channel),
    };
    let entries = accounts.as_object().into_iter().flatten();
    let all = Vec::from_iter(entries.map(|(name, entry)| (name.as_str(), entry)));
    let mut usable = Vec::from_iter(all.iter().copied().filter(is_wanted));
    let names = Vec::from_iter(usable.iter().map(|(name, _)| format!("{name:?}"))).join(", ");
    let has_platform = usable.iter().any(|(_, entry)| entry["channel"] == "ibm_quantum_platform");
    let rank = |&(name, entry): &(&str, &Value)| {
        let is_marked = entry["is_default_account"] == true;
        let is_usual = name == "default-ibm-quantum-platform"
            || (name == "default-ibm-cloud" && !has_platform);
        if is_marked { 2 } else { u8::from(is_usual) }
    };
    let first = usable.iter().map(rank).max();
    usable.retain(|account| Some(rank(account)) == first);
    // Qiskit takes a marked default of any channel first, so it would bill another account.
    let rival = all.iter().find(|(_, entry)| {
        entry["is_default_account"] == true && entry["channel"] != "ibm_quantum"
    });
    if let (Some(rival), Some(channel), None) = (rival, wishes.channel, wishes.account)
        && !is_wanted(rival)
    {
        let own = if names.is_empty() { "no account" } else { &names };
        return Err(format!(
            "marks {:?} as the default, which Qiskit would bill, but QISKIT_IBM_CHANNEL={channel} means {own}; name the account, or unset the variable",
            rival.0
        ));
    }
    match (&usable[..], wishes.account) {
        (&[account], _) => Ok(account),
        ([], Some(name)) => Err(format!("has no account {name:?} for the current platform")),
        ([], None) => {
            Err(format!("has no account for {}", wishes.channel.unwrap_or("the current platform")))
        }
        _ => Err(format!("has several accounts and no single default; name one of {names}")),
    }
}

fn problem(text: impl Into<String>) -> Error {
    Error::Credentials(text.into())
}

/// A staging key belongs to other hosts, which this client does not know, and must go to no others.
fn refuse_staging(crn_or_url: &str) -> Result<(), Error> {
    let text = crn_or_url.trim().to_lowercase();
    let is_staging = match text.strip_prefix("crn:") {
        Some(fields) => fields.split(':').nth(1) == Some("staging"),
        None => text.contains("test.cloud.ibm.com"),
    };
    if is_staging {
        return Err(problem("its CRN or URL is of IBM's staging service, which is not supported"));
    }
    Ok(())
}

impl Credentials {
    /// The service's address follows from the region in the CRN.
    ///
    /// # Errors
    /// If the key is empty, or `crn` is not a CRN, or is one of IBM's staging service.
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
        let region = crn
            .split(':')
            .nth(5)
            .filter(plain)
            .filter(|_| is_crn)
            .ok_or_else(|| problem(format!("the instance must be a CRN; {WHERE_TO_FIND}")))?;
        refuse_staging(&crn)?;
        let prefix = if region == "us-east" { String::new() } else { format!("{region}.") };
        let api_url = format!("https://{prefix}quantum.cloud.ibm.com/api/v1");
        let (iam_url, origin) = ("https://iam.cloud.ibm.com".into(), "the given key".into());
        Ok(Self { api_key, crn, api_url, iam_url, origin })
    }

    /// Finds an account as Qiskit does: the saved account of this name; or else `QISKIT_IBM_TOKEN`
    /// and `QISKIT_IBM_INSTANCE`; or else the default in `~/.qiskit/qiskit-ibm.json`, among those of
    /// `QISKIT_IBM_CHANNEL`. A marked default of another channel is refused. If a saved account has no CRN, `QISKIT_IBM_INSTANCE` supplies it.
    /// `QISKIT_IBM_URL` and `IAM_URL` replace the addresses, those of a saved account too.
    ///
    /// # Errors
    /// As [`from_file`](Self::from_file).
    pub fn discover(account: Option<&str>) -> Result<Self, Error> {
        Self::discover_with(account, None)
    }

    /// As [`discover`](Self::discover), with a CRN that replaces any other.
    pub fn discover_with(account: Option<&str>, instance: Option<&str>) -> Result<Self, Error> {
        let file = std::env::home_dir().unwrap_or_default().join(".qiskit").join("qiskit-ibm.json");
        Self::discover_in(account, instance, &|name| std::env::var(name).ok(), &file)
    }

    fn discover_in(
        account: Option<&str>,
        instance: Option<&str>,
        variable: &dyn Fn(&str) -> Option<String>,
        file: &Path,
    ) -> Result<Self, Error> {
        let variable = |name| variable(name).filter(|value| !value.trim().is_empty());
        let (channel, spare) = (variable("QISKIT_IBM_CHANNEL"), variable("QISKIT_IBM_INSTANCE"));
        let (channel, spare_instance) = (channel.as_deref().map(str::trim), spare.as_deref());
        let found = match variable("QISKIT_IBM_TOKEN").filter(|_| account.is_none()) {
            Some(key) => {
                let missing = || problem(format!("no instance is set; {WHERE_TO_FIND}"));
                let found = Self::new(&key, instance.or(spare_instance).ok_or_else(missing)?)?;
                Self { origin: "the key in QISKIT_IBM_TOKEN".into(), ..found }
            }
            None => Self::saved(file, &Wishes { account, channel, instance, spare_instance })?,
        };
        let found = found.with_account_url(variable("QISKIT_IBM_URL").as_deref());
        let found = match variable("IAM_URL") {
            Some(url) => found.with_iam_url(url),
            None => found,
        };
        found.refuse_staging()?;
        Ok(found)
    }

    /// Reads an account from a file saved by Qiskit: the one of this name, or the default.
    ///
    /// # Errors
    /// If there is none; if there are several and no default, since the wrong one could be billed; or
    /// if it sets `proxies` or `verify`, which this client cannot honour.
    pub fn from_file(file: &Path, account: Option<&str>) -> Result<Self, Error> {
        Self::saved(file, &Wishes { account, ..Wishes::default() })
    }

    fn saved(file: &Path, wishes: &Wishes<'_>) -> Result<Self, Error> {
        let shown = file.display();
        let text = std::fs::read_to_string(file).map_err(|error| {
            problem(format!("set QISKIT_IBM_TOKEN and QISKIT_IBM_INSTANCE, or save an account in {shown} ({error})"))
        })?;
        let accounts: Value =
            serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| {
                problem(format!("{shown} is not valid JSON at line {}", error.line()))
            })?;
        let (name, entry) =
            chosen(&accounts, wishes).map_err(|cause| problem(format!("{shown} {cause}")))?;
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
        refuse_staging(text("instance"))?;
        refuse_staging(text("url"))?;
        let own = Some(text("instance")).filter(|own| own.trim().starts_with("crn:"));
        let instance = wishes.instance.or(own).or(wishes.spare_instance).ok_or_else(|| {
            problem(format!("the instance of the account {name:?} must be a CRN; {WHERE_TO_FIND}"))
        })?;
        let mut found = Self::new(text("token"), instance)?;
        found.origin = format!("the saved account {name:?}");
        if entry["private_endpoint"] == true {
            let region = found.crn.split(':').nth(5).unwrap_or("");
            found.api_url = format!("https://private.{region}.quantum.cloud.ibm.com/api/v1");
            found.iam_url = "https://private.iam.cloud.ibm.com".into();
        }
        Ok(found.with_account_url(entry["url"].as_str()))
    }

    pub(crate) fn refuse_staging(&self) -> Result<(), Error> {
        refuse_staging(&self.api_url)?;
        refuse_staging(&self.iam_url)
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
            Credentials::discover_in(account, None, variable, file)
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
            found(Some("by-name"), &|_| None).unwrap_err().to_string().contains("Instances page")
        );
        assert_eq!(
            found(Some("by-name"), &environment).unwrap(),
            "named https://quantum.cloud.ibm.com/api/v1"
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

    #[test]
    fn a_default_of_another_channel_is_refused_with_both_names() {
        let accounts = serde_json::json!({
            "company": {"channel": "ibm_cloud", "is_default_account": true},
            "free": {"channel": "ibm_quantum_platform"},
        });
        let name = |account, channel| {
            let wishes = Wishes { account, channel: Some(channel), ..Wishes::default() };
            chosen(&accounts, &wishes).map(|found| found.0)
        };
        let refusal = name(None, "ibm_quantum_platform").unwrap_err();
        assert!(refusal.contains(r#"marks "company""#), "{refusal}");
        assert!(refusal.contains(r#"means "free""#), "{refusal}");
        assert_eq!(name(None, "ibm_cloud"), Ok("company"));
        assert_eq!(name(Some("free"), "ibm_cloud"), Ok("free"));
    }

    #[test]
    fn two_accounts_without_a_default_are_refused_unless_the_channel_decides() {
        let accounts = serde_json::json!({
            "company": {"channel": "ibm_quantum_platform"},
            "free": {"channel": "ibm_quantum_platform"},
            "default-ibm-cloud": {"channel": "ibm_cloud"},
        });
        let name = |channel| {
            chosen(&accounts, &Wishes { channel, ..Wishes::default() }).map(|found| found.0)
        };
        assert!(name(None).unwrap_err().ends_with(r#""company", "default-ibm-cloud", "free""#));
        assert!(name(Some("ibm_quantum_platform")).unwrap_err().ends_with(r#""company", "free""#));
        assert_eq!(name(Some("ibm_cloud")), Ok("default-ibm-cloud"));
    }
}
