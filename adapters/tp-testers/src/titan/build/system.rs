//! The steps of a build, from Titan's compiler to the linker.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use itertools::Itertools;
use tp_validity::TesterError;

use super::compile::Compiler;
use super::declarations::{Declarations, Function};
use super::externals::{self, External};
use super::jobs::Jobs;
use super::link::Objects;
use super::toolchain::Toolchain;
use super::unit::{Text, Unit};
use super::{header, ports, stand_ins, translate};
use crate::titan::settings::TitanSettings;
use crate::titan::source::{Closure, Library};

/// A module with all that it imports, compiled.
pub(in crate::titan) struct Build {
    /// The modules, by their indices in the library.
    pub import_closure: Vec<usize>,
    pub declarations: Declarations,
    pub externals: Vec<External>,
    /// The keys of the external functions for which Titan writes no code.
    pub missing: HashSet<String>,
    compiler: Compiler,
    headers: BTreeMap<String, Arc<Text>>,
    objects: Objects,
}

impl Build {
    pub fn new(
        library: &Library,
        root: usize,
        settings: &TitanSettings,
    ) -> Result<Self, TesterError> {
        let (toolchain, jobs) = (Toolchain::get()?, Jobs::new(settings.jobs));
        let import_closure = library.import_closure(root)?;
        let closure = Closure {
            library,
            indices: &import_closure,
        };
        let translation = translate::translate(toolchain, jobs, closure)?;
        let compiler = Compiler {
            toolchain,
            jobs,
            is_runtime_2: translation.is_runtime_2,
        };

        let generated = || translation.files.iter().filter(|it| it.0.ends_with(".hh"));
        let declarations = header::read(generated().map(|it| it.1.as_str()), closure);
        let completed = |(name, text): (&String, &String)| {
            (
                name.clone(),
                Text::new(ports::complete_header(&declarations, text)),
            )
        };
        let headers: BTreeMap<_, _> = generated().map(completed).collect();
        let unit =
            |name: &str, code| Unit::new(name, Text::new(code), |it| headers.get(it).cloned());

        let (mut units, mut missing) = (vec![Unit::glue("runtime.cc")], Vec::new());
        for (name, header) in generated() {
            let module = name.trim_end_matches(".hh");
            if let Some((name, code)) = translation.files.get_key_value(&format!("{module}.cc")) {
                let external = declarations
                    .functions
                    .values()
                    .filter(|it| it.is_external && it.module == module);
                missing.extend(undefined(external, code));
                units.push(unit(
                    name,
                    ports::complete_code(&declarations, header, code),
                ));
            }
        }
        let has_missing = !missing.is_empty();
        units.extend(
            has_missing.then(|| unit("tpv-missing.cc", stand_ins::definitions(&missing, true))),
        );
        let own = units.len();
        let mut externals = externals::choose(closure, &declarations, &missing, &headers);
        units.extend(externals.iter().flat_map(External::units));

        let mut compiled = compiler.objects(&units)?.into_iter();
        let needed = units[..own]
            .iter()
            .zip(&mut compiled)
            .map(|(unit, it)| compiler.needed(unit, it));
        let mut objects = Objects {
            needed: needed.try_collect()?,
            libraries: settings.libraries.clone(),
            ..Objects::default()
        };
        objects.missing = objects.needed.pop_if(|_| has_missing);
        for external in &mut externals {
            let (made, mut refusals): (Vec<_>, Vec<_>) = compiled
                .by_ref()
                .take(external.units().len())
                .partition_result();
            match (
                refusals.pop().filter(|_| made.is_empty()),
                &external.port_used,
            ) {
                // It asks for members that only the suite's own test port has.
                (Some(_), Some(port)) => external.left_out = Some(externals::drives(port)),
                (Some(output), None) if external.is_named || !external.functions.is_empty() => {
                    let file = crate::source_lines::display_path(&external.path);
                    return Err(compiler.failure(&format!("compile {file}"), &output));
                }
                _ if external.is_always_linked() => objects.needed.extend(made),
                _ => objects.helpers.extend(made),
            }
        }
        let missing = missing.iter().map(|it| it.key()).collect();
        Ok(Self {
            import_closure,
            declarations,
            externals,
            missing,
            compiler,
            headers,
            objects,
        })
    }

    pub fn toolchain(&self) -> &'static Toolchain {
        self.compiler.toolchain
    }

    /// A test system in which the functions of `replaced` ask `tpv` for their results.
    pub fn executable(
        &self,
        replaced: &[&Function],
        is_parallel: bool,
    ) -> Result<PathBuf, TesterError> {
        let mut objects = self.objects.clone();
        if !replaced.is_empty() {
            let code = Text::new(stand_ins::definitions(replaced, false));
            let units = [Unit::new("tpv-replaced.cc", code, |it| {
                self.headers.get(it).cloned()
            })];
            let compiled = self.compiler.objects(&units)?.into_iter();
            objects.replaced = compiled
                .map(|it| self.compiler.needed(&units[0], it))
                .next()
                .transpose()?;
        }
        objects.link(self.compiler, is_parallel)
    }

    /// The directory of the library for Titan's main controller.
    pub fn controller_library(&self) -> Result<PathBuf, TesterError> {
        self.compiler.controller_library()
    }

    /// Whether an external function has no code, but for what Titan's library may have.
    pub fn lacks_code(&self, function: &Function) -> bool {
        let key = function.key();
        let mut linked = self.externals.iter().filter(|it| it.left_out.is_none());
        self.missing.contains(&key) && !linked.any(|it| it.functions.contains(&key))
    }
}

/// Those of `functions` that `code` does not define. A definition has its heading at the start of a line.
fn undefined<'a>(functions: impl Iterator<Item = &'a Function>, code: &str) -> Vec<&'a Function> {
    let mut functions = functions.collect_vec();
    if !functions.is_empty() {
        let headings = code.lines().filter(|it| it.ends_with(')'));
        let defined: HashSet<_> = headings
            .filter_map(|it| Some(it.split_once('(')?.0.rsplit_once(' ')?.1))
            .collect();
        functions.retain(|it| !defined.contains(&*it.cxx_name));
    }
    functions
}
