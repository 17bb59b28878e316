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

/// The width, and the pixels as red, green, blue and alpha.
fn png_of(sandbox: &Sandbox, name: &str) -> (usize, Vec<u8>) {
    let file = std::fs::File::open(sandbox.path(name)).unwrap();
    let mut reader = png::Decoder::new(std::io::BufReader::new(file))
        .read_info()
        .unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    (frame.width as usize, pixels)
}

#[test]
fn a_png_has_the_text_and_the_colours_at_twice_the_size() {
    let chart = |name| {
        format!(
            "msc a; p: out {name} to env; time x [1]; label x; in b from env; condition pass; endmsc;"
        )
    };
    let sandbox = Sandbox::new(&[("a.msc", &chart("ONE")), ("b.msc", &chart("TWO"))]);
    let done =
        sandbox.sh("tpv render a.msc -o a.PNG && tpv render b.msc -o b.png && tpv render a.msc");
    let ((width, pixels), other) = (png_of(&sandbox, "a.PNG"), png_of(&sandbox, "b.png"));
    done.exits(0).says(&format!(" width=\"{}\"", width / 2));
    assert!(other.0 == width && other.1 != pixels);
    let (pass, time) = ([0xd2, 0xf4, 0xdc, 255], [0xa3, 0x3d, 0, 255]);
    for colour in [pass, time] {
        assert!(pixels.chunks(4).any(|it| it == colour), "{colour:?}");
    }
}

#[test]
fn a_png_tells_of_a_character_that_no_font_has() {
    let sandbox = Sandbox::new(&[("a.msc", "msc a; p: out m(\"é\u{10fffd}\") to env; endmsc;")]);
    let done = sandbox.tpv("render a.msc -o a.png").exits(0);
    done.says("no font here has `\u{10fffd}`");
}

#[test]
fn a_picture_that_is_too_large_for_a_png_leaves_the_file_alone() {
    let sends: String = (0..400)
        .map(|it| format!("p{it}: out m to env; "))
        .collect();
    let sandbox = Sandbox::new(&[
        ("a.msc", &format!("msc a; {sends} endmsc;")),
        ("a.png", "old"),
    ]);
    sandbox
        .tpv("render a.msc -o a.png")
        .exits(2)
        .says("too large for a PNG");
    assert_eq!(sandbox.read("a.png"), "old");
}
