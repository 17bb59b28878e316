//! What the heads of a file's documents declare, for the charts inside them.

use msc_syntax::Parsed;
use msc_syntax::tree::{DeclarationKind, InstanceHead, TimerDuration};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Debug, Default)]
pub(crate) struct Declarations {
    documents: Vec<Document>,
}

#[derive(Debug, Default)]
struct Document {
    parent: Option<usize>,
    instances: FxHashMap<String, InstanceHead>,
    timers: FxHashMap<String, TimerDuration>,
    messages: FxHashMap<String, usize>,
    wildcards: FxHashSet<String>,
    /// The types of the parameters, for each `msg` line.
    signatures: Vec<Vec<String>>,
}

impl Declarations {
    pub fn of(file: &Parsed) -> Self {
        let documents = file.tree.documents.iter().map(|written| {
            let mut document = Document {
                parent: written.parent,
                ..Document::default()
            };
            for declaration in &written.declarations {
                document.declare(file, &declaration.kind);
            }
            document
        });
        Self {
            documents: documents.collect(),
        }
    }

    pub fn instance(&self, document: Option<usize>, name: &str) -> Option<&InstanceHead> {
        self.around(document).find_map(|it| it.instances.get(name))
    }

    pub fn timer_duration(&self, document: Option<usize>, name: &str) -> Option<TimerDuration> {
        self.around(document)
            .find_map(|it| it.timers.get(name).copied())
    }

    pub fn message_types(&self, document: Option<usize>, name: &str) -> Option<&[String]> {
        let mut around = self.around(document);
        around.find_map(|it| Some(it.signatures[*it.messages.get(name)?].as_slice()))
    }

    pub fn wildcards(&self, document: Option<usize>) -> Vec<&FxHashSet<String>> {
        let sets = self.around(document).map(|it| &it.wildcards);
        sets.filter(|set| !set.is_empty()).collect()
    }

    /// A document and those around it, from the inside out.
    fn around(&self, document: Option<usize>) -> impl Iterator<Item = &Document> {
        let get = |index: Option<usize>| self.documents.get(index?);
        std::iter::successors(get(document), move |document| get(document.parent))
    }
}

impl Document {
    fn declare(&mut self, file: &Parsed, declaration: &DeclarationKind) {
        let text = |name| file.name(name).to_owned();
        match declaration {
            DeclarationKind::Instance(head) => {
                self.instances.insert(text(head.name), head.clone());
            }
            DeclarationKind::Timers {
                names,
                duration: Some(duration),
                ..
            } => {
                let timers = names.iter().map(|&name| (text(name), *duration));
                self.timers.extend(timers);
            }
            DeclarationKind::Messages { names, types } if !types.is_empty() => {
                let signature = self.signatures.len();
                let types = types.iter().map(|&span| file.text(span).trim().to_owned());
                self.signatures.push(types.collect());
                let messages = names.iter().map(|&name| (text(name), signature));
                self.messages.extend(messages);
            }
            DeclarationKind::Wildcards(wildcards) => {
                (self.wildcards).extend(wildcards.iter().map(|it| text(it.name)));
            }
            _ => {}
        }
    }
}
