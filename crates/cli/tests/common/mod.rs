//! Runs the command in a scratch folder, with no environment and so no real account.
#![allow(dead_code, reason = "each test file uses its own part")]

use std::process::{Command, Stdio};

use serde_json::Value;

/// The worked example of arXiv:2509.10657.
pub const SIX_NODES: &str =
    "a,d,0.4\na,e,0.6\nb,c,0.1\nb,d,0.3\nb,e,0.4\nb,f,0.2\nc,d,0.2\nc,f,0.7\nd,f,0.1\n";

pub struct Folder {
    dir: tempfile::TempDir,
    pub environment: Vec<(&'static str, String)>,
}

#[derive(Debug)]
pub struct Finished {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Finished {
    pub fn of(child: std::process::Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap_or(-1),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    pub fn json(&self, status: i32) -> Value {
        assert_eq!(self.status, status, "{}", self.err);
        serde_json::from_str(&self.out).unwrap()
    }
}

impl Folder {
    /// With this demand in the file `d`.
    pub fn with(demand: &str) -> Self {
        let folder = Self { dir: tempfile::tempdir().unwrap(), environment: Vec::new() };
        folder.write("d", demand);
        folder
    }

    pub fn write(&self, name: &str, content: &str) {
        std::fs::write(self.dir.path().join(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.dir.path().join(name)).unwrap_or_default()
    }

    pub fn start(&self, arguments: &str) -> std::process::Child {
        Command::new(env!("CARGO_BIN_EXE_fw-decomp"))
            .args(arguments.split_whitespace())
            .current_dir(&self.dir)
            .env_clear()
            .envs([("HOME", self.dir.path()), ("USERPROFILE", self.dir.path())])
            .envs(self.environment.clone())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    pub fn run(&self, arguments: &str) -> Finished {
        Finished::of(self.start(arguments))
    }
}

pub fn wait_until(condition: impl Fn() -> bool) {
    for _ in 0..6000 {
        if condition() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    panic!("the condition never held");
}

#[cfg(unix)]
pub fn interrupt(child: std::process::Child) -> Finished {
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    Finished::of(child)
}
