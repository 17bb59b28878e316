//! Huge, deep and broken texts get an answer.

use msc_syntax::{MAX_FILE_BYTES, MAX_ITEMS, MAX_NESTING, MAX_SYNTAX_ERRORS, decode, render};

use crate::{TOUR, chart, parse};

fn codes(text: &str) -> Vec<&'static str> {
    parse(text).diagnostics.iter().map(|it| it.code).collect()
}

#[test]
fn each_sort_of_nesting_is_read_up_to_the_limit() {
    fn nest(open: &str, middle: &str, close: &str, depth: usize) -> String {
        format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
    }
    let sorts: [fn(usize) -> String; 6] = [
        |depth| chart(&nest("p: opt begin;", "", "opt end;", depth)),
        |depth| chart(&format!("p: reference {};", nest("(", "A", ")", depth))),
        |depth| chart(&format!("p: reference {};", nest("opt ", "A", "", depth))),
        |depth| nest("mscdocument d;", "", "endmscdocument;", depth),
        |depth| {
            format!(
                "msc h; expr a; {} endmsc;",
                nest("a: expr a;", "", "endexpr;", depth)
            )
        },
        |depth| {
            format!(
                "msc h; initial; {} endmsc;",
                nest("a: par begin;", "", "par end;", depth)
            )
        },
    ];
    for nested in sorts {
        assert!(codes(&nested(MAX_NESTING)).is_empty());
        assert_eq!(codes(&nested(MAX_NESTING + 1)), ["limit-exceeded"]);
        assert_eq!(codes(&nested(20_000)), ["limit-exceeded"]);
    }
}

#[test]
fn brackets_and_quotes_in_data_may_nest_freely() {
    let (open, close) = ("(".repeat(100_000), ")".repeat(100_000));
    assert!(codes(&chart(&format!("p: out m{open}{close} to q;"))).is_empty());
    assert!(codes(&chart(&format!("p: reference {};", "'".repeat(100_000)))).is_empty());
}

#[test]
fn a_file_past_the_limit_is_refused() {
    let error = decode("a.msc", &vec![0; MAX_FILE_BYTES + 1]).unwrap_err();
    let expected = "a.msc:1:1: error[limit-exceeded]: the file is larger than 64 MiB";
    assert_eq!(render::short(&error), expected);
}

#[test]
fn a_file_of_too_many_items_is_refused() {
    for (start, end) in [("condition ", ""), ("action ", ""), ("reference A(", ")")] {
        let body = format!("p: {start}{}a{end};", "a,".repeat(MAX_ITEMS));
        assert_eq!(codes(&chart(&body)), ["limit-exceeded"], "{start}");
    }
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let codes = codes(&chart(&"p: out;\n".repeat(10_000)));
    assert_eq!(codes.len(), MAX_SYNTAX_ERRORS + 1);
    assert_eq!(codes.last(), Some(&"limit-exceeded"));
}

#[test]
fn a_text_cut_off_inside_a_chart_is_an_error() {
    let charts = parse(TOUR).tree.charts;
    for chart in charts {
        for end in (chart.span.start + 1..chart.span.end).step_by(3) {
            let file = parse(&TOUR[..end as usize]);
            let last = file
                .diagnostics
                .last()
                .unwrap_or_else(|| panic!("cut at {end}"));
            assert!(render::human(last, render::Style::Plain).contains("a.msc:"));
        }
    }
}
