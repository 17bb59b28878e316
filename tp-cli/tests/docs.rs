//! Runs the examples of the README and of `docs/`.
//!
//! Each page runs from top to bottom in a directory of its own, which has a copy of `fixtures/`. The
//! words that follow a fence's language say what to do with the block:
//!
//! | Fence | Meaning |
//! |---|---|
//! | `LANGUAGE file=NAME` | The block is written to this file. |
//! | `console` | Each line after a `$` runs in `sh`, exits with 0 and prints the lines below it. A line `...` stands for any lines. |
//! | `console exit=N` | The last command exits with N. |
//! | `console needs=PROGRAM` | Only the ignored test runs it. |
//! | `msc`, `tc` | `tpv check` finds no error in it. |
//! | `msc error=CODE`, `tc error=CODE` | `tpv check` reports this code. |
//! | `msc fragment`, `tc fragment` | It is no whole file, and is not checked. |
//! | `toml configuration` | It is a `tpv.toml` with no mistake. |
//!
//! `TPV_PAGE=TEXT` picks the pages with this text in their names. `TPV_BLESS=1` puts the real output
//! into the pages where it differs.

#[expect(dead_code, reason = "the other tests use the rest")]
#[path = "cli/sandbox.rs"]
mod sandbox;

use std::ops::Range;
use std::path::PathBuf;
use std::{env, fs};

use sandbox::{Sandbox, repository};

/// It is made from the explanations, whose own tests run its examples.
const GENERATED_PAGE: &str = "diagnostics.md";

#[test]
fn examples() {
    run_pages(Tools::RustOnly);
}

#[test]
#[ignore = "needs Python, Titan and SIPp"]
fn examples_with_real_test_systems() {
    run_pages(Tools::All);
}

#[test]
fn links_lead_to_files() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1);
        let targets = targets.filter_map(|rest| rest.split([')', '#']).next());
        let files = targets.filter(|it| !it.contains([':', ' ', '\n']));
        let missing = files.filter(|it| !page.with_file_name("").join(it).exists());
        broken.extend(missing.map(|it| format!("{}: {it}", page.display())));
    }
    assert_eq!(broken, [""; 0]);
}

#[test]
fn an_ellipsis_stands_for_any_lines() {
    assert!(fits(&["a", "...", "d"], &["a", "b", "c", "d"]));
    assert!(fits(&["a", "..."], &["a"]));
    assert!(!fits(&["a", "...", "d"], &["a", "d", "e"]));
    assert!(!fits(&[], &["a"]));
}

#[derive(Clone, Copy, PartialEq)]
enum Tools {
    RustOnly,
    All,
}

struct Block<'a> {
    /// The language, and the words after it.
    words: Vec<&'a str>,
    /// The lines between the fences, counted from 0.
    range: Range<usize>,
    indent: &'a str,
}

struct Page<'a> {
    lines: Vec<&'a str>,
    sandbox: Sandbox,
    faults: Vec<(usize, String)>,
    /// Lines of output, each with the text that belongs in their place.
    corrections: Vec<(Range<usize>, Vec<String>)>,
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(repository().join("docs")).unwrap();
    let mut pages: Vec<_> = docs.map(|entry| entry.unwrap().path()).collect();
    pages.push(repository().join("README.md"));
    let wanted = env::var("TPV_PAGE").unwrap_or_default();
    pages.retain(|path| {
        let name = path.file_name().unwrap().to_string_lossy();
        path.is_file() && name.ends_with(".md") && name.contains(&wanted)
    });
    assert!(!pages.is_empty(), "no page is called `{wanted}`");
    pages.sort();
    pages
}

