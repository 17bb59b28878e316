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

/// Each running group is a variable `group_LEADER`. Processes that have left their group, or were
/// started just before we ended, are found by their marker. A process shows no environment during
/// `exec`, so the search ends only when it has found nothing twice.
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

pub(super) struct Watchdog(Child);

impl Watchdog {
    /// `marker` starts an entry in the environment of each child. None on a system with no shell.
    pub fn start(marker: &str) -> io::Result<Option<Self>> {
        let mut command = Command::new("/bin/sh");
        // If it inherited our marker, the watchdog of a `tpv` that started us would kill it.
        command.env_clear();
        command.envs(env::var_os("PATH").map(|path| ("PATH", path)));
        // In a group of its own, it survives a signal to ours.
        command.process_group(0).current_dir("/");
        command.stdin(Stdio::piped());
        command.stdout(Stdio::null()).stderr(Stdio::null());
        let mut watchdog = match command.spawn() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            started => Self(started?),
        };
        watchdog.tell(&format!("mark='{marker}'{SCRIPT}"));
        Ok(Some(watchdog))
    }

    pub fn add(&mut self, leader: i32) {
        self.tell(&format!("group_{leader}=\n"));
    }

    /// Call it before the leader is reaped, after which another process may get its id.
    pub fn remove(&mut self, leader: i32) {
        self.tell(&format!("unset group_{leader}\n"));
    }

    /// Ends the watchdog. Call it when no child is left.
    pub fn stop(mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }

    fn tell(&mut self, commands: &str) {
        if let Some(pipe) = &mut self.0.stdin {
            // This fails only if the watchdog was killed, which is no reason to fail a run.
            let _ = pipe.write_all(commands.as_bytes());
        }
    }
}
