//! No crate of the workspace has an import circle.
//!
//! A file imports another if a `use` or a path in its code names an item that is defined there.
//! Re-exports and globs are followed to the definition. `mod` lines, re-exports that the file does
//! not use itself, and `#[cfg(test)]` code are no imports. Types are not inferred, so a method counts
//! as a part of its type, in whichever file its `impl` is.
//!
//! There may be no circle between files, and none between sibling modules, each taken with all its
//! descendants. To break one, move what both sides need into a file that imports neither.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use proc_macro2::{Spacing, TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, Item, UseTree, Visibility};

#[test]
fn no_crate_has_an_import_circle() {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let read = |file: &Path| fs::read_to_string(workspace.join(file)).ok();
    let mut found = Vec::new();
    for member in members(workspace) {
        let roots = ["src/lib.rs", "src/main.rs"].map(|root| member.join(root));
        let roots: Vec<_> = roots.iter().filter(|root| read(root).is_some()).collect();
        assert!(!roots.is_empty(), "{} has no sources", member.display());
        found.extend(roots.iter().flat_map(|root| circles(root, &read)));
    }
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}

/// The directories of the workspace's crates, relative to the workspace.
fn members(workspace: &Path) -> Vec<PathBuf> {
    let manifest = fs::read_to_string(workspace.join("Cargo.toml")).unwrap();
    let manifest: toml::Table = toml::from_str(&manifest).unwrap();
    let mut members = Vec::new();
    for member in manifest["workspace"]["members"].as_array().unwrap() {
        let member = member.as_str().unwrap();
        match member.strip_suffix("/*") {
            None => members.push(PathBuf::from(member)),
            Some(parent) => members.extend(
                (fs::read_dir(workspace.join(parent)).unwrap())
                    .map(|entry| Path::new(parent).join(entry.unwrap().file_name()))
                    .filter(|member| workspace.join(member).join("Cargo.toml").exists()),
            ),
        }
    }
    members.sort();
    members
}

/// The segments of a path. Those of a module start with `crate`.
type Segments = Vec<String>;

type ReadFile<'a> = &'a dyn Fn(&Path) -> Option<String>;

/// The names of the items that one file imports from another.
type Imports<'a> = BTreeMap<(&'a [String], &'a [String]), BTreeSet<String>>;

/// Describes each circle in the crate whose root file is `root`.
fn circles(root: &Path, read: ReadFile) -> Vec<String> {
    let mut modules = Crate::default();
    let text = read(root).unwrap();
    modules.add_file(&["crate".into()], root, root.parent().unwrap(), &text, read);
    let imports = modules.imports();

    let mut found = Vec::new();
    let mut reported = BTreeSet::new();
    let levels: [(&str, Ends); 2] = [
        ("files", |from, to| Some((from, to))),
        ("modules", siblings),
    ];
    for (level, ends) in levels {
        let edges = imports.keys().filter_map(|(from, to)| ends(from, to));
        for mut circle in tarjan_scc(&DiGraphMap::<_, ()>::from_edges(edges)) {
            let is_inside = |(from, to)| circle.contains(&from) && circle.contains(&to);
            let lines: String = (imports.iter())
                .filter(|((from, to), _)| ends(from, to).is_some_and(is_inside))
                .map(|((from, to), items)| {
                    let [from, to] = [from, to].map(|it| modules.0[*it].file.display());
                    let items = Vec::from_iter(items.iter().cloned()).join(", ");
                    format!("  {from} imports from {to}: {items}\n")
                })
                .collect();
            if !lines.is_empty() && reported.insert(lines.clone()) {
                circle.sort();
                let names = Vec::from_iter(circle.iter().map(|it| it.join("::"))).join(", ");
                found.push(format!("a circle of {level}: {names}\n{lines}"));
            }
        }
    }
    found
}

/// The edge that an import between two files adds to a graph, if any.
type Ends = for<'a> fn(&'a [String], &'a [String]) -> Option<(&'a [String], &'a [String])>;

/// The sibling modules that hold the two, unless one of the two holds the other.
fn siblings<'a>(from: &'a [String], to: &'a [String]) -> Option<(&'a [String], &'a [String])> {
    let fork = from.iter().zip(to).position(|(from, to)| from != to)?;
    Some((&from[..=fork], &to[..=fork]))
}

#[derive(Default)]
struct Crate(BTreeMap<Segments, Module>);

