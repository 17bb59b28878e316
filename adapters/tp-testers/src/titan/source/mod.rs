//! The source files of a suite, and which of them a test case needs.

mod outline;
mod subtypes;
mod tokens;

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use msc_syntax::MAX_FILE_BYTES;
use tp_validity::TesterError;

use crate::source_lines::display_path;
pub(super) use outline::{Outline, PortLists};
pub(super) use subtypes::Subtype;
pub(super) use tokens::Language;

/// A TTCN-3 or ASN.1 module.
pub(super) struct Module {
    pub file: Arc<SourceFile>,
    pub outline: Outline,
}

pub(super) struct SourceFile {
    pub path: PathBuf,
    /// Its name in a build. It depends only on the content, so a suite that moves is not rebuilt.
    pub build_name: String,
    pub bytes: Vec<u8>,
}

/// A file of C or C++ that may hold external functions.
pub(super) struct NativeFile {
    pub path: PathBuf,
    /// Whether the settings name this very file.
    pub is_named: bool,
}

#[derive(Default)]
pub(super) struct Library {
    pub modules: Vec<Module>,
    pub native_files: Vec<NativeFile>,
    pub unreadable: Vec<(PathBuf, String)>,
    seen: HashSet<PathBuf>,
}

pub(super) fn language(path: &Path) -> Option<Language> {
    match extension(path).as_str() {
        "ttcn" | "ttcn3" | "ttcnpp" => Some(Language::Ttcn3),
        "asn" | "asn1" => Some(Language::Asn1),
        _ => None,
    }
}

pub(super) fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
}

/// The files in a directory, sorted.
pub(super) fn files_in(directory: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(".").join(directory));
    let names = entries.into_iter().flatten().flatten();
    let mut files: Vec<_> = names.map(|it| directory.join(it.file_name())).collect();
    files.retain(|path| path.is_file());
    files.sort();
    files
}

impl Library {
    /// Reads `modules`, the ASN.1 beside them, and the files and directories in `sources`.
    pub fn read(modules: &[PathBuf], sources: &[PathBuf]) -> Self {
        let mut library = Self::default();
        for path in modules {
            library.add(path, true);
        }
        for source in sources {
            if source.is_dir() {
                for path in files_in(source) {
                    library.add(&path, false);
                }
            } else {
                library.add(source, true);
            }
        }
        let directories: BTreeSet<_> = modules.iter().filter_map(|it| it.parent()).collect();
        for path in directories.into_iter().flat_map(files_in) {
            if language(&path) != Some(Language::Ttcn3) {
                library.add(&path, false);
            }
        }
        library
    }

    /// A module and all that it imports, by their indices. Titan explains an import that is missing.
    pub fn import_closure(&self, root: usize) -> Result<Vec<usize>, TesterError> {
        let file = &self.modules[root].file;
        let in_file = |index: &usize| Arc::ptr_eq(&self.modules[*index].file, file);
        let mut import_closure: Vec<_> = (0..self.modules.len()).filter(in_file).collect();
        let mut next = 0;
        while let Some(&importer) = import_closure.get(next) {
            next += 1;
            for name in &self.modules[importer].outline.imports {
                let has_name = |index: &usize| self.modules[*index].outline.name == *name;
                if !import_closure.iter().any(has_name) {
                    let found: Vec<_> = (0..self.modules.len()).filter(has_name).collect();
                    import_closure.extend(self.only_one(&found)?);
                }
            }
        }
        Ok(import_closure)
    }

    /// Whether a test case may reach a `create`. Definitions are told apart by name alone, so this
    /// may say yes wrongly, but never no.
    pub fn creates_components(&self, import_closure: &[usize], test_case: &str) -> bool {
        let behaviours = || {
            import_closure
                .iter()
                .map(|&it| &self.modules[it].outline.behaviours)
        };
        let mut reached = HashSet::from([test_case]);
        let mut pending = vec![test_case];
        while let Some(name) = pending.pop() {
            for word in behaviours().filter_map(|it| it.get(name)).flatten() {
                if reached.insert(word) {
                    pending.push(word);
                }
            }
        }
        let mut all_words = behaviours().flat_map(|it| it.values());
        reached.contains("create")
            || reached.contains("apply") && all_words.any(|words| words.contains("create"))
    }

    fn only_one(&self, same_name: &[usize]) -> Result<Option<usize>, TesterError> {
        let mut modules = same_name.iter().map(|&index| &self.modules[index]);
        if let Some(first) = modules.next()
            && let Some(other) = modules.find(|it| it.file.bytes != first.file.bytes)
        {
            return Err(TesterError::Broken(format!(
                "the imported module `{}` is in both {} and {}; rename or remove one",
                first.outline.name,
                display_path(&first.file.path),
                display_path(&other.file.path)
            )));
        }
        Ok(same_name.first().copied())
    }

    fn add(&mut self, path: &Path, is_named: bool) {
        let problem = match (fs::canonicalize(path), language(path)) {
            (Err(error), _) => Some(error.to_string()),
            (Ok(real), _) if !self.seen.insert(real.clone()) => None,
            (_, Some(language)) => {
                let problem = self.add_modules(path, language).err();
                problem.filter(|_| is_named || language == Language::Ttcn3)
            }
            _ => match extension(path).as_str() {
                "c" | "cc" | "cpp" | "cxx" => {
                    let path = path.to_owned();
                    self.native_files.push(NativeFile { path, is_named });
                    None
                }
                "h" | "hh" | "hpp" => None,
                _ => is_named.then(|| "it is not TTCN-3, ASN.1, C or C++".to_owned()),
            },
        };
        self.unreadable
            .extend(problem.map(|it| (path.to_owned(), it)));
    }

    fn add_modules(&mut self, path: &Path, language: Language) -> Result<(), String> {
        if extension(path) == "ttcnpp" {
            return Err("tpv runs no preprocessor; preprocess it into a .ttcn file".to_owned());
        }
        let found = fs::metadata(path).map_err(|error| error.to_string())?;
        if !found.is_file() || found.len() > MAX_FILE_BYTES as u64 {
            return Err("it is not a plain file of at most 64 MiB".to_owned());
        }
        let mut bytes = fs::read(path).map_err(|error| error.to_string())?;
        // Titan reads neither a byte-order mark nor UTF-16.
        if let Some(text) = bytes.strip_prefix("\u{feff}".as_bytes()) {
            bytes = text.to_vec();
        }
        if matches!(bytes[..], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..])
            && let Ok(decoded) = msc_syntax::decode("", &bytes)
        {
            bytes = decoded.text().into();
        }
        let (outlines, problem) = outline::outlines(&String::from_utf8_lossy(&bytes), language);
        if let Some(first) = outlines.first() {
            let extension = match language {
                Language::Ttcn3 => "ttcn",
                Language::Asn1 => "asn",
            };
            let file = Arc::new(SourceFile {
                path: path.to_owned(),
                build_name: format!("{}.{extension}", first.name),
                bytes,
            });
            self.modules.extend(outlines.into_iter().map(|outline| {
                let file = Arc::clone(&file);
                Module { file, outline }
            }));
        }
        problem.map_or(Ok(()), Err)
    }
}
