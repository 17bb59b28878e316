//! A process that kills our children if we end without doing so, as after SIGKILL.
//!
//! It is a shell that reads its commands from a pipe. The pipe ends when we do, for whatever
//! reason. A shell is used because a library has no executable of its own to start again. Linux's
//! parent-death signal would not do: it reaches no grandchild, and setting it rules out the quick
//! way to start a process.

use std::env;
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

/// Each running group is a variable `group_LEADER`. Those who have left their group, or were started
/// at the last moment, are found by their mark. A process shows no environment while it starts a
/// program, so one search that finds nobody is not enough.
const SCRIPT: &str = r#"
trap '' HUP INT QUIT TERM
PATH=$PATH:/usr/bin:/bin
end() { kill -s KILL -- "-$1"; kill -s KILL "$1"; }
end_all() {
    set | while IFS='=' read -r name value; do
        case $name in group_*) end "${name#group_}" ;; esac
    done
    in_vain=
    while [ -d /proc/self ] && [ "$in_vain" != .. ]; do
        in_vain=$in_vain.
        for path in $(grep -lsF "$mark" /proc/[0-9]*/environ); do
            path=${path#/proc/}
            end "${path%/environ}" && in_vain=
        done
        sleep 0.05
    done
}
trap end_all EXIT
"#;

pub(super) struct Watcher(Child);

impl Watcher {
    /// `mark` starts an entry in the environment of each child. None on a system with no shell.
    pub fn start(mark: &str) -> io::Result<Option<Self>> {
        let mut command = Command::new("/bin/sh");
        // With our own environment, the watcher of a `tpv` that started us would kill this one.
        command.env_clear();
        command.envs(env::var_os("PATH").map(|path| ("PATH", path)));
        // In a group of its own, it survives a signal to ours.
        command.process_group(0).current_dir("/");
        command.stdin(Stdio::piped());
        command.stdout(Stdio::null()).stderr(Stdio::null());
        let mut watcher = match command.spawn() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            started => Self(started?),
        };
        watcher.tell(&format!("mark='{mark}'{SCRIPT}"));
        Ok(Some(watcher))
    }

    pub fn add(&mut self, leader: i32) {
        self.tell(&format!("group_{leader}=\n"));
    }

    /// Call it before the leader is reaped, after which its number may be given to a stranger.
    pub fn remove(&mut self, leader: i32) {
        self.tell(&format!("unset group_{leader}\n"));
    }

    /// Ends the watcher, when there is nothing left for it to kill.
    pub fn dismiss(mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }

    fn tell(&mut self, commands: &str) {
        if let Some(pipe) = &mut self.0.stdin {
            // This fails only if somebody has killed the watcher, which is no reason to fail a run.
            let _ = pipe.write_all(commands.as_bytes());
        }
    }
}
