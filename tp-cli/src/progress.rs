//! Shows on standard error how far a suite has got.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use tp_suite::SuiteProgress;
use tp_validity::Status;

use crate::terminal;

pub type OnProgress<'a> = &'a (dyn Fn(SuiteProgress) + Sync);

const TICK: Duration = Duration::from_millis(200);
/// With no terminal, a build of many files gets a line this often, so that a CI job does not seem to hang.
const LOG_INTERVAL: Duration = Duration::from_secs(15);
const MANY_FILES: usize = 10;

/// The bar says that `activity` is going on, and counts in `unit`.
pub fn show<T>((activity, unit): (&str, &str), run: &dyn Fn(OnProgress) -> T) -> T {
    // It hides itself unless standard error is a terminal.
    let bar = &ProgressBar::new(1).with_finish(ProgressFinish::AndClear);
    let template =
        format!("{activity} [{{bar:30}}] {{pos}}/{{len}} {unit}, {{elapsed}}{{msg}}{{prefix}}");
    if let Ok(style) = ProgressStyle::with_template(&template) {
        bar.set_style(style.progress_chars("=> "));
    }
    let is_shown = !bar.is_hidden();
    let faults = AtomicUsize::new(0);
    let show = |progress: SuiteProgress| {
        if !is_shown {
            return;
        }
        bar.update(|state| {
            state.set_len(progress.total as u64);
            state.set_pos(state.pos().max(progress.done as u64));
        });
        if let Some(result) = progress.latest
            && result.validation.status != Status::Valid
        {
            let faults = faults.fetch_add(1, Ordering::Relaxed) + 1;
            bar.set_message(format!(", {faults} not valid"));
        }
    };
    thread::scope(|scope| {
        let (_until_the_end, ended) = mpsc::channel::<()>();
        // If the system refuses the thread, only the progress is lost.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            let mut last_line = Instant::now();
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                let build = tp_testers::build_progress();
                let text =
                    build.map(|it| format!("{} of {} C++ files compiled", it.done, it.total));
                bar.set_prefix(
                    text.as_ref()
                        .map_or_else(String::new, |it| format!("; {it}")),
                );
                let is_due = !is_shown && last_line.elapsed() >= LOG_INTERVAL;
                if let Some(text) =
                    text.filter(|_| is_due && build.is_some_and(|it| it.total >= MANY_FILES))
                {
                    terminal::remark("building", &text);
                    last_line = Instant::now();
                }
            }
        });
        run(&show)
    })
}
