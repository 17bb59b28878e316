//! Test cases that are programs, and speak JSON lines on their standard streams.

mod json;
mod machine_faults;
mod protocol;
mod python_helper;
mod session;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tp_validity::{Evidence, Message, Run, Step, Tester, TesterError};

use crate::process::Deadline;
use crate::source_lines::SourceLines;
use crate::{DEFAULT_TIMEOUT, lock};
pub(crate) use json::{encode, quote};
use machine_faults::{cannot_start, explain_exit};
pub use python_helper::PYTHON_HELPER;
use python_helper::PYTHON_PATH;
use session::{Output, Session};

/// The real time that is added to a run's deadline whenever virtual time passes. A program that
/// polls a long timer wakes very often without being stuck; one that really sleeps at each wake-up
/// still times out.
const TIME_PER_WAKE_UP: Duration = Duration::from_millis(20);

/// How to run a [`Program`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProgramSettings {
    /// The real time that one run may take. Each wait in which virtual time passes gives up to
    /// 20 ms of it back.
    pub timeout: Duration,
    /// The program's working directory, if it is not ours. `{file}` is then an absolute path.
    pub directory: Option<PathBuf>,
    /// Whether to accept a program's offer to serve another run. The default is to accept.
    pub reuse: bool,
}

/// A test case that is a program. Dropping it ends the processes that it keeps for reuse.
pub struct Program {
    /// Never empty.
    words: Vec<OsString>,
    settings: ProgramSettings,
    reusable: Mutex<Vec<Session>>,
    /// Whether it once failed to exit after its verdict. Later runs then do not wait for its exit.
    stays_after_verdict: AtomicBool,
    sources: SourceLines,
}

/// Why a command line is not valid.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CommandError {
    /// It has no words.
    #[error("the command is empty; name a program, as in `python3 {{name}}.py`")]
    Empty,
    /// It cannot be split into words.
    #[error("the command `{0}` has a quote that is not closed")]
    UnclosedQuote(String),
    /// It has a word such as `|`, which only a shell understands.
    #[error("the command has `{0}`, but no shell runs it; write it as `sh -c '...'`")]
    NeedsShell(String),
}

impl Program {
    /// A program given by a command line. It is split into words as a shell would split it, and
    /// then `{name}` and `{file}` are replaced in each word.
    pub fn from_command(
        command: &str,
        name: &str,
        file: &Path,
        settings: ProgramSettings,
    ) -> Result<Self, CommandError> {
        let words = shell_words::split(command)
            .map_err(|_| CommandError::UnclosedQuote(command.to_owned()))?;
        if words.is_empty() {
            return Err(CommandError::Empty);
        }
        let is_operator = |word: &&String| {
            ["|", "||", "&&", ">", ">>", "<", "2>&1"].contains(&word.as_str())
                && command.split_whitespace().any(|bare| bare == *word)
        };
        if let Some(operator) = words.iter().find(is_operator) {
            return Err(CommandError::NeedsShell(operator.clone()));
        }
        let file = settings.locate(file);
        let words = words.iter().map(|word| substitute(word, name, &file));
        Ok(Self::new(words.collect(), settings))
    }

    /// A Python script, run with `python3`.
    pub fn python(script: &Path, settings: ProgramSettings) -> Self {
        let script = settings.locate(script).into();
        Self::new(vec!["python3".into(), "--".into(), script], settings)
    }

    fn new(words: Vec<OsString>, settings: ProgramSettings) -> Self {
        Self {
            words,
            settings,
            reusable: Mutex::default(),
            stays_after_verdict: AtomicBool::new(false),
            sources: SourceLines::default(),
        }
    }

    fn spawn(&self) -> Result<Session, TesterError> {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).env("PYTHONUNBUFFERED", "1");
        if let Ok(path) = &*PYTHON_PATH {
            command.env("PYTHONPATH", path);
        }
        let directory = self.settings.working_directory();
        if let Some(directory) = directory {
            command.current_dir(directory);
        }
        Session::spawn(command)
            .map_err(|error| TesterError::Broken(cannot_start(&self.words[0], directory, &error)))
    }
}

impl Tester for Program {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        let deadline = Deadline::after(self.settings.timeout);
        let kept = lock(&self.reusable).pop();
        let (session, state) = match kept {
            Some(mut session) => {
                session.reset(deadline);
                (session, RunState::Reset)
            }
            None => (self.spawn()?, RunState::Started),
        };
        Ok(Box::new(ProgramRun {
            program: self,
            session,
            deadline,
            state,
            origin: None,
            timeout: None,
        }))
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        for mut session in lock(&self.reusable).drain(..) {
            session.await_exit();
            session.end();
        }
    }
}

impl Default for ProgramSettings {
    fn default() -> Self {
        Self {
            timeout: DEFAULT_TIMEOUT,
            directory: None,
            reuse: true,
        }
    }
}

impl ProgramSettings {
    /// The parent of a bare file name is the empty path, which means our own directory.
    fn working_directory(&self) -> Option<&Path> {
        self.directory
            .as_deref()
            .filter(|directory| !directory.as_os_str().is_empty())
    }

