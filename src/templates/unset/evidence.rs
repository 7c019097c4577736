//! Why a name that nothing sets is a mistake. A flag that is only ever undefined may be none.

use ustr::Ustr;

use super::judge::Judge;
use crate::near;
use crate::templates::audience::Sight;
use crate::templates::members::{Entry, Meaning, Object};
use crate::templates::mentions::Mention;
use crate::templates::scope::Surroundings;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistake {
    /// After an alias: the controller lacks it.
    NotOnController {
        alias: Ustr,
        near: Option<Ustr>,
        is_on_scope: bool,
    },
    /// The controller with this alias has it.
    LacksAlias(Ustr),
    /// It is written as an alias. The one in sight that has the member after it, if any.
    WrongAlias(Option<Ustr>),
    Misspelled(Ustr),
    /// It is a loop's variable elsewhere, or used as one. That of the nearest loop here, if any.
    OutsideLoop(Option<Ustr>),
    /// It is called.
    NoFunction,
    /// No script or other template has the word at all.
    Unheard,
    Other,
}

pub fn looks_like_alias(name: &str) -> bool {
    let lower = name.trim_start_matches(['$', '_']).to_lowercase();
    lower == "vm" || lower.ends_with("ctrl") || lower.ends_with("controller") || name.ends_with("Vm")
}

impl Judge<'_> {
    /// The likeliest reason for which the mention's first name is not on the scope.
    pub(super) fn mistake(&mut self, sight: Sight, mention: &Mention, around: &Surroundings) -> Mistake {
        let name = mention.head.name;
        let aliases: Vec<_> =
            around.entries.iter().filter_map(|entry| Some((entry.name, self.instance_of(entry)?))).collect();
        let alias_with = |judge: &mut Self, name| {
            aliases.iter().find(|(_, instance)| judge.members_of(*instance).contains(&name)).map(|(alias, _)| *alias)
        };
        if let Some(alias) = alias_with(self, name) {
            return Mistake::LacksAlias(alias);
        }
        if let Some(property) = mention.property.filter(|_| looks_like_alias(&name)) {
            let only = Some(&aliases[..]).filter(|all| all.len() == 1).map(|all| all[0].0);
            return Mistake::WrongAlias(alias_with(self, property.name).or(only));
        }
        if let Some(near) = near_miss(name, around.entries.iter().map(|entry| entry.name)) {
            return Mistake::Misspelled(near);
        }
        let is_loop_variable = |entry: &&Entry| matches!(entry.meaning, Meaning::Local(_)) && entry.object.is_none();
        let own_loops = &sight.templates.mentions(sight.markup).loop_variables;
        let nearest =
            around.entries.iter().filter(is_loop_variable).map(|entry| entry.name).find(|it| own_loops.contains(it));
        let is_object = mention.property.is_some() || mention.is_argument;
        match () {
            () if mention.calls(mention.head) => Mistake::NoFunction,
            () if self.setters.loop_variables.contains(&name) && is_object => Mistake::OutsideLoop(nearest),
            () if nearest.is_some() && mention.property.is_some() => Mistake::OutsideLoop(nearest),
            () if !self.is_spelled_in_scripts(name) => Mistake::Unheard,
            () => Mistake::Other,
        }
    }

    pub(super) fn instance_of(&self, entry: &Entry) -> Option<Object> {
        entry.object(self.sources, self.app).filter(|object| matches!(object, Object::Instance(..)))
    }
}

/// A short name is too often one slip away from another.
pub fn near_miss(name: Ustr, known: impl IntoIterator<Item = Ustr>) -> Option<Ustr> {
    near::miss(&name, known).filter(|near| name.len() > 4 || near.eq_ignore_ascii_case(&name))
}
