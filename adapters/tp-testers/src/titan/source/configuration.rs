//! The module parameters and macros of a suite's `.cfg` files.
//!
//! Titan reads their values, from one text that has the included files in their places. All other
//! sections are left out: they name hosts, log files and shell commands of a real run.

use std::fs;
use std::path::{Path, PathBuf};

use super::file::read_bytes;
use crate::source_lines::display_path;

const KEPT: [&str; 2] = ["DEFINE", "MODULE_PARAMETERS"];
const INCLUDE: &str = "INCLUDE";
const ORDERED_INCLUDE: &str = "ORDERED_INCLUDE";
const LEFT_OUT: [&str; 9] = [
    "LOGGING",
    "TESTPORT_PARAMETERS",
    "EXECUTE",
    "EXTERNAL_COMMANDS",
    "GROUPS",
    "COMPONENTS",
    "MAIN_CONTROLLER",
    "PROFILER",
    "DEBUGGER",
];
/// Files that each include the next one twice would double the text at each level.
const MOST_FILES: usize = 1000;

#[derive(Debug, Default)]
pub(in crate::titan) struct Configuration {
    pub text: String,
    /// The file and the line of each line of the text.
    origins: Vec<(PathBuf, usize)>,
    files_read: usize,
}

impl Configuration {
    /// The error names the file, the cause and the fix.
    pub fn read(files: &[PathBuf]) -> Result<Self, String> {
        let mut configuration = Self::default();
        // As in Titan, a file of `[INCLUDE]` is read once, after all that was named before it.
        let mut queue = Vec::from_iter(
            files
                .iter()
                .map(|it| (it.clone(), "`config` under [titan] in tpv.toml".to_owned())),
        );
        let mut done = Vec::new();
        let mut next = 0;
        while let Some((path, named_by)) = queue.get(next).cloned() {
            next += 1;
            let real = fs::canonicalize(&path).ok();
            if real.is_none() || !done.contains(&real) {
                done.push(real);
                configuration.add(&path, &named_by, &mut Vec::new(), &mut queue)?;
            }
        }
        Ok(configuration)
    }

    /// `FILE:LINE` for a line of the text, counted from 1.
    pub fn origin(&self, line: usize) -> Option<String> {
        let (path, line) = self.origins.get(line.checked_sub(1)?)?;
        Some(format!("{}:{line}", display_path(path)))
    }

    /// `FILE:LINE` for each line that gives a value to the module parameter `name`, or to a part of it.
    pub fn assignments(&self, name: &str) -> Vec<String> {
        let assigns = |line: &str| {
            let before = line.split_once(":=").or(line.split_once("&="));
            let is_in_name = |it: char| it.is_ascii_alphanumeric() || it == '_';
            before.is_some_and(|it| {
                it.0.split(|it| !is_in_name(it)).any(|it| it == name) && !it.0.contains(['#', '/'])
            })
        };
        let lines = self.text.lines().zip(1..).filter(|it| assigns(it.0));
        lines.filter_map(|it| self.origin(it.1)).collect()
    }

    fn add(
        &mut self,
        path: &Path,
        named_by: &str,
        outer: &mut Vec<PathBuf>,
        queue: &mut Vec<(PathBuf, String)>,
    ) -> Result<(), String> {
        let shown = display_path(path);
        let bytes = read_bytes(path)
            .map_err(|cause| format!("cannot read {shown}: {cause}; it is named by {named_by}"))?;
        let real = fs::canonicalize(path).unwrap_or_default();
        self.files_read += 1;
        if outer.contains(&real) {
            return Err(format!(
                "{named_by} includes {shown} inside itself; remove that line"
            ));
        } else if self.files_read > MOST_FILES {
            return Err(format!(
                "{named_by}: more than {MOST_FILES} files are included; include each one once"
            ));
        }
        outer.push(real);
        let text = String::from_utf8_lossy(&bytes)
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let (mut rest, mut line, mut section) = (text.as_str(), 1, "");
        while !rest.is_empty() {
            let place = || format!("{shown}:{line}");
            let length = piece_length(rest)
                .ok_or_else(|| format!("{}: a string or comment is not closed", place()))?;
            let piece;
            (piece, rest) = rest.split_at(length);
            section = section_name(piece).unwrap_or(section);
            let is_include = section == INCLUDE || section == ORDERED_INCLUDE;
            if KEPT.contains(&section) {
                if section_name(piece).is_some() {
                    self.end_line();
                }
                self.push(piece, path, line);
            } else if let Some(name) = piece
                .strip_prefix('"')
                .and_then(|it| it.strip_suffix('"'))
                .filter(|_| is_include)
            {
                let included = path.with_file_name(name.replace("\\\\", "/"));
                match section {
                    INCLUDE => queue.push((included, place())),
                    _ => self.add(&included, &place(), outer, queue)?,
                }
            }
            line += piece.matches('\n').count();
        }
        self.end_line();
        outer.pop();
        Ok(())
    }