#[derive(Default)]
struct Module {
    file: PathBuf,
    /// It is written inside its parent's file.
    is_inline: bool,
    names: Vec<Name>,
    /// The paths in its code and in its private `use` lines.
    mentions: BTreeSet<Segments>,
}

/// What a module defines or brings into scope. A glob is named `*`.
struct Name {
    name: String,
    is_private: bool,
    meaning: Meaning,
}

enum Meaning {
    Item,
    Module,
    Use(Segments),
}

enum Definition {
    Module(Segments),
    Item(Segments, String),
    OtherCrate,
}

/// The look-ups under way. Globs may refer to each other, and `use a::a` refers to its own name.
type Pending = Vec<(Segments, String)>;

impl Crate {
    /// `directory` is where the files of the module's children are.
    fn add_file(
        &mut self,
        path: &[String],
        file: &Path,
        directory: &Path,
        text: &str,
        read: ReadFile,
    ) {
        let tree = syn::parse_file(text).unwrap_or_else(|it| panic!("{}: {it}", file.display()));
        self.add_module(path, file, directory, &tree.items, read);
    }

    fn add_module(
        &mut self,
        path: &[String],
        file: &Path,
        directory: &Path,
        items: &[Item],
        read: ReadFile,
    ) {
        let mut reader = Reader::default();
        for item in items {
            reader.read_item(item);
            let Item::Mod(child) = item else { continue };
            if is_for_tests(&child.attrs) {
                continue;
            }
            let name = child.ident.to_string();
            let directory = directory.join(&name);
            let path = [path, &[name]].concat();
            if let Some((_, items)) = &child.content {
                self.add_module(&path, file, &directory, items, read);
                self.0.get_mut(&path).unwrap().is_inline = true;
            } else {
                let (file, text) = [directory.with_extension("rs"), directory.join("mod.rs")]
                    .into_iter()
                    .find_map(|file| read(&file).map(|text| (file, text)))
                    .unwrap_or_else(|| panic!("{} has no file", directory.display()));
                self.add_file(&path, &file, &directory, &text, read);
            }
        }
        reader.module.file = file.to_owned();
        self.0.insert(path.to_vec(), reader.module);
    }

    fn imports(&self) -> Imports<'_> {
        let mut imports = Imports::new();
        for (path, module) in &self.0 {
            for mention in &module.mentions {
                for definition in self.resolve(path, mention, &mut Pending::new()) {
                    if let Definition::Item(home, item) = definition {
                        let files = (self.file_module(path), self.file_module(&home));
                        imports.entry(files).or_default().insert(item);
                    }
                }
            }
        }
        imports.retain(|(from, to), _| from != to);
        imports
    }

    /// The outermost module of the file in which `path` is written.
    fn file_module(&self, path: &[String]) -> &[String] {
        match self.0.get_key_value(path).unwrap() {
            (_, module) if module.is_inline => self.file_module(&path[..path.len() - 1]),
            (path, _) => path,
        }
    }

    /// What `path` means in the module `scope`. A function and a module may share a name.
    fn resolve(&self, scope: &[String], path: &[String], pending: &mut Pending) -> Vec<Definition> {
        let mut found = vec![Definition::Module(scope.to_vec())];
        for (index, segment) in path.iter().enumerate() {
            let module = found.iter().find_map(|it| match it {
                Definition::Module(module) => Some(module.clone()),
                _ => None,
            });
            let Some(module) = module else { break };
            found = match segment.as_str() {
                "crate" => vec![Definition::Module(module[..1].to_vec())],
                "super" => vec![Definition::Module(module[..module.len() - 1].to_vec())],
                "self" | "*" => vec![Definition::Module(module.clone())],
                _ => self.look_up(&module, &path[index..], scope, pending),
            };
            if found.is_empty() {
                // A module has a name that we did not see only if a macro defines it.
                return vec![match index {
                    0 => Definition::OtherCrate,
                    _ => Definition::Item(module, segment.clone()),
                }];
            }
        }
        found
    }

    /// What the first segment of `path` names in `module`, as far as the module `viewer` sees it.
    fn look_up(
        &self,
        module: &[String],
        path: &[String],
        viewer: &[String],
        pending: &mut Pending,
    ) -> Vec<Definition> {
        let name = path[0].as_str();
        let key = (module.to_vec(), name.to_owned());
        let is_pending = pending.contains(&key);
        pending.push(key);
        let visible =
            (self.0[module].names.iter()).filter(|it| !it.is_private || viewer.starts_with(module));
        let mut found = Vec::new();
        for entry in visible.clone().filter(|it| it.name == name) {
            match &entry.meaning {
                Meaning::Item => found.push(Definition::Item(module.to_vec(), name.into())),
                Meaning::Module => {
                    found.push(Definition::Module([module, &[name.into()]].concat()))
                }
                Meaning::Use(_) if is_pending => {}
                Meaning::Use(path) => found.extend(self.resolve(module, path, pending)),
            }
        }
        // A name hides that of a glob, but a module does not hide a function.
        let hides = |it: &Definition| path.len() > 1 || !matches!(it, Definition::Module(_));
        if !is_pending && !found.iter().any(hides) {
            for glob in visible.filter(|it| it.name == "*") {
                if let Meaning::Use(glob) = &glob.meaning
                    && let [Definition::Module(source), ..] =
                        &self.resolve(module, glob, pending)[..]
                {
                    found.extend(self.look_up(source, path, module, pending));
                }
            }
        }
        pending.pop();
        found
    }
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    (attributes.iter().filter(|it| it.path().is_ident("cfg")))
        .any(|it| it.parse_args::<syn::Ident>().is_ok_and(|it| it == "test"))
}

