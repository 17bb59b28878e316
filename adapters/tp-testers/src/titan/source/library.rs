//! All modules, and all C and C++, that the test cases of a directory may need.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::file::{
    SourceFile, directories_below, extension, files_in, language, preprocess, read_bytes,
};
use super::outline::{Outline, outlines};
use super::tokens::Language;

/// A TTCN-3 or ASN.1 module.
pub(in crate::titan) struct Module {
    pub file: Arc<SourceFile>,
    pub outline: Outline,
    pub rank: Rank,
}

/// Of two files with one name, that of the earlier rank is used.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::titan) enum Rank {
    /// Beside the charts, or in `sources` itself.
    Given,
    /// In a directory below one of `sources`.
    BelowSources,
    /// In a directory below the charts.
    BelowCharts,
    /// It comes with Titan.
    OfTitan,
}

/// A file of C or C++.
pub(in crate::titan) struct NativeFile {
    pub path: PathBuf,
    /// Whether the settings name this very file.
    pub is_named: bool,
}

#[derive(Default)]
pub(in crate::titan) struct Library {
    pub modules: Vec<Module>,
    /// By rank.
    pub native_files: Vec<NativeFile>,
    /// By rank.
    pub headers: Vec<PathBuf>,
    /// The files that may hide a test case, each with the cause.
    pub unreadable: Vec<(PathBuf, String)>,
    /// The other files that could not be read.
    pub passed_over: Vec<(PathBuf, String)>,
    /// Each `.ttcnpp` file in whose place the `.ttcn` file beside it is read.
    pub preprocessed_before: Vec<PathBuf>,
    /// None if the settings say nothing of the preprocessor.
    pub defines: Option<Vec<String>>,
    /// The directories of the first rank.
    pub directories: Vec<PathBuf>,
    seen: HashSet<PathBuf>,
}

impl Library {
    /// Reads `modules`, the other files beside them, and all in and below `sources`. If an import is
    /// missing then, it reads the directories below `modules`, and then that of `titan_modules`.
    pub fn read(
        modules: &[PathBuf],
        sources: &[PathBuf],
        defines: Option<Vec<String>>,
        titan_modules: impl FnOnce() -> Option<PathBuf>,
    ) -> Self {
        let own = BTreeSet::from_iter(modules.iter().filter_map(|it| it.parent()));
        let named = Vec::from_iter(sources.iter().filter(|it| it.is_dir()));
        let directories = own
            .iter()
            .copied()
            .chain(named.iter().map(|it| it.as_path()));
        let mut library = Self {
            defines,
            directories: directories.map(Path::to_owned).collect(),
            ..Self::default()
        };
        for path in modules {
            library.add(path, Rank::Given, true);
        }
        for source in sources {
            match source.is_dir() {
                true => library.add_directory(source, Rank::Given),
                false => library.add(source, Rank::Given, true),
            }
        }
        for path in own.iter().flat_map(|it| files_in(it)) {
            if language(&path) != Some(Language::Ttcn3) {
                library.add(&path, Rank::Given, false);
            }
        }
        for directory in named.into_iter().flat_map(|it| directories_below(it)) {
            library.add_directory(&directory, Rank::BelowSources);
        }
        if library.lacks_import() {
            for directory in own.into_iter().flat_map(directories_below) {
                library.add_directory(&directory, Rank::BelowCharts);
            }
        }
        if library.lacks_import()
            && let Some(directory) = titan_modules()
        {
            let modules = files_in(&directory)
                .into_iter()
                .filter(|it| language(it).is_some());
            modules.for_each(|it| library.add(&it, Rank::OfTitan, false));
        }
        library
    }

    fn lacks_import(&self) -> bool {
        let names: HashSet<_> = self.modules.iter().map(|it| &it.outline.name).collect();
        let mut imports = self.modules.iter().flat_map(|it| &it.outline.imports);
        imports.any(|it| !names.contains(it))
    }

    fn add_directory(&mut self, directory: &Path, rank: Rank) {
        files_in(directory)
            .iter()
            .for_each(|it| self.add(it, rank, false));
    }

    fn add(&mut self, path: &Path, rank: Rank, is_named: bool) {
        let language = language(path);
        let problem = match (fs::canonicalize(path), language) {
            (Err(_), _) if let Ok(target) = fs::read_link(path) => Some(format!(
                "it is a link to {}, which is not there",
                target.display()
            )),
            (Err(error), _) => Some(error.to_string()),
            _ if self.is_made_by_preprocessor(path) => None,
            (Ok(real), _) if !self.seen.insert(real.clone()) => None,
            (_, Some(language)) => self.add_modules(path, language, rank).err(),
            _ => match extension(path).as_str() {
                "c" | "cc" | "cpp" | "cxx" => {
                    let path = path.to_owned();
                    self.native_files.push(NativeFile { path, is_named });
                    None
                }
                "h" | "hh" | "hpp" => {
                    self.headers.push(path.to_owned());
                    None
                }
                "ttcnin" => None,
                _ => is_named.then(|| "it is not TTCN-3, ASN.1, C or C++".to_owned()),
            },
        };
        let list = match is_named || rank == Rank::Given && language == Some(Language::Ttcn3) {
            true => &mut self.unreadable,
            false => &mut self.passed_over,
        };
        list.extend(problem.map(|it| (path.to_owned(), it)));
    }

    /// A suite's own build leaves `M.ttcn` beside `M.ttcnpp`. It is of use only while we do not know
    /// the macros that it was made with.
    fn is_made_by_preprocessor(&self, path: &Path) -> bool {
        self.defines.is_some()
            && extension(path) == "ttcn"
            && path.with_extension("ttcnpp").exists()
    }

    fn add_modules(&mut self, path: &Path, language: Language, rank: Rank) -> Result<(), String> {
        let bytes = match (extension(path).as_str(), &self.defines) {
            ("ttcnpp", None) if path.with_extension("ttcn").exists() => {
                self.preprocessed_before.push(path.to_owned());
                return Ok(());
            }
            ("ttcnpp", defines) => preprocess(
                path,
                defines.as_deref().unwrap_or_default(),
                &self.directories,
            )?,
            _ => read_bytes(path)?,
        };
        let (outlines, problem) = outlines(&String::from_utf8_lossy(&bytes), language);
        if let Some(first) = outlines.first() {
            let extension = match language {
                Language::Ttcn3 => "ttcn",
                Language::Asn1 => "asn",
            };
            let file = Arc::new(SourceFile::new(
                path,
                format!("{}.{extension}", first.name),
                bytes,
            ));
            self.modules.extend(outlines.into_iter().map(|outline| {
                let file = Arc::clone(&file);
                Module {
                    file,
                    outline,
                    rank,
                }
            }));
        }
        problem.map_or(Ok(()), Err)
    }
}
