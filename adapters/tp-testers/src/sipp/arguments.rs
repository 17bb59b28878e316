//! SIPp's command line: the user's arguments, except those that cannot work under `tpv`.

use tp_validity::TesterError;

/// The arguments that every run gets.
const OWN: &[&[&str]] = &[
    &["-m", "1"],
    &["-r", "1000"],
    &["-rp", "1000"],
    &["-t", "u1"],
    &["-i", "127.0.0.1"],
    &["-mi", "127.0.0.1"],
    &["-ci", "127.0.0.1"],
    &["-nostdin"],
    // The watchdog would take a leap in virtual time for an overload.
    &["-watchdog_interval", "0"],
    &["-trace_err"],
    &["-error_file", "/dev/stderr"],
];

/// The options of SIPp 3.6 and 3.7 that have no value, and those that have two. Others have one.
const FLAGS: &str = "aa bg bind_local callid_slash_ign h help nd no_rate_quit nostdin nr \
    pause_msg_ign periodic_rtd random_base_ssrc rfc3339 rtp_echo rtpcheck_debug skip_rlimit \
    srtpcheck_debug timeout_error trace_calldebug trace_counts trace_err trace_error_codes \
    trace_logs trace_msg trace_rtt trace_screen trace_shortmsg trace_stat trace_timeout v";
const PAIRS: &str = "infindex key set";

/// An option with its values, or the remote host.
#[derive(Clone, Copy)]
struct Argument<'a>(&'a [String]);

enum Handling {
    Passed,
    /// It is left out, for this reason.
    Dropped(&'static str),
    /// SIPp gets it, but it does less than in a plain run.
    Limited(&'static str),
    Refused(&'static str),
}

/// All options for a run except the scenario file.
pub(super) fn complete(words: &[String]) -> Result<Vec<&str>, TesterError> {
    let mut complete = OWN.concat();
    for argument in split(words) {
        match argument.handling() {
            Handling::Passed | Handling::Limited(_) => {
                complete.extend(argument.0.iter().map(String::as_str));
            }
            Handling::Dropped(_) => {}
            Handling::Refused(reason) => {
                return Err(TesterError::Broken(format!(
                    "SIPp cannot be given `{}`: {reason}; \
                     remove it from `arguments` under `[sipp]` in tpv.toml",
                    argument.0.join(" ")
                )));
            }
        }
    }
    complete.extend(reliable_transport(words).map(|_| "-nr"));
    Ok(complete)
}

/// The transport that `-t` asks for, as SIP names it, unless that is UDP.
pub(super) fn reliable_transport(words: &[String]) -> Option<&'static str> {
    transport_name(&values(words, "t").last()?[0])
}

fn transport_name(mode: &str) -> Option<&'static str> {
    match mode.chars().next()? {
        't' => Some("TCP"),
        'l' => Some("TLS"),
        's' => Some("SCTP"),
        _ => None,
    }
}

/// A sentence for each argument that does not do what it does in a plain run.
pub(super) fn overridden(words: &[String]) -> Vec<String> {
    let said = split(words).filter_map(|argument| {
        let text = argument.0.join(" ");
        match argument.handling() {
            Handling::Dropped(reason) => Some(format!("SIPp runs without `{text}`: {reason}")),
            Handling::Limited(reason) => Some(format!("SIPp runs with `{text}`, but {reason}")),
            Handling::Passed | Handling::Refused(_) => None,
        }
    });
    said.collect()
}

/// The values of each use of an option.
pub(super) fn values<'a>(words: &'a [String], option: &str) -> Vec<&'a [String]> {
    let uses = split(words).filter(|it| it.option() == Some(option) && it.is_whole());
    uses.map(|it| &it.0[1..]).collect()
}

/// The same words, with the value of each use of `option` replaced where `replace` gives another.
pub(super) fn with_values(
    words: &[String],
    option: &str,
    replace: impl Fn(&str) -> Option<String>,
) -> Vec<String> {
    let replaced = split(words).flat_map(|argument| match argument.0 {
        [name, value] if argument.option() == Some(option) => {
            vec![name.clone(), replace(value).unwrap_or(value.clone())]
        }
        other => other.to_vec(),
    });
    replaced.collect()
}

/// `own`, and those of `common` that it does not set anew.
pub(super) fn merged(common: &[String], own: &[String]) -> Vec<String> {
    let is_set_anew = |old: &Argument| {
        old.option() != Some("inf") && split(own).any(|new| new.subject() == old.subject())
    };
    let kept = split(common).filter(|it| !is_set_anew(it));
    // What lacks a value goes last, where it cannot take the next option for one.
    let (whole, cut): (Vec<_>, Vec<_>) = split(own).chain(kept).partition(|it| it.is_whole());
    let all = whole.into_iter().chain(cut.into_iter().take(1));
    all.flat_map(|it| it.0).cloned().collect()
}