/// Collects the names and the mentions of one module.
#[derive(Default)]
struct Reader {
    module: Module,
    /// The variables in scope, which hide items of the same name.
    variables: Vec<String>,
}

impl Reader {
    fn read_item(&mut self, item: &Item) {
        self.visit_item(item);
        let (attributes, Some((name, visibility))) = head(item) else {
            return;
        };
        if !is_for_tests(attributes) {
            let meaning = match item {
                Item::Mod(_) => Meaning::Module,
                _ => Meaning::Item,
            };
            self.declare(name.to_string(), visibility, meaning);
        }
    }

    fn declare(&mut self, name: String, visibility: &Visibility, meaning: Meaning) {
        let is_private = matches!(visibility, Visibility::Inherited);
        if let (true, Meaning::Use(path)) = (is_private, &meaning) {
            self.module.mentions.insert(path.clone());
        }
        self.module.names.push(Name {
            name,
            is_private,
            meaning,
        });
    }

    fn read_use(&mut self, tree: &UseTree, prefix: &[String], visibility: &Visibility) {
        let with = |last: &syn::Ident| match last.to_string() {
            last if last == "self" && !prefix.is_empty() => prefix.to_vec(),
            last => [prefix, &[last]].concat(),
        };
        let (name, path) = match tree {
            UseTree::Path(it) => return self.read_use(&it.tree, &with(&it.ident), visibility),
            UseTree::Group(it) => {
                return (it.items.iter()).for_each(|it| self.read_use(it, prefix, visibility));
            }
            UseTree::Name(it) => (with(&it.ident).pop().unwrap(), with(&it.ident)),
            UseTree::Rename(it) => (it.rename.to_string(), with(&it.ident)),
            UseTree::Glob(_) => ("*".into(), [prefix, &["*".into()]].concat()),
        };
        self.declare(name, visibility, Meaning::Use(path));
    }

    fn mention(&mut self, path: Segments) {
        if !matches!(&path[..], [name] if self.variables.contains(name)) {
            self.module.mentions.insert(path);
        }
    }

    /// Takes all that looks like a path for one, since only the macro knows its grammar.
    fn read_tokens(&mut self, tokens: TokenStream) {
        let tokens = Vec::from_iter(tokens);
        let is_colon = |token: &TokenTree, spacing| match token {
            TokenTree::Punct(it) => it.as_char() == ':' && it.spacing() == spacing,
            _ => false,
        };
        let mut rest = &tokens[..];
        while let [token, tail @ ..] = rest {
            rest = tail;
            match token {
                TokenTree::Group(group) => self.read_tokens(group.stream()),
                TokenTree::Literal(text) => {
                    for hole in text.to_string().split('{').skip(1) {
                        self.mention(vec![hole.split([':', '}']).next().unwrap().into()]);
                    }
                }
                TokenTree::Ident(first) => {
                    let mut path = vec![first.to_string()];
                    while let [colon, _, TokenTree::Ident(next), tail @ ..] = rest
                        && is_colon(colon, Spacing::Joint)
                    {
                        path.push(next.to_string());
                        rest = tail;
                    }
                    let is_field = rest.first().is_some_and(|it| is_colon(it, Spacing::Alone));
                    if !is_field || path.len() > 1 {
                        self.mention(path);
                    }
                }
                // This skips a field or a method behind a dot, and the second dot of a range.
                TokenTree::Punct(sign) if sign.as_char() == '.' => {
                    rest = tail.get(1..).unwrap_or_default();
                }
                TokenTree::Punct(_) => {}
            }
        }
    }

