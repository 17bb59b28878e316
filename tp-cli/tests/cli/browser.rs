//! The page and the pictures in a real browser.

use std::env;
use std::os::unix::fs::MetadataExt;

use crate::reports::suite_with_markup;
use crate::sandbox::{Sandbox, repository};
use crate::{INVALID, VALID, purpose};

/// Loads a page with `script` at its end, which is the body of an async function, and gives what
/// that returns. `TPV_BROWSER` names the browser, if it is not `chromium`.
fn evaluate(sandbox: &Sandbox, page: &str, script: &str) -> String {
    let probe = format!(
        "<script>(async () => {{ {script} }})().catch(String).then(
            (answer) => {{ document.documentElement.textContent = `[[${{answer}}]]`; }});</script>"
    );
    sandbox.write("probed.html", format!("{page}{probe}"));
    let browser = env::var("TPV_BROWSER").unwrap_or("chromium".to_owned());
    let is_root = sandbox.path("probed.html").metadata().unwrap().uid() == 0;
    let done = sandbox.sh(&format!(
        "'{browser}' --headless --disable-gpu --disable-quic --no-first-run --disable-sync \
         --disable-background-networking --disable-component-update {} --user-data-dir=.profile \
         --virtual-time-budget=10000 --dump-dom \"file://$PWD/probed.html\"",
        if is_root { "--no-sandbox" } else { "" }
    ));
    let output = done.exits(0).output;
    let answer = output
        .split_once("[[")
        .and_then(|it| it.1.rsplit_once("]]"));
    answer.unwrap().0.replace("&lt;", "<").replace("&gt;", ">")
}

const OVERLAPS: &str = "
    const faults = [];
    const pictures = document.querySelectorAll('svg');
    for (const picture of pictures) {
        const edge = picture.getBoundingClientRect();
        const earlier = [];
        for (const label of picture.querySelectorAll('text')) {
            const a = label.getBoundingClientRect();
            const isCut = a.left < edge.left || a.right > edge.right || a.top < edge.top || a.bottom > edge.bottom;
            const meets = (b) => Math.min(a.right - b.left, b.right - a.left, a.bottom - b.top, b.bottom - a.top) > 0.5;
            if (isCut || earlier.some(meets)) faults.push(label.textContent);
            earlier.push(a);
        }
    }
    return pictures.length < 30 ? 'too few pictures' : faults.join(', ');";

#[test]
#[ignore = "needs Chromium"]
fn no_label_overlaps_or_is_cut_off() {
    let sandbox = Sandbox::with_fixtures();
    let (long, wide) = ("W".repeat(90), "\u{63a5}\u{7d9a}".repeat(20));
    let crowded = format!(
        "msc {long}; {long}: out {wide}({long}) to {wide}; {wide}: in {wide} from {long};
         {wide}: starttimer {long} [5]; {wide}: action '{long} {wide}'; {wide}: out {long} to env;
         all: condition {long}; endmsc;"
    );
    sandbox.write("fixtures/paper/crowded.msc", crowded);
    let tour = std::fs::read(repository().join("msc-syntax/tests/syntax/tour.msc")).unwrap();
    sandbox.write("fixtures/paper/tour.msc", tour);
    let done = sandbox.sh("for chart in fixtures/*/*.msc; do tpv render $chart || exit; done");
    let page = format!("<meta charset=utf-8>{}", done.exits(0).output);
    assert_eq!(evaluate(&sandbox, &page, OVERLAPS), "");
}

#[test]
#[ignore = "needs Chromium"]
fn a_page_of_5000_results_is_filtered_and_opened() {
    let sandbox = Sandbox::new(&[]);
    for number in 0..5000 {
        let table = if number % 2 == 0 { VALID } else { INVALID };
        sandbox.write(&format!("c{number}.msc"), purpose(&format!("c{number}")));
        sandbox.write(&format!("c{number}.tc"), table);
    }
    sandbox.tpv("validate . --html page.html").exits(1);
    let script = "
        const rows = () => document.querySelectorAll('details:not([hidden])');
        const seen = [rows().length, rows()[0].dataset.status];
        document.querySelector('[value=valid]').click();
        seen.push(rows().length);
        const box = document.getElementById('search');
        box.value = 'C4999.TC wrong-verdict';
        box.dispatchEvent(new Event('input', { bubbles: true }));
        const [row] = rows();
        seen.push(rows().length, row.querySelectorAll('svg').length);
        await new Promise((done) => { row.ontoggle = done; row.firstElementChild.click(); });
        seen.push(row.querySelectorAll('svg').length, row.querySelector('.command').textContent);
        return seen.join('; ');";
    assert_eq!(
        evaluate(&sandbox, &sandbox.read("page.html"), script),
        "5000; invalid; 2500; 1; 0; 2; tpv validate c4999.msc c4999.tc --replay 'p!ask p?no'"
    );
}

#[test]
#[ignore = "needs Chromium"]
fn markup_stays_text_in_a_result_that_is_built_late() {
    let sandbox = suite_with_markup();
    // These sort first, and are more than the page builds at once.
    for number in 0..60 {
        sandbox.write(&format!("{number}.msc"), "broken");
    }
    sandbox.tpv("validate . --html page.html").exits(1);
    let script = "
        const row = document.querySelector('[data-status=invalid]');
        const wasDeferred = row.querySelector('noscript') !== null;
        await new Promise((done) => { row.ontoggle = done; row.open = true; });
        const log = row.querySelector('pre').textContent;
        return [wasDeferred, row.querySelectorAll('script').length, log.slice(0, 16)];";
    let answer = evaluate(&sandbox, &sandbox.read("page.html"), script);
    assert_eq!(answer, "true,0,<script>alert(1)");
}
