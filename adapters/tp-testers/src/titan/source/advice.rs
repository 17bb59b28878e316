//! What to add to `tpv.toml` when a suite does not compile.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::file::{directories_below, extension, files_in, language, read_bytes};
use super::imports::Closure;
use crate::source_lines::display_path;
use crate::titan::words::{list, toml_list};

/// How far up the root of a checkout is looked for.
const LEVELS_UP: usize = 3;

/// None if no import is missing.
pub(in crate::titan) fn for_missing_module(closure: Closure) -> Option<String> {
    let imports = closure.outlines().flat_map(|it| &it.imports);
    let missing = BTreeSet::from_iter(
        imports
            .filter(|it| closure.module(it).is_none())
            .map(String::as_str),
    );
    missing.first()?;
    let is_missing = |path: &Path| {
        let stem = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .replace('-', "_");
        language(path).is_some() && missing.contains(&*stem)
    };
    let library = closure.library;
    let mut unread = library.unreadable.iter().chain(&library.passed_over);
    if let Some((path, cause)) = unread.find(|it| is_missing(&it.0)) {
        return Some(format!("{} cannot be read: {cause}", display_path(path)));
    }
    let start = library.directories.first()?;
    let found = checkout(start).into_iter().flat_map(|up| {
        let root = start.join(&up);
        let directories = [root.clone()].into_iter().chain(directories_below(&root));
        let holding = directories.filter(|it| {
            files_in(it)
                .iter()
                .any(|it| is_missing(it) && !it.is_symlink())
        });
        // Directories are searched to any depth, so the one at the top of the checkout will do.
        let tops = holding.map(|it| {
            up.iter()
                .chain(it.strip_prefix(&root).into_iter().flatten().take(1))
                .collect::<PathBuf>()
        });
        tops.collect_vec()
    });
    let found = found
        .unique()
        .map(|it| it.display().to_string())
        .collect_vec();
    let advice = "add the module's file or directory to `sources` under [titan] in tpv.toml";
    Some(match found.is_empty() {
        true => advice.to_owned(),
        false => format!(
            "{advice}; seen from the test case, that is `sources = {}`",
            toml_list(found)
        ),
    })
}

/// The way from `directory` up to the root of its checkout, or else to its parent.
fn checkout(directory: &Path) -> Option<PathBuf> {
    let mut ways = (1..=LEVELS_UP).map(|levels| PathBuf::from_iter(vec![".."; levels]));
    if directory.join(".git").exists() {
        return None;
    }
    let parent = fs::canonicalize(directory.join("..")).ok()?;
    // A directory at the top of the file system, such as /home, holds far more than a suite.
    let fallback = (parent.components().count() > 2).then(|| "..".into());
    ways.find(|up| directory.join(up).join(".git").exists())
        .or(fallback)
}

/// None unless a module asks the preprocessor about a macro that is not defined.
pub(in crate::titan) fn for_undefined_macros(closure: Closure) -> Option<String> {
    let text =
        |path: &Path| String::from_utf8_lossy(&read_bytes(path).unwrap_or_default()).into_owned();
    let given = closure.library.defines.clone().unwrap_or_default();
    let mut asked = BTreeSet::new();
    for module in closure
        .modules()
        .filter(|it| extension(&it.file.path) == "ttcnpp")
    {
        let text = text(&module.file.path);
        let directives = text
            .lines()
            .filter_map(|it| Some(words(it.trim().strip_prefix('#')?).collect_vec()));
        let (own, tests): (Vec<_>, Vec<_>) =
            directives.partition(|it| it.first() == Some(&"define"));
        let tests = tests
            .iter()
            .filter(|it| matches!(it[..], ["if" | "ifdef" | "ifndef" | "elif", ..]));
        let names = tests.flat_map(|it| &it[1..]).filter(|name| {
            let is_name = **name != "defined" && !name.starts_with(|it: char| it.is_ascii_digit());
            is_name
                && own.iter().all(|it| it.get(1) != Some(name))
                && given.iter().all(|it| it.split('=').next() != Some(name))
        });
        asked.extend(names.map(|it| (*it).to_owned()));
    }
    asked.first()?;
    let is_script = |path: &PathBuf| {
        let name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        name.contains("makefile") || matches!(extension(path).as_str(), "sh" | "mk")
    };
    for script in files_in(closure.library.directories.first()?)
        .into_iter()
        .filter(is_script)
    {
        let text = text(&script);
        let options = text.split(|it: char| it.is_whitespace() || "\"'".contains(it));
        let defined = options.filter_map(|it| it.strip_prefix("-D"));
        let defined = defined.filter(|it| {
            it.split('=')
                .next()
                .is_some_and(|name| asked.contains(name))
        });
        let defined = defined.unique().collect_vec();
        if !defined.is_empty() {
            let all = given.iter().map(String::as_str).chain(defined);
            return Some(format!(
                "to preprocess as {} does, put `defines = {}` under [titan] in tpv.toml",
                display_path(&script),
                toml_list(all)
            ));
        }
    }
    Some(format!(
        "its `.ttcnpp` modules ask for {}; list those that the suite's build defines as `defines` under \
         [titan] in tpv.toml",
        list(asked)
    ))
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let code = text
        .split("/*")
        .next()
        .and_then(|it| it.split("//").next())
        .unwrap_or(text);
    code.split(|it: char| !it.is_ascii_alphanumeric() && it != '_')
        .filter(|it| !it.is_empty())
}
