//! Runs `races/Races.ttcn` under plain Titan, with none of our glue, against a real peer.

use std::fs;
use std::io::{BufRead, BufReader};
use std::os::unix::net::UnixDatagram;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::thread;

use tempfile::TempDir;

/// When the test port takes messages from its socket.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    InSnapshots,
    AlsoInSends,
}

pub fn sources() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/titan/races")
}

/// The verdict of a test case that waits `patience` seconds for each message. The peer gives
/// `answers`, such as `near?result`, to each message.
pub fn verdict(test_case: &str, answers: &[&str], reading: Reading, patience: f64) -> String {
    let directory = TempDir::new().unwrap();
    let directory = directory.path();
    let address = directory.join("peer");
    let peer = UnixDatagram::bind(&address).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| {
            while let (1.., sender) = peer.recv_from(&mut [0; 100]).unwrap() {
                for answer in answers {
                    let (port, word) = answer.split_once('?').unwrap();
                    // With no socket there, it is lost.
                    let _ = peer.send_to(word.as_bytes(), directory.join(port));
                }
                peer.send_to_addr(b".", &sender).unwrap();
            }
        });
        let run = scope.spawn(|| execute(test_case, directory, reading, patience));
        let verdict = run.join();
        peer.send_to(b"", &address).unwrap();
        verdict.unwrap()
    })
}

fn execute(test_case: &str, directory: &Path, reading: Reading, patience: f64) -> String {
    let configuration = format!(
        "[MAIN_CONTROLLER]\nLocalAddress := 127.0.0.1\nTCPPort := 0\nNumHCs := 1\nKillTimer := 60.0\n\
         [MODULE_PARAMETERS]\npatience := {patience:?}\n[EXECUTE]\nRaces.{test_case}\n"
    );
    fs::write(directory.join("plain.cfg"), configuration).unwrap();
    let mut host = Command::new(&*EXECUTABLE);
    host.current_dir(directory).env("SOCKETS", directory);
    host.envs((reading == Reading::AlsoInSends).then_some(("READS_IN_SEND", "yes")));
    host.stdout(Stdio::null()).stderr(Stdio::null());

    let mut controller = Command::new("mctr_cli");
    controller.arg("plain.cfg").current_dir(directory);
    let mut controller = controller.stdout(Stdio::piped()).spawn().unwrap();
    let (mut hosts, mut output) = (Vec::new(), String::new());
    for line in BufReader::new(controller.stdout.take().unwrap()).lines() {
        let line = line.unwrap();
        if let Some((_, port)) = line.split_once("TCP port ") {
            host.args(["-s", "127.0.0.1", "127.0.0.1", port.trim_end_matches('.')]);
            hosts.push(host.spawn().unwrap());
        }
        output += &(line + "\n");
    }
    for mut process in hosts.into_iter().chain([controller]) {
        process.wait().unwrap();
    }
    let (_, verdict) = output.split_once("finished. Verdict: ").expect(&output);
    verdict.split_whitespace().next().unwrap().to_owned()
}

static EXECUTABLE: LazyLock<PathBuf> = LazyLock::new(|| {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join("plain-titan");
    fs::create_dir_all(&directory).unwrap();
    let run = |command: &mut Command| {
        let output = command.current_dir(&directory).output().unwrap();
        let complaints = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{complaints}");
    };
    run(Command::new("compiler").arg(sources().join("Races.ttcn")));
    run(Command::new("g++")
        .args(["-DLINUX", "-I/usr/include/titan", "-I.", "-I"])
        .arg(sources())
        .args([
            "Races.cc",
            "-o",
            "races",
            "/usr/lib/titan/libttcn3-parallel.a",
        ])
        .args(["-lcrypto", "-lxml2"]));
    directory.join("races")
});
