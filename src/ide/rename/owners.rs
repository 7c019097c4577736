//! The objects that have the member that is being renamed, and how code refers to them.

use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::edits::dashed;
use super::subject::Subject;
use crate::ide::index::{Holder, Object, Usage};
use crate::ide::{Snapshot, Symbol};
use crate::injector::AppKind;
use crate::model::{Extent, Member, Recipe, Registration, View, ViewKind};
use crate::sources::{FileId, Loc, Role};

fn has(snapshot: &Snapshot, holder: Holder, symbol: Symbol) -> bool {
    snapshot.members(holder).iter().any(|member| Symbol::member(member) == symbol)
}

fn holders_of(snapshot: &Snapshot, symbol: Symbol) -> Vec<Holder> {
    let Symbol::Member { at, .. } = symbol else { return Vec::new() };
    let made = snapshot.index().entries(at.file).iter().flat_map(|&entry| Holder::of_entry(snapshot.apps(), entry));
    let mut seen = FxHashSet::default();
    let all = made.chain(snapshot.file_index(at.file).holders.all()).filter(|holder| seen.insert(*holder));
    all.filter(|&holder| has(snapshot, holder, symbol)).collect()
}

/// The members of the same name on the same objects, on what overrides those, and on their mocks.
pub fn rivals(subject: &Subject, symbol: Symbol) -> Vec<Symbol> {
    let snapshot = subject.snapshot;
    let mut members: Vec<Member> = Vec::new();
    for holder in holders_of(snapshot, symbol) {
        members.extend(snapshot.members(holder));
        let Object::Service(id) = holder.object else { continue };
        let (own, key) = (snapshot.app(holder.app), snapshot.app(holder.app).program[id].key);
        members.extend(
            own.services.get(&key).into_iter().flat_map(|it| &it.losers).flat_map(|&it| &own.program[it].members),
        );
        let specs = snapshot.apps().iter().filter(|app| app.kind == AppKind::Specs);
        let mocks = specs.flat_map(|app| &app.program.registrations).filter(|it| it.key == key && it.is_for_tests);
        members.extend(mocks.flat_map(|mock| &mock.members));
    }
    members.iter().filter(|member| member.name == subject.name).map(Symbol::member).collect()
}

pub struct Owners<'a> {
    snapshot: &'a Snapshot,
    pub holders: Vec<Holder>,
    /// The routes, directives and dialogs that make them, each with its app.
    pub views: Vec<(u32, &'a View)>,
    /// Of the services, controllers and directives.
    pub names: FxHashSet<Ustr>,
    /// The files of their code, and those that are known to use the member.
    pub files: FxHashSet<FileId>,
}

impl<'a> Owners<'a> {
    pub fn of(subject: &Subject<'a>) -> Self {
        let snapshot = subject.snapshot;
        let mut seen = FxHashSet::default();
        let all = subject.symbols.iter().flat_map(|&symbol| holders_of(snapshot, symbol));
        let holders: Vec<_> = all.filter(|holder| seen.insert(*holder)).collect();
        let (mut views, mut registrations) = (Vec::new(), Vec::<&Registration>::new());
        let mut files: FxHashSet<_> = subject.mentions.iter().map(|mention| mention.at.file).collect();
        for &holder in &holders {
            let program = &snapshot.app(holder.app).program;
            views.extend(
                snapshot
                    .index()
                    .objects(snapshot.apps())
                    .views(holder)
                    .into_iter()
                    .map(|id| (holder.app, &program[id])),
            );
            match holder.object {
                Object::Service(id) | Object::Provider(id) => registrations.push(&program[id]),
                Object::This(id) | Object::Scope(id) => {
                    files.extend(program[id].function.map(|function| function.file));
                    registrations
                        .extend(program[id].owner.map(|it| &program[it]).filter(|it| it.recipe == Recipe::Controller));
                }
                Object::LinkScope(view) => _ = files.insert(program[view].at.file),
                Object::RootScope | Object::Given(_) | Object::Giving(_) => {}
            }
        }
        registrations.extend(views.iter().filter_map(|&(app, view)| match view.kind {
            ViewKind::Directive(id) => Some(&snapshot.app(app).program[id]),
            _ => None,
        }));
        let names = registrations.iter().map(|registration| registration.name.text).collect();
        Self { snapshot, holders, views, names, files }
    }