    fn push(&mut self, piece: &str, path: &Path, first_line: usize) {
        for (part, line) in piece.split_inclusive('\n').zip(first_line..) {
            if self.text.is_empty() || self.text.ends_with('\n') {
                self.origins.push((path.to_owned(), line));
            }
            self.text += part;
        }
    }

    fn end_line(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with('\n') {
            self.text.push('\n');
        }
    }
}

fn section_name(piece: &str) -> Option<&'static str> {
    let name = piece.strip_prefix('[')?.strip_suffix(']')?.trim();
    let mut all = KEPT
        .into_iter()
        .chain([INCLUDE, ORDERED_INCLUDE])
        .chain(LEFT_OUT);
    all.find(|it| *it == name)
}

/// The length of the string, comment, word in square brackets or character that `text` begins with.
fn piece_length(text: &str) -> Option<usize> {
    if let Some(comment) = text.strip_prefix("/*") {
        Some(comment.find("*/")? + 4)
    } else if text.starts_with("//") || text.starts_with('#') {
        Some(text.find('\n').unwrap_or(text.len()))
    } else if let Some(string) = text.strip_prefix('"') {
        let mut is_escaped = false;
        let end = string.find(|it| {
            let is_end = it == '"' && !is_escaped;
            is_escaped = it == '\\' && !is_escaped;
            is_end
        });
        Some(end? + 2)
    } else if let Some(inside) = text.strip_prefix('[') {
        let after =
            inside.trim_start_matches(|it: char| it.is_ascii_uppercase() || "_ \t".contains(it));
        Some(text.len() - after.len() + usize::from(after.starts_with(']')))
    } else {
        text.chars().next().map(char::len_utf8)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(files: &[(&str, &str)]) -> Result<(String, Vec<String>), String> {
        let directory = tempfile::tempdir().unwrap();
        fs::create_dir(directory.path().join("sub")).unwrap();
        for (name, text) in files {
            fs::write(directory.path().join(name), text).unwrap();
        }
        let short = |text: String| text.replace(&format!("{}/", directory.path().display()), "");
        let read = Configuration::read(&[directory.path().join(files[0].0)]).map_err(short)?;
        let origins = (1..)
            .map_while(|line| read.origin(line))
            .map(short)
            .collect();
        Ok((read.text, origins))
    }

    #[test]
    fn only_parameters_and_macros_are_kept_in_the_order_of_the_includes() {
        let (text, origins) = read(&[
            ("a.cfg", "[INCLUDE]\n\"last.cfg\"\n[ORDERED_INCLUDE] # \"no.cfg\"\n\"sub/b.cfg\"\n[MODULE_PARAMETERS]\na[0] := \"[LOGGING]\"\n"),
            ("sub/b.cfg", "[DEFINE]\r\nX := 1\r\n[ EXTERNAL_COMMANDS ] BeginTestCase := \"[DEFINE]\" /* [DEFINE] */ rm\r\n"),
            ("last.cfg", "[INCLUDE] \"a.cfg\" [MODULE_PARAMETERS] b := $X [EXECUTE] M.control"),
        ])
        .unwrap();
        assert_eq!(
            text,
            "[DEFINE]\nX := 1\n[MODULE_PARAMETERS]\na[0] := \"[LOGGING]\"\n[MODULE_PARAMETERS] b := $X \n"
        );
        assert_eq!(
            origins,
            [
                "sub/b.cfg:1",
                "sub/b.cfg:2",
                "a.cfg:5",
                "a.cfg:6",
                "last.cfg:1"
            ]
        );
    }

    #[test]
    fn a_fault_names_its_line() {
        let error = |text| read(&[("a.cfg", text)]).unwrap_err();
        assert!(error("\n[INCLUDE] \"gone.cfg\"").ends_with("it is named by a.cfg:2"));
        assert_eq!(
            error("[ORDERED_INCLUDE]\n\"a.cfg\""),
            "a.cfg:2 includes a.cfg inside itself; remove that line"
        );
        assert_eq!(
            error("[DEFINE]\nX := \"a\\\"\n"),
            "a.cfg:2: a string or comment is not closed"
        );
    }
}
