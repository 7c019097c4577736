//! Says for one app whether anything may set a name on a scope or a controller.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use ustr::{Ustr, UstrSet};

use super::evaluated::is_only_evaluated;
use super::evidence::{Mistake, is_harmless, near_miss};
use super::names::Names;
use super::setters::{Setter, Setters};
use super::{UnsetName, directives};
use crate::injector::App;
use crate::model::{DirectiveScope, Extent, InjectableId, Owner, is_of_every_object};
use crate::sources::{FileId, Sources};
use crate::syntax::Node;
use crate::syntax::expression::Form;
use crate::templates::audience::TemplateInApp;
use crate::templates::contents::expression_in;
use crate::templates::markup::Symbols;
use crate::templates::members::Object;
use crate::templates::mentions::{Mention, Start, Step};
use crate::templates::outline::Written;
use crate::templates::scope::{Position, Scopes, Surroundings};
use crate::templates::shown::Host;
use crate::templates::{TemplateId, Templates};

pub struct Judge<'a> {
    pub(super) sources: &'a Sources,
    pub(super) templates: &'a Templates,
    pub(super) app: &'a App,
    index: usize,
    pub(super) setters: Rc<Setters<'a>>,
    pub(super) scopes: Scopes<'a>,
    /// For a name that is found: the controllers that it stands for, if it stands for nothing else.
    found: FxHashMap<(Position, Ustr), Option<Rc<[Object]>>>,
    surroundings: FxHashMap<Position, Rc<Surroundings>>,
    pub(super) members: FxHashMap<Object, Rc<UstrSet>>,
    names: OnceCell<Names>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(
        sources: &'a Sources,
        templates: &'a Templates,
        apps: &'a [App],
        index: usize,
        setters: Rc<Setters<'a>>,
    ) -> Self {
        let (found, surroundings, members, names) = Default::default();
        let (app, scopes) = (&apps[index], Scopes::new(sources, templates, apps, index));
        Self { sources, templates, app, index, setters, scopes, found, surroundings, members, names }
    }

    pub(super) fn unset(&mut self, sight: TemplateInApp<'a>, mention: &Mention) -> Option<UnsetName<'a>> {
        let position = match mention.start {
            Start::Root => Position::Root,
            _ => self.scopes.nearest_telling(sight.id, mention.region),
        };
        let instances = self.instances(position, mention.head.name);
        let is_plainly_set = match (instances.as_deref(), mention.property) {
            (Some(&[instance, ..]), Some(property)) => self.members_of(instance).contains(&property.name),
            (found, _) => found.is_some(),
        };
        if is_plainly_set || !is_evaluated(sight, mention) {
            return None;
        }
        let (step, mistake, controller) = match instances {
            Some(instances) => self.unset_property(mention, &instances, position)?,
            None => self.unset_head(sight, mention, position)?,
        };
        let element = mention.region.element;
        let is_compiled = match element.filter(|_| mention.region.attribute.is_some()) {
            Some(id) => sight.compiles(&sight.markup.document[id]),
            None => sight.compiles_content_of(element),
        };
        let place = sight.markup.place(step.span);
        (is_compiled && !self.may_be_in_damaged_file(step.name)).then_some(UnsetName {
            app: self.app,
            name: step.name,
            place,
            mistake,
            controller,
        })
    }

    pub(super) fn instances(&mut self, position: Position, name: Ustr) -> Option<Rc<[Object]>> {
        if let Some(known) = self.found.get(&(position, name)) {
            return known.clone();
        }
        let entries = self.scopes.look_up(position, 0, name);
        let instances: Option<Vec<_>> = entries.iter().map(|entry| self.instance_of(entry)).collect();
        let found = (!entries.is_empty()).then(|| instances.unwrap_or_default().into());
        self.found.insert((position, name), found.clone());
        found
    }

    fn around(&mut self, position: Position) -> Rc<Surroundings> {
        let scopes = &mut self.scopes;
        self.surroundings.entry(position).or_insert_with(|| scopes.surroundings(position).into()).clone()
    }

    fn unset_property(&mut self, mention: &Mention, instances: &[Object], position: Position) -> Option<Finding> {
        let step = mention.property.filter(|_| mention.start == Start::Here)?;
        let &Object::Instance(controller, _) = instances.first()? else { return None };
        if instances.iter().any(|&instance| self.may_have(instance, step.name)) {
            return None;
        }
        let near = near_miss(step.name, self.members_of(instances[0]).iter().copied());
        let is_on_scope = self.instances(position, step.name).is_some();
        Some((step, Mistake::NotOnController { alias: mention.head.name, near, is_on_scope }, controller))
    }

    fn unset_head(&mut self, sight: TemplateInApp<'a>, mention: &Mention, position: Position) -> Option<Finding> {
        let (name, around) = (mention.head.name, self.around(position));
        let is_unplaced = around.is_unplaced || mention.start == Start::Above;
        if is_of_every_object(&name) || self.may_code_set(name, &around, is_unplaced) {
            return None;
        }
        let mistake = self.mistake(sight, mention, &around);
        let is_telling = matches!(mistake, Mistake::LacksAlias(_) | Mistake::WrongAlias(_) | Mistake::Misspelled(_));
        let attribute =
            sight.markup.attribute(mention.region).filter(|_| matches!(mention.written, Written::AsValue(_)));
        // A directive gives its callbacks locals of its own choice.
        let may_be_local = attribute.is_some_and(|it| !it.name.starts_with("ng") && it.name != "uiSref")
            && (mention.is_argument || attribute.is_some_and(|it| sight.markup.slice(it.value).contains('=')));
        // A page that we did not find may give a controller any alias.
        let may_be_pages = around.is_in_unseen_page
            && mistake == Mistake::WrongAlias(None)
            && mention.property.is_some_and(|it| self.names().of_pages.contains(&it.name));
        let is_weak = matches!(mistake, Mistake::Unset | Mistake::Service) && (is_unplaced || around.is_in_unseen_page);
        if may_be_local && !matches!(mistake, Mistake::WrongAlias(_))
            || may_be_pages
            || is_weak
            || is_harmless(sight, mention, mistake)
            || directives::gives(sight, mention)
            || !is_telling && directives::is_within_unread(sight, mention)
        {
            return None;
        }
        // `ng-model="user.name"` makes `user`, but not on purpose if the controller has one.
        let is_by_chance = |setter: &Setter| {
            setter.mention.property.is_some()
                && (is_telling || matches!(mistake, Mistake::OutsideLoop(_)) && !setter.is_sure())
        };
        if self.may_markup_set(name, &around, is_unplaced, is_by_chance) {
            return None;
        }
        let controller =
            around.owners.iter().find_map(|owner| if let Owner::Scope(id) = owner { Some(*id) } else { None });
        Some((mention.head, mistake, controller))
    }

    pub(super) fn names(&self) -> &Names {
        self.names.get_or_init(|| Names::of(self))
    }

    /// Whether a script may put the name on one of these scopes, although it is not seen to.
    fn may_code_set(&self, name: Ustr, around: &Surroundings, is_unplaced: bool) -> bool {
        let (program, names) = (&self.app.program, self.names());
        let extent = around.owners.iter().map(|&owner| program.shapes.extent(owner)).max().unwrap_or(Extent::Closed);
        let is_scope =
            |word: Ustr| word.to_lowercase().contains("scope") || matches!(word.as_str(), "$parent" | "$root" | "$new");
        let writes = program.shapes.loose_writes_of(name);
        let is_handed_on = is_unplaced || around.is_in_unseen_page || extent == Extent::Escaped;
        let files = || around.owners.iter().filter_map(|&owner| self.file_of(owner));
        around.is_open
            || extent == Extent::Open
            || names.shared.contains(&name)
            || is_unplaced && names.anywhere.contains(&name)
            || around.is_in_unseen_page && names.of_pages.contains(&name)
            || writes.iter().any(|write| write.receiver.is_some_and(is_scope) || is_handed_on && !write.is_local)
            || extent == Extent::Escaped && files().any(|file| self.spells_key(file, name))
    }

    fn may_markup_set(
        &self,
        name: Ustr,
        around: &Surroundings,
        is_unplaced: bool,
        is_by_chance: impl Fn(&Setter) -> bool,
    ) -> bool {
        let reaches_here = |setter: &&Setter| {
            let Some(template) = setter.markup.template_at(setter.mention.region.element) else { return false };
            let shares_scope = |host: &Host| match host {
                Host::View(view) => {
                    self.app.program[*view].directive.as_ref().is_some_and(|it| it.scope == DirectiveScope::Shared)
                }
                Host::Page | Host::Include(..) => false,
            };
            let mut showings = self.templates.showings_of(template).iter().filter(|it| it.app == self.index);
            is_unplaced
                || setter.mention.start != Start::Here
                || around.templates.contains(&template)
                || around.is_in_unseen_page && self.may_be_of_page(template)
                || showings.any(|showing| showing.hosts.iter().any(shares_scope))
        };
        self.setters
            .of_head(name)
            .iter()
            .filter(reaches_here)
            .any(|it| !is_by_chance(it) && it.may_assign(self.sources, self.app))
    }

    /// Whether a template is a page, or may be a part that a server puts into one.
    pub(super) fn may_be_of_page(&self, template: TemplateId) -> bool {
        let showings = self.templates.showings_of(template);
        showings.is_empty() || showings.iter().any(|showing| showing.hosts.contains(&Host::Page))
    }

    /// Whether the app is seen to use this controller or directive.
    pub fn shows(&self, owner: Owner) -> bool {
        !self.scopes.frames.positions_of(owner).is_empty()
    }

    /// Whether anything may set the name on the scope of a controller or of a directive's link function.
    /// If not, gives the names that are there.
    pub fn names_unless_on_scope(&mut self, owner: Owner, name: Ustr) -> Option<Vec<Ustr>> {
        let positions = self.scopes.frames.positions_of(owner);
        let mut names = Vec::new();
        for &position in &positions {
            let around = self.around(position);
            let is_seen = around.entries.iter().any(|entry| entry.name == name);
            if is_seen || self.may_code_set(name, &around, around.is_unplaced) {
                return None;
            }
            names.extend(around.entries.iter().map(|entry| entry.name));
        }
        // A form or a model in any template below it is set on this scope.
        let is_in_markup = self.setters.of_head(name).iter().any(|setter| setter.may_assign(self.sources, self.app));
        let is_set = positions.is_empty() || is_in_markup || self.setters.loop_variables.contains(&name);
        (!is_set && !self.may_be_in_damaged_file(name)).then_some(names)
    }

    pub(super) fn file_of(&self, owner: Owner) -> Option<FileId> {
        match owner {
            Owner::Instance(id) | Owner::Scope(id) => Some(self.app.program[id].function?.file),
            Owner::LinkScope(view) => Some(self.app.program[view].at.file),
            _ => None,
        }
    }

    /// Whether a file has the name as a string or as the key of a literal, which a helper may make a member of.
    pub(super) fn spells_key(&self, file: FileId, name: Ustr) -> bool {
        let script = self.sources.get(file).script();
        script.nodes().any(|(_, node)| match node {
            Node::Str(text) => text.split('.').any(|part| part == name),
            Node::Property { key, .. } => script.key(key) == Some(name),
            _ => false,
        })
    }

    pub(super) fn may_be_in_damaged_file(&self, name: Ustr) -> bool {
        self.app.program.damaged.iter().any(|(_, text)| text.as_ref().is_none_or(|text| text.contains(name.as_str())))
    }
}

/// The name that is unset, why, and the controller that should have it.
type Finding = (Step, Mistake, Option<InjectableId>);

/// Whether the app takes the text for an expression.
fn is_evaluated(sight: TemplateInApp, mention: &Mention) -> bool {
    let (app, markup, region) = (sight.app, sight.markup, mention.region);
    match (mention.written, region.element.zip(markup.attribute(region))) {
        (Written::AsValue(form), Some((id, attribute))) => {
            let element = &markup.document[id];
            match expression_in(app, markup, element, attribute) {
                Some((_, parsed)) => parsed == form,
                None => form == Form::Plain && is_only_evaluated(sight.sources, app, markup, element, attribute.name),
            }
        }
        (Written::AsValue(_), None) => false,
        (Written::Between(symbols), _) => Symbols::of(app) == Some(symbols),
    }
}
