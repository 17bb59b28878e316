//! The released items of `tp-report`.

use std::io;

use tp_report::{html, human, json, junit, pomsets, sarif, svg};

fn pomsets_type() {
    implements! { pomsets::Pomsets<'static>: Unpin }
    fields! { pomsets::Pomsets<'static> {
        chart: &'static str, loop_bound: Option<u32>,
        branches: Box<dyn Iterator<Item = msc_semantics::Branch>>,
    } }
    fn write_text(it: pomsets::Pomsets<'_>, out: &mut dyn io::Write) -> io::Result<()> {
        it.write_text(out)
    }
    fn write_json(it: pomsets::Pomsets<'_>, out: &mut dyn io::Write) -> io::Result<()> {
        it.write_json(out)
    }
    fn write_dot(it: pomsets::Pomsets<'_>, out: &mut dyn io::Write) -> io::Result<()> {
        it.write_dot(out)
    }
}

fn html_functions() {
    let _: fn(&mut dyn io::Write, &tp_suite::SuiteReport) -> io::Result<()> =
        html::write_validation;
}

fn human_functions() {
    let _: fn(
        &mut dyn io::Write,
        &[tp_suite::FileReport],
        msc_syntax::render::Style,
    ) -> io::Result<()> = human::write_check;
    let _: fn(&mut dyn io::Write, &[tp_suite::FileReport]) -> io::Result<()> =
        human::write_check_short;
    let _: fn(&mut dyn io::Write) -> io::Result<()> = human::write_codes;
    let _: fn(
        &mut dyn io::Write,
        &[msc_syntax::Diagnostic],
        msc_syntax::render::Style,
    ) -> io::Result<()> = human::write_diagnostics;
    let _: fn(
        &mut dyn io::Write,
        &tp_suite::SuiteReport,
        msc_syntax::render::Style,
    ) -> io::Result<()> = human::write_validation;
}

fn json_functions() {
    let _: fn(&mut dyn io::Write, &[tp_suite::FileReport]) -> io::Result<()> = json::write_check;
    let _: fn(&mut dyn io::Write, &tp_suite::SuiteReport) -> io::Result<()> =
        json::write_validation;
}

fn junit_functions() {
    let _: fn(&mut dyn io::Write, &tp_suite::SuiteReport) -> io::Result<()> =
        junit::write_validation;
}

fn sarif_functions() {
    let _: fn(&mut dyn io::Write, &[tp_suite::FileReport]) -> io::Result<()> = sarif::write_check;
}

fn svg_functions() {
    let _: fn(&[msc_semantics::CheckedChart]) -> String = svg::render;
}

fn aliases() {
    let _: fn(human::Style) -> msc_syntax::render::Style = |it| it;
}