    /// The path by which the program finds `file`.
    fn locate(&self, file: &Path) -> PathBuf {
        self.working_directory()
            .and_then(|_| std::path::absolute(file).ok())
            .unwrap_or_else(|| file.to_owned())
    }
}

/// Replaces in one pass, so that a name that contains `{file}` stays as it is.
fn substitute(word: &str, name: &str, file: &Path) -> OsString {
    let parts = word.split("{file}").map(|it| it.replace("{name}", name));
    let parts: Vec<_> = parts.map(OsString::from).collect();
    parts.join(file.as_os_str())
}

struct ProgramRun<'a> {
    program: &'a Program,
    session: Session,
    deadline: Deadline,
    state: RunState,
    /// The file and the line of the last step.
    origin: Option<(PathBuf, usize)>,
    /// The timeout of the last wait, in seconds, exactly as the program gave it.
    timeout: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum RunState {
    /// A new process has written no step yet.
    Started,
    /// A reused process has written no step in this run yet.
    Reset,
    /// Its last step was a send, so it may still be running.
    Sent,
    Running,
    Decided {
        reusable: bool,
    },
}

const NEVER_SPEAKS: &str = "exits with no verdict, and has written no line of the tester protocol, in which a \
                            program tells tpv what it does; `tpv synth CHART --to python` writes one that does";

impl ProgramRun<'_> {
    fn ended_early(&mut self) -> Result<Step, TesterError> {
        if self.state == RunState::Reset {
            // The reused process has exited, which says nothing about this run: start a new one.
            self.session = self.program.spawn()?;
            self.state = RunState::Started;
            return self.step();
        }
        if !self.session.await_exit() {
            return Ok(Step::Undefined(
                "closes its output with no verdict".to_owned(),
            ));
        }
        self.session.end();
        let (program, has_begun) = (&self.program.words[0], self.state != RunState::Started);
        match explain_exit(program, &self.session.process, has_begun) {
            Some(fault) => Err(TesterError::Broken(fault)),
            // A traceback through our helper shows that its author knows of the protocol.
            None if has_begun || self.session.process.log.tail().contains("tpv.py") => {
                Ok(Step::Undefined("exits with no verdict".to_owned()))
            }
            None => Ok(Step::Undefined(NEVER_SPEAKS.to_owned())),
        }
    }

    fn answer(&mut self, line: &str) -> Result<(), TesterError> {
        if self.session.write(line, self.deadline) {
            return Ok(());
        }
        Err(crate::timeout_error(
            self.program.settings.timeout,
            "read one line of standard input after each `wait`",
        ))
    }
}

impl Run for ProgramRun<'_> {
    fn step(&mut self) -> Result<Step, TesterError> {
        self.origin = None;
        if self.state == RunState::Sent {
            self.state = RunState::Running;
        }
        match self.session.read(self.deadline)? {
            Output::Line(line) => {
                self.state = match line.step {
                    Step::Verdict(_) => RunState::Decided {
                        reusable: line.reusable,
                    },
                    Step::Send(_) => RunState::Sent,
                    _ => RunState::Running,
                };
                (self.origin, self.timeout) = (line.origin, line.seconds);
                Ok(line.step)
            }
            Output::Ended => self.ended_early(),
            Output::TimedOut => Err(crate::timeout_error(
                self.program.settings.timeout,
                "flush each line, and write a `wait` before reading or in place of sleeping \
                 (in Python, use `tpv.sleep`)",
            )),
        }
    }

    fn deliver(&mut self, message: &Message) -> Result<(), TesterError> {
        self.answer(&protocol::receive(message))
    }

    fn elapse(&mut self, duration: Duration) -> Result<(), TesterError> {
        if !duration.is_zero() {
            let later = self.deadline.later_by(TIME_PER_WAKE_UP);
            self.deadline = later.within(self.program.settings.timeout);
        }
        self.answer(&protocol::elapse(duration, self.timeout))
    }

    fn finish(self: Box<Self>) -> Evidence {
        let (program, mut session, state) = (self.program, self.session, self.state);
        let place = self.origin.and_then(|(file, line)| {
            let directory = program.settings.directory.clone().unwrap_or_default();
            program.sources.line(&directory.join(file), line)
        });
        let evidence = |session: &Session| {
            let mut evidence = session.process.evidence();
            evidence.place = place;
            evidence
        };
        if state == (RunState::Decided { reusable: true }) && program.settings.reuse {
            session.process.read_pending_log();
            let evidence = evidence(&session);
            lock(&program.reusable).push(session);
            return evidence;
        }
        let is_ending = match state {
            RunState::Sent => session.ends_before_it_waits(),
            _ => matches!(state, RunState::Decided { .. }),
        };
        if is_ending
            && !program.stays_after_verdict.load(Ordering::Relaxed)
            && !session.await_exit()
        {
            program.stays_after_verdict.store(true, Ordering::Relaxed);
        }
        session.end();
        evidence(&session)
    }
}
