//! `tpv explain`

use tp_suite::explain;

use crate::failure::Failure;
use crate::terminal;

pub fn run(code: Option<&str>) -> Result<(), Failure> {
    let Some(code) = code else {
        return terminal::print(tp_report::human::write_codes);
    };
    let explanation = explain::find(code).ok_or_else(|| {
        let help = match msc_syntax::suggest(code, explain::all().map(|it| it.code)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "`tpv explain` lists the codes".to_owned(),
        };
        Failure::new(format!("there is no code `{code}`")).with_help(help)
    })?;
    terminal::print(|out| writeln!(out, "{}", explanation.text.trim_end()))
}