    fn any(&self, is_kind: fn(Object) -> bool) -> bool {
        self.holders.iter().any(|holder| is_kind(holder.object))
    }

    pub fn has_service(&self) -> bool {
        self.any(|object| matches!(object, Object::Service(_) | Object::Provider(_)))
    }

    pub fn has_instance(&self) -> bool {
        self.any(|object| matches!(object, Object::This(_)))
    }

    pub fn has_scope(&self) -> bool {
        self.any(|object| matches!(object, Object::Scope(_) | Object::LinkScope(_) | Object::RootScope))
    }

    pub fn aliases(&self) -> impl Iterator<Item = &'static str> {
        self.views.iter().filter_map(|(_, view)| Some(view.alias?.text.as_str()))
    }

    /// Whether code in any file that says this before a dot may hold one of the objects.
    pub fn may_be_called(&self, word: &str) -> bool {
        let lower = word.to_lowercase();
        let is_scope = lower.contains("scope") || matches!(word, "$parent" | "$root");
        let is_controller = lower.contains("ctrl") || lower.contains("controller") || word == "vm";
        self.names.iter().any(|name| lower.contains(&name.to_lowercase()))
            || self.has_scope() && is_scope
            || self.has_instance() && (is_controller || self.aliases().any(|alias| alias == word))
    }

    /// Why the member may have uses that nobody can list. A scope is handed to dialogs and `$compile` as a matter of course.
    pub fn blind_spot(&self) -> Option<&'static str> {
        self.holders.iter().find_map(|&holder| {
            let app = self.snapshot.app(holder.app);
            let is_scope = matches!(holder.object, Object::Scope(_) | Object::LinkScope(_) | Object::RootScope);
            let is_mock = matches!(holder.object, Object::Service(id) if app.program[id].is_for_tests);
            match app.program.shapes.extents.get(&holder.owner(self.snapshot.apps())?).filter(|_| !is_mock)? {
                Extent::Escaped if !is_scope => Some("its object is handed to code that cannot be followed"),
                Extent::Open => Some("its object also gets members whose names are not known"),
                Extent::Closed | Extent::Escaped => None,
            }
        })
    }

    /// Whether a spec names one of the services, controllers or directives.
    pub fn is_tested_in(&self, file: FileId) -> bool {
        let text = self.snapshot.text(file);
        let is_named = |name: &Ustr| text.contains(name.as_str()) || text.contains(&dashed(name, '-'));
        self.snapshot.sources().get(file).role == Role::Test
            && (self.files.contains(&file) || self.names.iter().any(is_named))
    }

    /// Whether something else that a spec asks for has a member of this name.
    pub fn has_namesake_in(&self, file: FileId, name: Ustr) -> bool {
        let snapshot = self.snapshot;
        let index = snapshot.file_index(file);
        let asked = index
            .mentions
            .iter()
            .filter(|it| it.usage == Usage::Reference && !it.symbol.name().is_some_and(|it| self.names.contains(&it)));
        asked.flat_map(|mention| snapshot.registrations_of(mention.symbol)).any(|(app, id)| {
            let program = &snapshot.app(app).program;
            let mut of_controller = program[id]
                .injectable
                .into_iter()
                .flat_map(|it| program[it].this_members.iter().chain(&program[it].scope_members));
            program[id].recipe == Recipe::Controller && of_controller.any(|member| member.name == name)
        })
    }

    /// Whether this expression is one of the objects. `None` if it is not known what it is.
    pub fn holds(&self, object: Loc) -> Option<bool> {
        let index = self.snapshot.file_index(object.file);
        let held = index.holders.of(self.snapshot.script(object.file), object.node);
        (!held.is_empty()).then(|| held.iter().any(|holder| self.holders.contains(holder)))
    }
}
