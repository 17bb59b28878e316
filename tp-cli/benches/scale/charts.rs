//! Well-formed charts of any size.

pub fn pairs(count: usize) -> String {
    chart(
        &["p"],
        &(send("p", "request") + &receive("p", "yes")).repeat(count),
    )
}

/// The same with background loops that answer `ping0`, `ping1` and so on.
pub fn pairs_with_background(count: usize, loops: usize) -> String {
    let background = |n| {
        let run = receive("p", &format!("ping{n}")) + &send("p", &format!("pong{n}"));
        format!("p, sut: loop <0,inf> begin;\np, sut: condition background;\n{run}loop end;\n")
    };
    let backgrounds: String = (0..loops).map(background).collect();
    let pairs = (send("p", "request") + &receive("p", "yes")).repeat(count);
    chart(&["p"], &(backgrounds + &pairs))
}

/// Each answer is `yes` or `no`.
pub fn alts(count: usize) -> String {
    chart(&["p"], &dialogue("p").repeat(count))
}

/// Each of `m0`, `m1` and so on may come before the answer.
pub fn opts(count: usize) -> String {
    let opt = |n| frame("p", "opt", [receive("p", &format!("m{n}"))]);
    let opts: String = (0..count).map(opt).collect();
    chart(
        &["p"],
        &(send("p", "request") + &opts + &receive("p", "yes")),
    )
}

/// The receives are `m0`, `m1` and so on.
pub fn coregion(count: usize) -> String {
    let each = |event: fn(usize) -> String| (0..count).map(event).collect::<String>();
    let sends = each(|n| format!("sut: out m{n} to p;\n"));
    let receives = each(|n| format!("in m{n} from sut;\n"));
    chart(
        &["p"],
        &format!("{sends}p: concurrent;\n{receives}endconcurrent;\n"),
    )
}

pub fn wide_alt(count: usize) -> String {
    let operands = (0..count).map(|n| receive("p", &format!("m{n}")));
    chart(
        &["p"],
        &(send("p", "request") + &frame("p", "alt", operands)),
    )
}

/// In a `par`, each on a port of its own.
pub fn dialogues(count: usize) -> String {
    let ports: Vec<_> = (0..count).map(|n| format!("p{n}")).collect();
    let ports: Vec<_> = ports.iter().map(String::as_str).collect();
    let operands = ports.iter().map(|port| dialogue(port));
    chart(&ports, &frame(&ports.join(", "), "par", operands))
}

/// Void messages pass the turn from one port to the other.
pub fn alts_in_turn(count: usize) -> String {
    let round = [
        dialogue("p"),
        message("p", "q", "0"),
        dialogue("q"),
        message("q", "p", "0"),
    ];
    chart(&["p", "q"], &round.concat().repeat(count / 2))
}

/// Only the SUT orders the two ports, so one may be a request ahead of the other.
pub fn alts_side_by_side(count: usize) -> String {
    chart(
        &["p", "q"],
        &(dialogue("p") + &dialogue("q")).repeat(count / 2),
    )
}

pub fn guarded_pairs(count: usize, duration: &str) -> String {
    let pair = format!(
        "{}p: starttimer T [{duration}];\n{}{}p: stoptimer T;\n",
        send("p", "request"),
        frame(
            "p",
            "exc",
            ["p: timeout T;\np: condition fail;\n".to_owned()]
        ),
        receive("p", "yes")
    );
    chart(&["p"], &pair.repeat(count))
}

fn dialogue(port: &str) -> String {
    send(port, "request") + &frame(port, "alt", [receive(port, "yes"), receive(port, "no")])
}

fn send(port: &str, name: &str) -> String {
    message(port, "sut", name)
}

fn receive(port: &str, name: &str) -> String {
    message("sut", port, name)
}

fn message(from: &str, to: &str, name: &str) -> String {
    format!("{from}: out {name} to {to};\n{to}: in {name} from {from};\n")
}

fn frame(ports: &str, operator: &str, operands: impl IntoIterator<Item = String>) -> String {
    let operands = Vec::from_iter(operands).join(&format!("{operator};\n"));
    format!("{ports}, sut: {operator} begin;\n{operands}{operator} end;\n")
}

fn chart(ports: &[&str], body: &str) -> String {
    let each = |statement: &str| -> String {
        let instances = ports.iter().chain(&["sut"]);
        instances
            .map(|name| format!("{name}: {statement};\n"))
            .collect()
    };
    let (heads, ends, ports) = (each("instance"), each("endinstance"), ports.join(", "));
    format!("msc chart;\n{heads}{body}{ports}: condition pass;\n{ends}endmsc;\n")
}