    fn in_scope(&mut self, read: impl FnOnce(&mut Self)) {
        let outer = self.variables.len();
        read(self);
        self.variables.truncate(outer);
    }
}

/// An item's attributes, and the name that it defines.
fn head(item: &Item) -> (&[Attribute], Option<(&syn::Ident, &Visibility)>) {
    match item {
        Item::Const(it) => (&it.attrs, Some((&it.ident, &it.vis))),
        Item::Enum(it) => (&it.attrs, Some((&it.ident, &it.vis))),
        Item::Fn(it) => (&it.attrs, Some((&it.sig.ident, &it.vis))),
        Item::Mod(it) => (&it.attrs, Some((&it.ident, &it.vis))),
        Item::Static(it) => (&it.attrs, Some((&it.ident, &it.vis))),
        Item::Struct(it) => (&it.attrs, Some((&it.ident, &it.vis))),
        Item::Trait(it) => (&it.attrs, Some((&it.ident, &it.vis))),
        Item::Type(it) => (&it.attrs, Some((&it.ident, &it.vis))),
        Item::Union(it) => (&it.attrs, Some((&it.ident, &it.vis))),
        Item::Impl(it) => (&it.attrs, None),
        Item::Macro(it) => (&it.attrs, None),
        Item::Use(it) => (&it.attrs, None),
        _ => (&[], None),
    }
}

impl Visit<'_> for Reader {
    fn visit_item(&mut self, item: &Item) {
        match item {
            _ if is_for_tests(head(item).0) => {}
            Item::Mod(_) => {}
            Item::Use(it) => self.read_use(&it.tree, &[], &it.vis),
            _ => self.in_scope(|this| visit::visit_item(this, item)),
        }
    }

    fn visit_impl_item_fn(&mut self, function: &syn::ImplItemFn) {
        if !is_for_tests(&function.attrs) {
            self.in_scope(|this| visit::visit_impl_item_fn(this, function));
        }
    }

    fn visit_block(&mut self, block: &syn::Block) {
        self.in_scope(|this| visit::visit_block(this, block));
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        self.in_scope(|this| visit::visit_arm(this, arm));
    }

    fn visit_expr_closure(&mut self, closure: &syn::ExprClosure) {
        self.in_scope(|this| visit::visit_expr_closure(this, closure));
    }

    // The value comes first: in `let parse = parse(text)` the variable does not hide the function.
    fn visit_local(&mut self, local: &syn::Local) {
        local.init.iter().for_each(|it| self.visit_local_init(it));
        self.visit_pat(&local.pat);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        match pattern.ident.to_string() {
            constant if constant.starts_with(char::is_uppercase) => self.mention(vec![constant]),
            variable => self.variables.push(variable),
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.mention(
            path.segments
                .iter()
                .map(|it| it.ident.to_string())
                .collect(),
        );
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        // `format!` does not name a function `format`.
        if call.path.get_ident().is_none() {
            self.visit_path(&call.path);
        }
        self.read_tokens(call.tokens.clone());
    }

    fn visit_attribute(&mut self, attribute: &Attribute) {
        // Of the attributes, only those of `thiserror` hold code.
        if let syn::Meta::List(list) = &attribute.meta
            && list.path.is_ident("error")
        {
            self.read_tokens(list.tokens.clone());
        }
    }
}

mod examples {
    use super::*;

    fn circles_in(files: &[(&str, &str)]) -> String {
        let read = |file: &Path| {
            let found = files.iter().find(|(name, _)| Path::new(name) == file);
            found.map(|(_, text)| text.to_string())
        };
        circles(Path::new("lib.rs"), &read).concat()
    }

    /// Whether this code in `a.rs` closes a circle with `b.rs`, which imports from it.
    fn imports_b(code: &str) -> bool {
        let b = "use crate::a::A;
            pub struct B; pub enum E { V } pub const C: u8 = 0; pub fn b() {} pub fn f() {}
            fn private() {} pub mod inline { pub struct I; } define!(Made);";
        let root = "mod a; mod b; mod hub; pub use b::{b, B as Renamed};";
        let a = format!("pub struct A; {code}");
        let hub = "pub use crate::a::*; pub use crate::b::*; pub use crate::hub::*;";
        !circles_in(&[("lib.rs", root), ("a.rs", &a), ("b.rs", b), ("hub.rs", hub)]).is_empty()
    }

