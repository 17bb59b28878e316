//! Scenarios against purposes with data, background loops and anything else.

use crate::findings::check;

#[test]
#[ignore = "needs sipp"]
fn anything_else_is_an_unknown_response_or_another_one() {
    let events = "!INFO; alt begin; ?200; condition pass; alt; ?*; condition fail; alt end;";
    check(events, "!INFO*, ?200", "", "valid");
    let lenient = r#"!INFO*, ?486 optional="true" next="end", ?200, <label id="end"/>"#;
    check(events, lenient, "", "invalid wrong-verdict: p!INFO p?486");
}

#[test]
#[ignore = "needs sipp"]
fn a_request_in_the_background_is_answered_at_each_wait() {
    let events = "!INVITE; ?200; !ACK;
        loop <0,inf> begin; condition background; ?OPTIONS; !200(OPTIONS); loop end;
        ?BYE; !200(BYE); condition pass;";
    let steps = r#"!INVITE*, ?200, !ACK, <label id="wait"/>,
        ?BYE optional="true" next="end", ?OPTIONS, !200, <nop next="wait"/>,
        <label id="end"/>, !200"#;
    let timeout = "-recv_timeout 9000";
    let plain = "!INVITE*, ?200, !ACK, ?BYE, !200";
    let always = "loop <0,inf> begin; condition background; ?OPTIONS; !200(OPTIONS); loop end;
        !INVITE; ?200; !ACK; ?BYE; !200(BYE); condition pass;";
    check(always, plain, &format!("-aa {timeout}"), "valid");
    check(events, steps, timeout, "valid");
    check(
        events,
        plain,
        timeout,
        "invalid wrong-verdict: p!INVITE p?200 p!ACK p?OPTIONS",
    );
}

#[test]
#[ignore = "needs sipp"]
fn ringing_may_be_repeated_in_the_background() {
    let events = "!INVITE; loop <0,inf> begin; condition background; ?180; loop end;
        ?200; !ACK; condition pass;";
    let timeout = "-recv_timeout 9000";
    check(
        events,
        r#"!INVITE*, ?180 optional="true", ?200, !ACK"#,
        timeout,
        "valid",
    );
    check(
        events,
        "!INVITE*, ?200, !ACK",
        timeout,
        "invalid wrong-verdict: p!INVITE p?180",
    );
}

/// A `<recv>` that reads the number at the start of a header into the variable `number`.
fn reading(message: &str, header: &str, actions: &str) -> String {
    format!(
        r#"<recv {message}><action>
        <ereg regexp="[0-9]+" search_in="hdr" header="{header}:" check_it="true" assign_to="text"/>
        <todouble assign_to="number" variable="text"/>{actions}</action></recv>"#
    )
}

fn test(comparison: &str, value: u32) -> String {
    format!(r#"<test assign_to="holds" variable="number" compare="{comparison}" value="{value}"/>"#)
}

#[test]
#[ignore = "needs sipp"]
fn a_guard_on_a_header_is_tried_at_its_boundary() {
    let events = "!REGISTER; ?200(Expires:=_=:seconds);
        alt begin; condition when (seconds<60); !OPTIONS; alt; condition otherwise; !INFO; alt end;
        ?202; condition pass;";
    let steps = |comparison| {
        let recv = reading(
            r#"response="200" test="holds" next="short""#,
            "Expires",
            &test(comparison, 60),
        );
        format!(
            r#"!REGISTER*, {recv}, !INFO*, ?202 next="end", <label id="short"/>, !OPTIONS*, ?202, <label id="end"/>"#
        )
    };
    check(events, &steps("less_than"), "", "valid");
    check(
        events,
        &steps("less_than_equal"),
        "",
        "invalid unexpected-send: p!REGISTER p?200(Expires := 60)",
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_pause_is_computed_from_a_header() {
    let events = "!INFO; ?503(Retry_After:=1..600=:seconds);
        starttimer T [seconds,seconds+1]; timeout T; !INFO; ?200; condition pass;";
    let limits = r#"<test assign_to="low" variable="number" compare="less_than" value="1"/>
        <test assign_to="high" variable="number" compare="greater_than" value="600"/>
        <multiply assign_to="number" value="1000"/>"#;
    let recv = reading(r#"response="503""#, "Retry-After", limits);
    let steps = |pause| {
        format!(
            r#"!INFO*, {recv}, <nop test="low" next="wrong"/>, <nop test="high" next="wrong"/>,
            <pause {pause}/>, !INFO*, ?200 next="end", <label id="wrong"/>, ?999 timeout="1", <label id="end"/>"#
        )
    };
    check(events, &steps(r#"variable="number""#), "", "valid");
    check(
        events,
        &steps(r#"milliseconds="1000""#),
        "",
        "invalid timer-too-short: p!INFO p?503(Retry_After := 600) silence",
    );
}

#[test]
#[ignore = "needs sipp"]
fn the_sequence_number_of_a_request_can_be_computed() {
    let events = "?INVITE(CSeq:=1..1000=:n); !200; ?ACK; ?BYE(CSeq:=n+1); !200; condition pass;";
    let steps = |step| {
        format!(
            r#"<recv request="INVITE"><action>
            <ereg regexp="^ *([1-9][0-9]?[0-9]?|1000) INVITE$" search_in="hdr" header="CSeq:" check_it="true" assign_to="all,text"/>
            <todouble assign_to="next" variable="text"/><add assign_to="next" value="{step}"/></action></recv>,
            !200, ?ACK, {}, !200, <nop test="holds" next="end"/>, ?999 timeout="1", <label id="end"/>,
            <Reference variables="all"/>"#,
            reading(
                r#"request="BYE""#,
                "CSeq",
                r#"<test assign_to="holds" variable="number" compare="equal" variable2="next"/>"#
            )
        )
    };
    check(events, &steps(1), "-recv_timeout 9000", "valid");
    check(
        events,
        &steps(2),
        "-recv_timeout 9000",
        "invalid wrong-verdict: p?INVITE(CSeq := 1) p!200(INVITE) p?ACK p?BYE(CSeq := 2) p!200(BYE) silence",
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_pattern_fits_a_header_that_looks_like_a_number() {
    let events = r#"!REGISTER; ?200(Expires:=pattern"0\d#(1,3)"); condition pass;"#;
    let steps = |regexp| {
        format!(
            r#"!REGISTER*, <recv response="200"><action>
            <ereg regexp="^ *{regexp}$" search_in="hdr" header="Expires:" check_it="true" assign_to="text"/>
            </action></recv>, <Reference variables="text"/>"#
        )
    };
    check(events, &steps("0[0-9]{1,3}"), "", "valid");
    check(
        events,
        &steps("[0-9]+"),
        "",
        r#"lax passes-on-deviation: p!REGISTER ~wrong-value:p?200(Expires := "0")"#,
    );
}
