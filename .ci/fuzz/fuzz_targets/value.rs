//! Any two lines are read as parameters, written, matched, compared and sampled.

#![no_main]

use msc_semantics::value::{
    Bindings, arguments_overlap, parse_arguments, parse_duration, parse_value, show_duration,
};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (first, second) = text.split_once('\n').unwrap_or((text, text));
    if let Some(duration) = parse_duration(first) {
        assert_eq!(parse_duration(&show_duration(duration)), Some(duration));
    }
    let value = parse_value(second);
    let _ = value.to_string();
    let (left, right) = (parse_arguments(first), parse_arguments(second));
    assert_eq!(
        arguments_overlap(&left, &right),
        arguments_overlap(&right, &left)
    );
    for argument in &left {
        let _ = argument.to_string();
        let template = &argument.value;
        let _ = template.matches(&value, &mut Bindings::default());
        template.samples(&Bindings::default(), Some(&value));
        template.near_misses(&Bindings::default(), Some(&value));
    }
});