    #[test]
    fn these_are_imports() {
        for code in [
            "use crate::b::B;",
            "use super::b::{E::V, inline::{self}};",
            "use crate::b::E::*;",
            "use crate::b::inline::I;",
            "use crate::b::Made;",
            "use crate::Renamed;",
            "use crate::b;",
            "use crate::hub::B;",
            "use crate::hub::*; fn g(_: Vec<B>) {}",
            "use crate::hub as other; type T = other::B;",
            "fn g() { use crate::b::f; }",
            "fn g() { crate::b::B::new(); }",
            "impl crate::b::B {}",
            "pub use crate::b::f; fn g() { let f = f(); }",
            "pub use crate::b::f; fn g() { { let f = 1; } f() }",
            "pub use crate::b::C; fn g() { match 0 { C => {} } }",
            "pub use crate::b::C; fn g() { format!(\"{C:?}\"); }",
            "pub use crate::b::C; fn g() { vec![0..C]; }",
            "fn g() { assert!(matches!(x, crate::b::E::V)); }",
            "#[error(\"{}\", crate::b::f())] struct Failure;",
            "#[cfg(not(test))] use crate::b::B;",
        ] {
            assert!(imports_b(code), "{code}");
        }
    }

    #[test]
    fn these_are_no_imports() {
        for code in [
            "pub use crate::b::B;",
            "pub(crate) use crate::b::*;",
            "use crate::hub::A as Own;",
            "use crate::b::*; struct B; fn g(_: B) {}",
            "use crate::b::*; use other::B; fn g(_: B) {}",
            "use crate::b::*; fn g() { private() }",
            "pub use crate::b::f; fn g(f: u8) { h(f); format!(\"{f}\"); }",
            "pub use crate::b::f; fn g() { x.f(); vec![x.f, S { f: 1 }]; f!(); }",
            "/// See [`crate::b::B`].\nfn g() -> &str { \"crate::b::B\" }",
            "#[cfg(test)] use crate::b::B;",
            "#[cfg(test)] mod tests { use crate::b::B; }",
            "#[cfg(test)] mod tests;",
            "impl A { #[cfg(test)] fn g(_: crate::b::B) {} }",
        ] {
            assert!(!imports_b(code), "{code}");
        }
    }

    #[test]
    fn a_child_may_not_import_from_a_parent_that_calls_it() {
        let circles_with = |parent| {
            circles_in(&[
                ("lib.rs", "mod p;"),
                ("p/mod.rs", parent),
                ("p/child.rs", "use super::P; pub fn child() {}"),
            ])
        };
        assert_eq!(
            circles_with("mod child; pub use child::child; struct P;"),
            ""
        );
        assert_eq!(
            circles_with("mod child; pub use child::child; struct P; fn g() { child() }"),
            "a circle of files: crate::p, crate::p::child\n  \
             p/mod.rs imports from p/child.rs: child\n  \
             p/child.rs imports from p/mod.rs: P\n"
        );
    }

    #[test]
    fn siblings_are_taken_with_their_descendants() {
        let found = circles_in(&[
            ("lib.rs", "mod a; mod b;"),
            ("a.rs", "pub mod low; use crate::b::B;"),
            ("a/low.rs", "pub struct Low;"),
            ("b.rs", "use crate::a::low::Low; pub struct B;"),
        ]);
        assert_eq!(
            found,
            "a circle of modules: crate::a, crate::b\n  \
             a.rs imports from b.rs: B\n  \
             b.rs imports from a/low.rs: Low\n"
        );
    }

    #[test]
    fn a_long_circle_is_reported_once_and_without_bystanders() {
        let found = circles_in(&[
            ("lib.rs", "mod a; mod b; mod c; use a::A;"),
            ("a.rs", "pub struct A(crate::b::B);"),
            ("b.rs", "pub struct B(crate::c::C);"),
            ("c.rs", "pub struct C(crate::a::A);"),
        ]);
        assert_eq!(
            found,
            "a circle of files: crate::a, crate::b, crate::c\n  \
             a.rs imports from b.rs: B\n  \
             b.rs imports from c.rs: C\n  \
             c.rs imports from a.rs: A\n"
        );
    }
}
