//! The commands that turn one chart into something else.

use msc_semantics::{Purpose, TooComplex};
use tp_suite::OpenFile;

use crate::arguments::{ChartFile, PomsetFormat, Pomsets, Render, Synth, TestCaseForm, Traces};
use crate::failure::Failure;
use crate::terminal;

pub fn traces(arguments: &Traces) -> Result<(), Failure> {
    let file = open(&arguments.input)?;
    let purpose = purpose(&file)?;
    note_backgrounds(purpose);
    if arguments.count {
        let count = purpose.count_traces();
        let count = count.map_err(|it| too_complex(purpose, &it))?;
        return terminal::print(|out| writeln!(out, "{count}"));
    }
    let mut refusal = None;
    terminal::print(|out| {
        let traces = purpose.traces();
        let mut traces = traces.map_while(|it| it.map_err(|error| refusal = Some(error)).ok());
        traces.try_for_each(|it| writeln!(out, "{}", msc_syntax::render::harmless(&it.to_string())))
    })?;
    refusal.map_or(Ok(()), |it| Err(too_complex(purpose, &it)))
}

pub fn pomsets(arguments: &Pomsets) -> Result<(), Failure> {
    let file = open(&arguments.input)?;
    let chart = file.main_chart()?;
    let loop_bound = match &chart.purpose {
        Some(purpose) => purpose.loop_bound(),
        None => file.settings()?.loop_bound,
    };
    let pomsets = tp_report::pomsets::Pomsets {
        chart: &chart.name,
        loop_bound,
        branches: file.branches()?,
    };
    note_errors(&file);
    note_loop_bound(loop_bound);
    chart.purpose.iter().for_each(note_backgrounds);
    terminal::print(|out| match arguments.format {
        PomsetFormat::Human => pomsets.write_text(out),
        PomsetFormat::Json => pomsets.write_json(out),
        PomsetFormat::Dot => pomsets.write_dot(out),
    })
}

pub fn synth(arguments: &Synth) -> Result<(), Failure> {
    let file = open(&arguments.input)?;
    let purpose = purpose(&file)?;
    let name = purpose.name();
    let refused = |cause: &dyn std::fmt::Display| {
        Failure::new(format!("cannot write a test case for `{name}`: {cause}"))
    };
    let options = file.settings()?.validity_options();
    let table = tp_validity::synthesise(purpose, &options).map_err(|it| refused(&it))?;
    let text = match arguments.to {
        TestCaseForm::Tc => table.to_string(),
        TestCaseForm::Python => tp_testers::to_python(&table, name),
        TestCaseForm::Ttcn3 => {
            let declared =
                |message: &str, at| Some(purpose.parameter_type(message, at)?.to_owned());
            tp_testers::to_ttcn3_with_types(&table, name, &declared).map_err(|it| refused(&it))?
        }
    };
    terminal::print(|out| out.write_all(text.as_bytes()))
}

pub fn render(arguments: &Render) -> Result<(), Failure> {
    let file = open(&arguments.input)?;
    if file.charts().is_empty() {
        // This fails, with the message for a file that has no chart.
        file.main_chart()?;
    }
    tp_report::svg::check_size(file.charts()).map_err(|it| Failure::in_chart(vec![*it]))?;
    let picture = tp_report::svg::render(file.charts());
    note_errors(&file);
    let output = arguments.output.as_deref();
    match output.filter(|path| path.as_os_str() != "-") {
        None => terminal::print(|out| out.write_all(picture.as_bytes())),
        Some(path) => {
            tp_suite::check_output(path, std::slice::from_ref(&arguments.input.file))?;
            let is_png = path
                .extension()
                .is_some_and(|it| it.eq_ignore_ascii_case("png"));
            let bytes = if is_png {
                as_png(&picture)?
            } else {
                picture.into_bytes()
            };
            tp_suite::write_atomically(path, |out| out.write_all(&bytes))
                .map_err(|error| Failure::cannot_write(path, &error))
        }
    }
}

fn as_png(svg: &str) -> Result<Vec<u8>, Failure> {
    let png = tp_report::png::from_svg(svg).map_err(|error| {
        Failure::new(error.to_string())
            .with_help("write SVG, or draw one chart with `--chart NAME`")
    })?;
    if !png.missing.is_empty() {
        let missing = String::from_iter(&png.missing);
        let remark = format!(
            "no font here has `{missing}`, so boxes are drawn; install one that has, or write SVG"
        );
        terminal::remark("warning", &remark);
    }
    Ok(png.bytes)
}

fn open(input: &ChartFile) -> Result<OpenFile, Failure> {
    Ok(OpenFile::open(&input.file, &input.chart.settings())?)
}

fn purpose(file: &OpenFile) -> Result<&Purpose, Failure> {
    let purpose = file.purpose()?;
    note_loop_bound(purpose.loop_bound());
    Ok(purpose)
}

/// Pictures and pomsets help to understand an error, so it does not stop them.
fn note_errors(file: &OpenFile) {
    let errors = file.diagnostics().iter().filter(|it| it.is_error());
    errors.for_each(|it| terminal::remark("note", &msc_syntax::render::short(it)));
}

fn note_backgrounds(purpose: &Purpose) {
    if purpose.background_count() > 0 {
        terminal::remark("note", "background loops are left out");
    }
}

fn note_loop_bound(bound: Option<u32>) {
    if let Some(bound) = bound {
        terminal::remark("note", &format!("loops are cut at the loop bound {bound}"));
    }
}

fn too_complex(purpose: &Purpose, error: &TooComplex) -> Failure {
    let place = purpose.place().clone();
    let error = msc_semantics::codes::TOO_COMPLEX.error(error.to_string(), place);
    Failure::in_chart(vec![error])
}
