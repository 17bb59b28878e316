//! What `render` and the HTML report draw for data, background loops and the times of frames.

use crate::Sandbox;

/// The lines of text in the picture of a chart, between bars.
#[track_caller]
fn check(chart: &str, expected: &str) {
    let sandbox = Sandbox::new(&[("a.msc", &format!("msc a; {chart} endmsc;"))]);
    let picture = sandbox.tpv("render a.msc").exits(0).output;
    let lines = picture
        .lines()
        .filter_map(|it| Some(it.strip_suffix("</text>")?.split_once('>')?.1));
    let text = Vec::from_iter(lines)
        .join(" | ")
        .replace("&lt;", "<")
        .replace("&gt;", ">");
    assert!(text.contains(expected), "{text}");
}

#[test]
fn long_bounds_and_guards_are_broken_between_their_parts() {
    check(
        "p: loop <lengthof(items) + 1, (size + 511) / 512> begin; in * from env; loop end;",
        "* | loop <lengthof(items) + 1, | (size + 511) / 512>",
    );
    check(
        "p: condition when (lengthof(items) >= 1400 and retries < limit);",
        "when (lengthof(items) >= 1400 and | retries < limit)",
    );
}

#[test]
fn the_times_of_frames_name_what_they_count_from() {
    check(
        "p: label go; out a to env; time top f [1]; opt begin f; in b from env; opt end; time [2, 3); bottom go [4];",
        "a | label go | time top f [1] | b | f: opt | time [2, 3) | bottom go [4]",
    );
    check(
        "initial connect m; m: reference b connect n; n: reference b top bottom m [1]; connect e; e: final; endmsc; msc b;",
        "m: b | b | top bottom m [1]",
    );
}

#[test]
fn a_background_loop_stands_out_in_the_report_too() {
    let chart = "msc a; p: loop <0,inf> begin; condition background; in ping from env; loop end;
        out ask to env; condition pass; endmsc;";
    let sandbox = Sandbox::new(&[("a.msc", chart), ("a.tc", "s: p ! ask -> fail")]);
    let picture = sandbox.tpv("render a.msc").exits(0).output;
    sandbox.tpv("validate a.msc --html a.html").exits(1);
    for drawn in [picture, sandbox.read("a.html")] {
        for part in [
            "class=\"frame background\"",
            ">background loop<",
            ".msc .background {",
        ] {
            assert!(drawn.contains(part), "{part}");
        }
    }
}
