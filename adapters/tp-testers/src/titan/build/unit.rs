//! A file of C or C++ with all that it includes, and so all that its object file depends on.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use sha2::{Digest, Sha256};

use crate::cache::Key;

macro_rules! glue {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../../glue/titan/", $name)))),*] };
}

pub(super) const GLUE: [(&str, &str); 8] = glue!(
    "tpv_port.hh",
    "channel.hh",
    "runtime.cc",
    "ports.inc",
    "stand_ins.inc",
    "codecs.inc",
    "wall_clock.inc",
    "controller.cc"
);

/// The text of one file. A header goes into many units, so it is read and hashed only once.
pub(super) struct Text {
    pub text: String,
    digest: Vec<u8>,
    /// What stands between the quotes or angle brackets of each `#include`.
    pub includes: Vec<String>,
}

#[derive(Clone)]
pub(super) struct Unit {
    pub name: String,
    /// By the names under which they are included.
    pub files: BTreeMap<String, Arc<Text>>,
    /// For g++, beside those that all units have.
    pub options: Vec<String>,
}

impl Text {
    pub fn new(text: String) -> Arc<Self> {
        let directives = text
            .lines()
            .filter_map(|it| it.trim_start().strip_prefix('#'));
        let names = directives.filter_map(|it| {
            it.trim_start()
                .strip_prefix("include")?
                .split(['"', '<', '>'])
                .nth(1)
        });
        let includes = names.map(str::to_owned).collect();
        Arc::new(Self {
            digest: Sha256::digest(&text).to_vec(),
            includes,
            text,
        })
    }
}

impl Unit {
    /// `header` gives the text of an included file, unless it is one of the system's.
    pub fn new(name: &str, text: Arc<Text>, header: impl Fn(&str) -> Option<Arc<Text>>) -> Self {
        let mut pending = text.includes.clone();
        let mut files = BTreeMap::from([(name.to_owned(), text)]);
        while let Some(name) = pending.pop() {
            let text = || {
                if name == GLUE[0].0 {
                    glue(&name)
                } else {
                    header(&name)
                }
            };
            if let Some(text) = (!files.contains_key(&name)).then(text).flatten() {
                pending.extend_from_slice(&text.includes);
                files.insert(name, text);
            }
        }
        Self {
            name: name.to_owned(),
            files,
            options: Vec::new(),
        }
    }

    /// One of the files in `glue/titan`.
    pub fn glue(name: &str) -> Self {
        Self::new(
            name,
            glue(name).unwrap_or_else(|| Text::new(String::new())),
            glue,
        )
    }

    pub fn with_options(mut self, options: impl IntoIterator<Item: Into<String>>) -> Self {
        self.options.extend(options.into_iter().map(Into::into));
        self
    }

    pub fn key(&self, toolchain: Key) -> Key {
        let key = toolchain.with(&self.name).with(self.options.join("\n"));
        self.files
            .iter()
            .fold(key, |key, (name, file)| key.with(name).with(&file.digest))
    }

    /// A guess at how long it takes to compile. Headers hold little code for their size.
    pub fn weight(&self) -> usize {
        let size = |(name, file): (&String, &Arc<Text>)| {
            file.text.len() * if *name == self.name { 4 } else { 1 }
        };
        self.files.iter().map(size).sum()
    }
}

fn glue(name: &str) -> Option<Arc<Text>> {
    static TEXTS: LazyLock<BTreeMap<&str, Arc<Text>>> = LazyLock::new(|| {
        GLUE.map(|(name, text)| (name, Text::new(text.to_owned())))
            .into()
    });
    TEXTS.get(name).cloned()
}