fn split(mut words: &[String]) -> impl Iterator<Item = Argument<'_>> {
    std::iter::from_fn(move || {
        let length = Argument(words.get(..1)?).full_length();
        let (argument, rest) = words.split_at(length.min(words.len()));
        words = rest;
        Some(Argument(argument))
    })
}

impl<'a> Argument<'a> {
    /// The name after `-` or `--`. None for the remote host.
    fn option(self) -> Option<&'a str> {
        let name = self.0[0].strip_prefix('-')?;
        Some(name.strip_prefix('-').unwrap_or(name))
    }

    fn full_length(self) -> usize {
        let is_among = |names: &str| names.split(' ').any(|it| Some(it) == self.option());
        if self.option().is_none() || is_among(FLAGS) {
            1
        } else {
            2 + usize::from(is_among(PAIRS))
        }
    }

    fn is_whole(self) -> bool {
        self.0.len() == self.full_length()
    }

    /// What it sets: its option, and for one with two values also the first of them.
    fn subject(self) -> (Option<&'a str>, Option<&'a String>) {
        (self.option(), self.0.get(1).filter(|_| self.0.len() == 3))
    }

    fn handling(self) -> Handling {
        let Some(option) = self.option() else {
            return Handling::Limited("all SIP goes to tpv and not to this host");
        };
        if !self.is_whole() {
            return Handling::Refused("it lacks a value, or is no option of SIPp");
        }
        let is_own = |own: &&[&str]| own[0][1..] == *option && own[1..] == self.0[1..];
        match option {
            _ if OWN.iter().any(is_own) => Handling::Passed,
            "sf" | "sn" | "sd" => Handling::Refused("the scenario is the one beside the chart"),
            "h" | "help" | "v" => Handling::Refused("it would only print a text"),
            "3pcc" | "master" | "slave" | "slave_cfg" | "primary" | "secondary"
            | "secondary_cfg" => Handling::Dropped("tpv stands in for the other SIPp"),
            "m" | "l" | "users" | "r" | "rp" | "rate_increase" | "rate_max" | "sleep" => {
                Handling::Dropped("each run is one call, which begins at once")
            }
            "t" if transport_name(&self.0[1]).is_some() => {
                Handling::Dropped("the transport is UDP, though with no retransmissions")
            }
            "t" => Handling::Dropped("the transport is one UDP socket"),
            "i" | "mi" | "ci" | "p" | "mp" | "cp" | "min_rtp_port" | "max_rtp_port"
            | "bind_to_device" => Handling::Dropped("each socket has a free port on 127.0.0.1"),
            "rsa" => Handling::Dropped("all SIP goes to tpv"),
            "bg" => Handling::Dropped("tpv waits for its exit status"),
            "timer_resol" => Handling::Dropped("timers expire exactly, in virtual time"),
            _ if option.starts_with("watchdog_") => Handling::Dropped("time is virtual"),
            "error_file" | "error_overwrite" | "ringbuffer_files" | "ringbuffer_size"
            | "max_log_size" => Handling::Dropped("tpv reads the whole error log"),
            _ => Handling::Passed,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(line: &str) -> Vec<String> {
        line.split(' ').map(str::to_owned).collect()
    }

    /// `passed` is what SIPp gets besides our own arguments.
    #[track_caller]
    fn check(line: &str, passed: &str, said: &[&str]) {
        let words = words(line);
        let complete = complete(&words).unwrap();
        assert_eq!(complete[OWN.concat().len()..].join(" "), passed);
        let overridden = overridden(&words);
        let quoted = overridden.iter().filter_map(|it| it.split('`').nth(1));
        assert_eq!(Vec::from_iter(quoted), said);
    }

    #[test]
    fn what_can_be_honoured_is_passed_on_in_silence() {
        let line = "-nd -key -m -p --default_behaviors -bye -nr -m 1 -t u1 -trace_err";
        check(line, line, &[]);
    }

    #[test]
    fn all_else_is_said() {
        check("-m 9 -aa --p 5060 -bg", "-aa", &["-m 9", "--p 5060", "-bg"]);
        check("-nd proxy:5060", "-nd proxy:5060", &["proxy:5060"]);
    }

    #[test]
    fn a_reliable_transport_has_no_retransmissions() {
        check("-t l1", "-nr", &["-t l1"]);
        check("-t t1 -t un", "", &["-t t1", "-t un"]);
    }

    #[test]
    fn own_arguments_win_over_common_ones() {
        let common = words("-nd -key a 1 -key b 2 -inf x -s old");
        let merged = merged(&common, &words("-s new -key b 3 -inf y"));
        let expected = "-s new -key b 3 -inf y -nd -key a 1 -inf x";
        assert_eq!(merged.join(" "), expected);
    }

    #[test]
    fn what_leaves_no_call_to_validate_is_refused() {
        for (line, cause) in [
            ("-sn uas", "`-sn uas`: the scenario is"),
            ("-nd -key a", "`-key a`: it lacks a value"),
            ("-t", "`-t`: it lacks a value"),
        ] {
            let error = complete(&words(line)).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
