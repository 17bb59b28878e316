//! State tables for the charts of the same names.

pub fn pairs(count: usize) -> String {
    requests(count, |_, next| format!("p ? yes -> {next}"))
}

pub fn pairs_with_background(count: usize, loops: usize) -> String {
    requests(count, |number, next| {
        let ping = |n| format!("\n  p ? ping{n} -> b{number}_{n}");
        let pong = |n| format!("\nb{number}_{n}: p ! pong{n} -> w{number}");
        let rules = (0..loops).map(ping).chain((0..loops).map(pong));
        format!("p ? yes -> {next}{}", String::from_iter(rules))
    })
}

/// With a `mistake`, that request's answer `no` is wrongly a failure.
pub fn alts(count: usize, mistake: Option<usize>) -> String {
    requests(count, |number, next| {
        let after_no = if mistake == Some(number) {
            "fail"
        } else {
            next
        };
        format!("p ? yes -> {next}\n  p ? no -> {after_no}")
    })
}

pub fn guarded_pairs(count: usize, duration: &str) -> String {
    requests(count, |_, next| {
        format!("p ? yes -> {next}\n  after {duration} -> fail")
    })
}

/// For a coregion: one state for each set of the messages that have come.
pub fn any_order(count: usize) -> String {
    let all = (1_usize << count) - 1;
    let mut table = String::new();
    for seen in 0..all {
        table += &format!("s{seen}:");
        for message in (0..count).filter(|message| seen >> message & 1 == 0) {
            table += &format!(" p ? m{message} -> {}\n", state(seen | 1 << message, all));
        }
    }
    table
}

fn requests(count: usize, answers: impl Fn(usize, &str) -> String) -> String {
    let request = |number| {
        let answers = answers(number, &state(number + 1, count));
        format!("s{number}: p ! request -> w{number}\nw{number}: {answers}\n")
    };
    (0..count).map(request).collect()
}

fn state(number: usize, last: usize) -> String {
    if number == last {
        "pass".to_owned()
    } else {
        format!("s{number}")
    }
}
