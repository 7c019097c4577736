//! The words in a script that spell a member's name and are not known to be that member.

use rustc_hash::FxHashSet;

use super::bindings;
use super::edits::Edits;
use super::owners::Owners;
use super::strings::{bound_copy, last_name, parent};
use super::subject::Subject;
use crate::eval::is_merging;
use crate::ide::index::{Holder, Object, Usage};
use crate::ide::{ItemKind, Symbol};
use crate::sources::{FileId, Loc, Place, Role};
use crate::syntax::expression::{Expression, Role as WordRole, is_name_character};
use crate::syntax::script::List;
use crate::syntax::{Node, NodeId, Script};
use crate::workspace::{Language, Span};

/// Renames those that can only be the member, and refuses if one may or may not be.
pub fn add(subject: &Subject, owners: &Owners, file: FileId, edits: &mut Edits) -> Result<(), String> {
    Scan { subject, owners, file, script: subject.snapshot.script(file) }.run(edits)
}

struct Scan<'a> {
    subject: &'a Subject<'a>,
    owners: &'a Owners<'a>,
    file: FileId,
    script: &'a Script,
}

impl Scan<'_> {
    fn place(&self, node: NodeId) -> Place {
        self.subject.snapshot.sources().name_place(Loc { file: self.file, node })
    }

    fn run(&self, edits: &mut Edits) -> Result<(), String> {
        let (snapshot, name) = (self.subject.snapshot, self.subject.name);
        let is_spec = snapshot.sources().get(self.file).role == Role::Test;
        if is_spec && !self.owners.is_tested_in(self.file) {
            return Ok(());
        }
        let index = snapshot.file_index(self.file);
        let is_member = |symbol| matches!(symbol, Symbol::Member { .. } | Symbol::LibraryMember { .. });
        let others: FxHashSet<_> =
            index.mentions.iter().filter(|it| is_member(it.symbol)).map(|it| it.at.node).collect();
        for (id, node) in self.script.nodes() {
            if let Node::Call { callee, args } = node {
                self.script[args].iter().try_for_each(|&argument| self.watched(callee, argument, edits))?;
            }
            if self.script.key(id) != Some(name) || others.contains(&id) || edits.touch(self.place(id)) {
                continue;
            }
            match self.receiver_of(id) {
                Some(object) if !self.may_hold(object) => {}
                Some(_) if is_spec && !self.owners.has_namesake_in(self.file, name) => {
                    edits.replace(self.place(id), edits.new_name.into());
                }
                None if bound_copy(self.script, id).is_some_and(|copy| edits.touch(self.place(copy))) => {
                    edits.replace(self.place(id), edits.new_name.into());
                }
                None if !self.may_define_or_pick(id, is_spec) => {}
                _ => return Err(self.subject.refusal(self.place(id), "that may or may not mean the same member")),
            }
        }
        self.declarations(edits)
    }

    /// The `x` of `x.name` and of `spyOn(x, 'name')`.
    fn receiver_of(&self, name: NodeId) -> Option<NodeId> {
        match parent(self.script, name)? {
            Node::Member { object, .. } => Some(object),
            Node::Call { callee, args } if matches!(last_name(self.script, callee), "spyOn" | "stub" | "spy") => {
                self.script[args].first().copied()
            }
            _ => None,
        }
    }

    fn may_hold(&self, object: NodeId) -> bool {
        let word = last_name(self.script, object);
        let is_own_this =
            matches!(word, "this" | "self" | "that" | "me" | "prototype") && self.owners.files.contains(&self.file);
        // A scope reads what it lacks from its parent, which may be the one.
        let may_inherit = self.owners.has_scope() && word.to_lowercase().contains("scope");
        let known = self.owners.holds(Loc { file: self.file, node: object }).filter(|&holds| holds || !may_inherit);
        known.unwrap_or_else(|| is_own_this || self.owners.may_be_called(word) || self.is_required_controller(object))
    }

    /// What `require` gives arrives as a link function's fourth parameter, or under a key of the user's choice.
    fn is_required_controller(&self, object: NodeId) -> bool {
        let index = self.subject.snapshot.file_index(self.file);
        let names_owner = |symbol: Symbol| {
            symbol.kind() == ItemKind::Directive && symbol.name().is_some_and(|it| self.owners.names.contains(&it))
        };
        self.owners.has_instance()
            && !matches!(self.script[object], Node::Global(_))
            && index.mentions.iter().any(|it| it.usage == Usage::Reference && names_owner(it.symbol))
    }

    /// For a key or a string: whether it may define the member again, as a mock does, or pick it from its object.
    fn may_define_or_pick(&self, name: NodeId, is_spec: bool) -> bool {
        let (script, is_near) = (self.script, self.owners.files.contains(&self.file));
        let Some(Node::Property { key, .. }) =
            parent(script, name).filter(|it| matches!(it, Node::Property { key, .. } if *key == name))
        else {
            let picks = |(_, node)| matches!(node, Node::Member { object, key } if script.key(key).is_none() && self.may_hold(object));
            return is_spec && self.owners.has_service() || script.nodes().any(picks);
        };
        let has_key = |list: List| {
            script[list].iter().any(|&it| matches!(script[it], Node::Property { key: own, .. } if own == key))
        };
        let literal = script
            .nodes()
            .find(|&(_, node)| matches!(node, Node::Object(members) | Node::Class { members, .. } if has_key(members)));
        let Some((literal, node)) = literal else { return false };
        match (node, parent(script, literal)) {
            (Node::Class { .. }, _) => is_near,
            (_, Some(Node::Assign { target, value })) if target == literal => self.may_hold(value),
            (_, Some(Node::Assign { target, .. })) if self.may_hold(target) => true,
            (_, Some(Node::Call { callee, args })) if is_merging(last_name(script, callee)) => {
                script[args].first().is_some_and(|&target| self.may_hold(target))
            }
            _ => is_spec && (self.owners.has_service() || bindings::has_any(self.subject, self.owners)),
        }
    }

    /// An expression in a string, as `$scope.$watch('vm.name', …)` takes.
    fn watched(&self, callee: NodeId, argument: NodeId, edits: &mut Edits) -> Result<(), String> {
        let method = last_name(self.script, callee);
        if !["$watch", "$eval", "$apply", "$parse", "$interpolate"].iter().any(|start| method.starts_with(start)) {
            return Ok(());
        }
        let strings = match self.script[argument] {
            Node::Array(items) | Node::Concat(items) => self.script[items].to_vec(),
            _ => vec![argument],
        };
        let (snapshot, text) = (self.subject.snapshot, self.subject.snapshot.text(self.file));
        let scope = if let Node::Member { object, .. } = self.script[callee] { Some(object) } else { None };
        let index = snapshot.file_index(self.file);
        let scopes = scope.map_or(&[][..], |scope| index.holders.of(self.script, scope));
        for string in strings.into_iter().filter(|&it| matches!(self.script[it], Node::Str(_) | Node::Text)) {
            let words = Expression::parse(text, self.place(string).span).words;
            for word in words.iter().filter(|word| text[word.span.range()] == *self.subject.name.as_str()) {
                let (is_suspect, as_instance) = match word.role {
                    WordRole::Property(object) => (
                        object.is_some_and(|it| self.owners.may_be_called(&text[words[it as usize].span.range()])),
                        true,
                    ),
                    _ => (self.owners.has_scope(), false),
                };
                let objects = scopes.iter().map(|&scope| match scope.object {
                    Object::Scope(id) if as_instance => Holder { object: Object::This(id), ..scope },
                    _ => scope,
                });
                let mut members = objects.flat_map(|holder| snapshot.members(holder));
                let member = members.find(|member| member.name == self.subject.name).map(|it| Symbol::member(&it));
                let place = Place { file: self.file, span: word.span };
                match member {
                    _ if !is_suspect => {}
                    Some(member) if self.subject.symbols.contains(&member) => {
                        edits.replace(place, edits.new_name.into())
                    }
                    Some(_) => {}
                    None => return Err(self.subject.refusal(place, "that expression may or may not mean it")),
                }
            }
        }
        Ok(())
    }

    /// Whether the member is renamed on `this` in a class, and not merely on a service that the class uses.
    fn has_it_on_this(&self, class: Span, edits: &Edits) -> bool {
        self.script.nodes().any(|(id, node)| match node {
            Node::Member { object, key } if self.script[object] == Node::This => {
                class.contains(self.script.span(id)) && edits.touch(self.place(key))
            }
            _ => false,
        })
    }

    /// TypeScript declares members in text that has no code. In the member's own class that is renamed too.
    fn declarations(&self, edits: &mut Edits) -> Result<(), String> {
        let source = self.subject.snapshot.sources().get(self.file);
        if !matches!(source.file.language, Language::TypeScript | Language::Tsx)
            || !self.owners.files.contains(&self.file)
        {
            return Ok(());
        }
        let (text, name) = (&*source.file.text, self.subject.name.as_str());
        let coded: FxHashSet<Span> = self.script.spans.iter().copied().collect();
        for (at, _) in text.match_indices(name) {
            let line = &text[text[..at].rfind('\n').map_or(0, |end| end + 1)..at];
            let is_modifier = |word| matches!(word, "public" | "private" | "protected" | "readonly" | "declare");
            let is_declared = !line.ends_with(is_name_character)
                && line.split_whitespace().all(is_modifier)
                && text[at + name.len()..].starts_with([':', '?', '!', '(', ';']);
            let place = Place { file: self.file, span: Span::new(at, at + name.len()) };
            if !is_declared || coded.contains(&place.span) {
                continue;
            }
            let is_own_class = |(id, node)| {
                let class = self.script.span(id);
                matches!(node, Node::Class { .. }) && class.contains(place.span) && self.has_it_on_this(class, edits)
            };
            match self.script.nodes().any(is_own_class) {
                true => edits.replace(place, edits.new_name.into()),
                false => return Err(self.subject.refusal(place, "that type may or may not describe the same member")),
            }
        }
        Ok(())
    }
}
