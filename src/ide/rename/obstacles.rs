//! The reasons to refuse a rename that no single edit shows.

use rustc_hash::FxHashSet;

use super::edits::Edits;
use super::states;
use super::subject::{Family, Subject};
use crate::ide::index::Usage;
use crate::ide::snapshot::namesakes;
use crate::ide::{Symbol, actions, definition};
use crate::injector::{App, AppKind, InjectionKind, Phase, Verdict};
use crate::model::{Controller, Name, Recipe};
use crate::sources::{Loc, Place, Role};
use crate::syntax::Node;
use crate::syntax::expression::is_name_character;
use crate::workspace::{CONFIG_FILE, Span};

impl Subject<'_> {
    pub(super) fn check_is_own(&self, symbol: Symbol) -> Result<(), String> {
        let place = definition::place_of(self.snapshot, symbol);
        match place.filter(|place| self.snapshot.sources().get(place.file).role.is_judged()) {
            _ if self.family == Family::Event => Ok(()),
            None => Err(format!("`{}` cannot be renamed: a library defines it", self.name)),
            Some(place)
                if symbol.name() != Some(self.name) && self.family != Family::State
                    || self.name.contains(Name::WILDCARD) =>
            {
                Err(self.refusal(place, "it is registered there under another spelling"))
            }
            Some(_) => Ok(()),
        }
    }

    pub(super) fn check_new_name(&self, name: &str) -> Result<(), String> {
        let (is_valid, rule) = match self.family {
            Family::Directive => (
                name.starts_with(|c: char| c.is_ascii_lowercase()) && name.chars().all(|c| c.is_ascii_alphanumeric()),
                "a directive's name is letters and digits, and starts in lower case",
            ),
            Family::Filter | Family::Local | Family::Member => (
                !name.starts_with(|c: char| c.is_ascii_digit())
                    && name.chars().all(|c| c.is_ascii() && is_name_character(c)),
                "it must be an identifier",
            ),
            _ => (
                name.chars().all(|c| is_name_character(c) || ".-/:@".contains(c)),
                "a name may hold letters, digits and `_ $ . - / : @`",
            ),
        };
        if !is_valid || name.is_empty() {
            return Err(format!("`{name}` is not a valid name: {rule}"));
        }
        if name == "hasOwnProperty" {
            return Err("AngularJS refuses the name `hasOwnProperty`".into());
        }
        match self.family {
            Family::State => return states::check_new_name(self, name),
            Family::Local | Family::Event | Family::Member => return Ok(()),
            _ => {}
        }
        match self.apps().into_iter().find_map(|app| self.holder_of(app, name)) {
            Some(Some(at)) => {
                Err(format!("`{name}` is taken: see {}", self.snapshot.describe(self.snapshot.sources().place(at))))
            }
            Some(None) => Err(format!("`{name}` is taken by a library")),
            None => Ok(()),
        }
    }

    /// Where this app defines the name already, if it does.
    fn holder_of(&self, app: &App, name: &str) -> Option<Option<Loc>> {
        let program = &app.program;
        let Some(recipe) = self.recipe() else {
            let mut names = program.modules.iter().map(|module| &module.name).chain(&app.unread_modules);
            return names.find(|module| module.text == name).map(|module| module.at);
        };
        let registered = namesakes(app, recipe, name).next().map(|id| program[id].name.at);
        let is_given = [Phase::Config, Phase::Run].into_iter().flat_map(actions::given).any(|given| given == name);
        let asking =
            app.injectables.iter().filter(|it| program[it.id].tokens.iter().any(|token| token.text == self.name));
        let local = asking.flat_map(|injected| &injected.locals).find(|local| local.text == name).map(|local| local.at);
        registered.or(local.or(is_given.then_some(None)).filter(|_| self.family == Family::Service))
    }

    /// Code that may ask for the name in a way that no edit reaches.
    pub(super) fn check_unseen_uses(&self, edits: &Edits) -> Result<(), String> {
        let sources = self.snapshot.sources();
        if self.family == Family::Module && sources.config.apps.iter().any(|app| app.module == self.name.as_str()) {
            return Err(format!("`{}` cannot be renamed: {CONFIG_FILE} names it", self.name));
        }
        let mut wild = None;
        for (name, wanted) in self.apps().into_iter().flat_map(|app| self.open_questions(app)) {
            let Some(place) =
                name.at.map(|at| sources.name_place(at)).filter(|it| sources.get(it.file).role.is_judged())
            else {
                continue;
            };
            if name.text.chars().all(|c| c == Name::WILDCARD) {
                wild = Some(place);
            } else if wanted.iter().any(|text| name.may_be(text))
                && !edits.touch(name.literal.map_or(place, |at| sources.place(at)))
            {
                return Err(self.refusal(place, &format!("`{name}` may or may not mean it")));
            }
        }
        for file in self.files_containing(&[&self.name]) {
            let script = self.snapshot.script(file);
            if let Some(problem) = &script.problem {
                let start = problem.offset.unwrap_or(0);
                let span = Span { start, end: start };
                return Err(self.refusal(Place { file, span }, "that file has the name, and could not be read in full"));
            }
            // A name that is wholly unknown could be any, but then the name is probably in a string nearby.
            let Some(wild) = wild.filter(|_| sources.get(file).role == Role::Source) else { continue };
            let known: FxHashSet<_> = self.snapshot.file_index(file).mentions.iter().map(|it| it.at.node).collect();
            let mut strings = script.nodes().filter(|&(id, node)| node == Node::Str(self.name) && !known.contains(&id));
            if let Some(place) =
                strings.find_map(|(id, _)| Some(Place { file, span: script.span(id) }).filter(|&it| !edits.touch(it)))
            {
                let reason = format!("that string may reach the lookup at {}", self.snapshot.describe(wild));
                return Err(self.refusal(place, &reason));
            }
        }
        self.check_shared_constants()
    }

    /// The names in this app that were not resolved, each with the texts by which it would mean the subject.
    fn open_questions(&self, app: &App) -> Vec<(Name, Vec<String>)> {
        let own = || vec![self.name.to_string()];
        let program = &app.program;
        let controllers = app.views.iter().map(|&view| program[view].controller);
        let named: Vec<Name> = match self.family {
            Family::Module => program.module_uses.to_vec(),
            Family::Controller => {
                controllers.filter_map(|it| if let Controller::Named(name) = it { Some(name) } else { None }).collect()
            }
            Family::Directive => controllers
                .filter_map(|it| if let Controller::Component(name) = it { Some(name) } else { None })
                .collect(),
            _ => Vec::new(),
        };
        let mut open: Vec<_> = named.into_iter().filter(|name| !name.is_exact()).map(|name| (name, own())).collect();
        let Some(recipe) = self.recipe().filter(|&recipe| recipe != Recipe::Controller) else { return open };
        let key = format!("{}{}", self.name, recipe.suffix());
        for injection in app.injections.iter().filter(|it| matches!(it.verdict, Verdict::Undecided(_))) {
            match injection.kind {
                InjectionKind::Filter if self.family == Family::Filter => open.push((injection.token, own())),
                InjectionKind::Filter => {}
                _ if self.family != Family::Service && injection.token.text.chars().all(|c| c == Name::WILDCARD) => {}
                _ => open.push((injection.token, vec![key.clone(), format!("{key}Provider")])),
            }
        }
        open
    }

    /// `NAME + '.html'` would change along with the constant `NAME`.
    fn check_shared_constants(&self) -> Result<(), String> {
        for literal in self.mentions.iter().filter(|it| it.usage == Usage::Literal).map(|it| it.at) {
            let script = self.snapshot.script(literal.file);
            let constant = script.code.nodes[literal.node.0 as usize..].iter().find_map(|&node| match node {
                Node::Assign { target, value } if value == literal.node => Some(script[target]),
                _ => None,
            });
            let Some(constant @ Node::Var(_)) = constant else { continue };
            let joined = script.nodes().find(|&(_, node)| matches!(node, Node::Concat(parts) if script[parts].iter().any(|&it| script[it] == constant)));
            if let Some((node, _)) = joined {
                let place = self.snapshot.sources().place(Loc { node, ..literal });
                return Err(self.refusal(place, "its constant is part of another string"));
            }
        }
        Ok(())
    }

    fn recipe(&self) -> Option<Recipe> {
        self.symbols
            .iter()
            .find_map(|symbol| if let Symbol::Registered(recipe, _) = symbol { Some(*recipe) } else { None })
    }

    /// The apps that have one of the symbols. Specs count only where no other does, since they can load everything.
    fn apps(&self) -> Vec<&App> {
        let loaded = self.symbols.iter().flat_map(|&symbol| self.snapshot.registrations_of(symbol));
        let loaded: FxHashSet<u32> = loaded.map(|(app, _)| app).collect();
        let has_module =
            |app: &App| app.program.modules.iter().any(|it| self.symbols.contains(&Symbol::Module(it.name)));
        let all = self
            .snapshot
            .apps()
            .iter()
            .enumerate()
            .filter(|&(at, app)| loaded.contains(&(at as u32)) || has_module(app));
        let mut apps: Vec<&App> = all.map(|(_, app)| app).collect();
        if apps.iter().any(|app| app.kind != AppKind::Specs) {
            apps.retain(|app| app.kind != AppKind::Specs);
        }
        apps
    }
}