fn run_pages(tools: Tools) {
    let mut faults = String::new();
    for path in pages().iter().filter(|it| !it.ends_with(GENERATED_PAGE)) {
        let text = fs::read_to_string(path).unwrap();
        if tools == Tools::All && !text.contains(" needs=") {
            continue;
        }
        let mut page = Page {
            lines: text.lines().collect(),
            sandbox: Sandbox::with_fixtures(),
            faults: Vec::new(),
            corrections: Vec::new(),
        };
        for block in blocks(&text) {
            if tools == Tools::All || block.value("needs").is_none() {
                page.run(&block);
            }
        }
        if env::var_os("TPV_BLESS").is_none() {
            for (range, output) in &page.corrections {
                let fault = format!("the output is\n{}", output.join("\n"));
                page.faults.push((range.start, fault));
            }
        } else if !page.corrections.is_empty() {
            fs::write(path, page.corrected()).unwrap();
        }
        for (line, fault) in page.faults {
            faults += &format!("\n{}:{line}: {fault}\n", path.display());
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

fn blocks(text: &str) -> Vec<Block<'_>> {
    let mut blocks = Vec::new();
    let mut lines = text.lines().enumerate();
    while let Some((start, line)) = lines.next() {
        if let Some((indent, words)) = line.split_once("```")
            && indent.trim().is_empty()
        {
            let end = lines.find(|(_, line)| line.trim() == "```");
            blocks.push(Block {
                words: words.split_whitespace().collect(),
                range: start + 1..end.expect("a fence is not closed").0,
                indent,
            });
        }
    }
    blocks
}

impl<'a> Block<'a> {
    fn value(&self, key: &str) -> Option<&'a str> {
        let mut pairs = self.words.iter().filter_map(|word| word.split_once('='));
        pairs.find(|pair| pair.0 == key).map(|pair| pair.1)
    }
}

impl<'a> Page<'a> {
    fn run(&mut self, block: &Block) {
        let text = self.lines_of(block, block.range.clone()).join("\n") + "\n";
        match (block.value("file"), block.words.first().copied()) {
            (Some(name), _) => self.sandbox.write(name, text),
            (_, Some("console")) => self.run_commands(block),
            (_, Some(language @ ("msc" | "tc"))) if !block.words.contains(&"fragment") => {
                self.check(block, &format!("unnamed-example.{language}"), &text);
            }
            (_, Some("toml")) if block.words.contains(&"configuration") => {
                self.sandbox.write("unnamed-example/tpv.toml", text);
                self.check(block, "unnamed-example/chart.msc", "msc chart; endmsc;");
            }
            _ => {}
        }
    }

    fn check(&mut self, block: &Block, name: &str, text: &str) {
        self.sandbox.write(name, text);
        let done = self.sandbox.tpv(&format!("check --format short {name}"));
        fs::remove_file(self.sandbox.path(name)).unwrap();
        let fault = match block.value("error") {
            Some(code) if !done.output.contains(&format!("[{code}]")) => format!("no `{code}`"),
            None if done.code != 0 => "errors".to_owned(),
            _ => return,
        };
        let fault = format!("`tpv check` finds {fault}\n{}", done.output);
        self.faults.push((block.range.start, fault));
    }

    fn run_commands(&mut self, block: &Block) {
        let is_command = |&line: &usize| self.lines[line].trim_start().starts_with("$ ");
        let mut starts: Vec<_> = block.range.clone().filter(is_command).collect();
        if starts.first() != Some(&block.range.start) {
            let fault = "a console block starts with `$ `".to_owned();
            self.faults.push((block.range.start, fault));
        }
        starts.push(block.range.end);
        for pair in starts.windows(2) {
            let command = &self.lines[pair[0]].trim_start()["$ ".len()..];
            let done = self.sandbox.sh(&format!("exec 2>&1\n{command}"));
            let code = block.value("exit").filter(|_| pair[1] == block.range.end);
            if done.code.to_string() != code.unwrap_or("0") {
                let fault = format!("it exits with {}\n{}", done.code, done.output);
                self.faults.push((pair[0] + 1, fault));
            }
            let range = pair[0] + 1..pair[1];
            let wanted = self.lines_of(block, range.clone()).join("\n");
            let output = trimmed(&done.output);
            if !fits(&trimmed(&wanted), &output) {
                let indented = |line| format!("{}{line}", block.indent).trim_end().to_owned();
                let output = output.into_iter().map(indented).collect();
                self.corrections.push((range, output));
            }
        }
    }

    fn lines_of(&self, block: &Block, range: Range<usize>) -> Vec<&'a str> {
        let unindented = |line: &&'a str| line.strip_prefix(block.indent).unwrap_or(line);
        self.lines[range].iter().map(unindented).collect()
    }

    fn corrected(&self) -> String {
        let mut lines = self.lines.clone();
        for (range, output) in self.corrections.iter().rev() {
            lines.splice(range.clone(), output.iter().map(String::as_str));
        }
        lines.join("\n") + "\n"
    }
}

fn trimmed(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

fn fits(wanted: &[&str], output: &[&str]) -> bool {
    match wanted {
        [] => output.is_empty(),
        [line, rest @ ..] if line.trim() == "..." => {
            (0..=output.len()).any(|skipped| fits(rest, &output[skipped..]))
        }
        [line, rest @ ..] => output.first() == Some(line) && fits(rest, &output[1..]),
    }
}
