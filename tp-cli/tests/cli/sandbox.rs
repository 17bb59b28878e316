//! A scratch directory in which `tpv` runs as it would for a user.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

pub struct Sandbox(TempDir);

/// How a command ended.
pub struct Done {
    pub code: i32,
    pub output: String,
    pub errors: String,
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

impl Sandbox {
    /// A directory with these files, each a name and a text.
    pub fn new(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        for (name, text) in files {
            sandbox.write(name, text);
        }
        sandbox
    }

    pub fn with_fixtures() -> Self {
        let sandbox = Self::new(&[]);
        copy(&repository().join("fixtures"), &sandbox.path("fixtures"));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs `tpv`. A shell reads the arguments.
    pub fn tpv(&self, arguments: &str) -> Done {
        self.sh(&format!("tpv {arguments}"))
    }

    pub fn sh(&self, script: &str) -> Done {
        let done = self.command(script).output().unwrap();
        Done {
            code: done.status.code().unwrap_or(-1),
            output: String::from_utf8_lossy(&done.stdout).into_owned(),
            errors: String::from_utf8_lossy(&done.stderr).into_owned(),
        }
    }

    /// A shell that finds the `tpv` under test, and has no opinion on colour.
    pub fn command(&self, script: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_tpv")).parent().unwrap();
        let others = env::var_os("PATH").unwrap_or_default();
        let path = [binaries.to_owned()].into_iter();
        let path = env::join_paths(path.chain(env::split_paths(&others))).unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", script]).current_dir(&self.0);
        command.env("PATH", path).stdin(Stdio::null());
        for variable in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
            command.env_remove(variable);
        }
        command
    }
}

impl Done {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.output, self.errors);
        self
    }

    /// Asserts that one of the two streams has this text.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let all = format!("{}{}", self.output, self.errors);
        assert!(all.contains(text), "`{text}` is not in:\n{all}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.output).expect(&self.errors)
    }
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target);
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}
