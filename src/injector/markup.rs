//! Says whether unread code may register a directive or a state, for the rules on markup and for `init`.

use rustc_hash::FxHashSet;
use ustr::Ustr;

use super::app::{App, Lookup, Phase};
use super::doubt::Doubt;
use super::mentions::Quoted;
use super::openings::{Opening, Reach};
use crate::guesses::{Contents, may_be_generated};
use crate::model::{InjectableId, Name, Recipe, RegistrationId};

impl App {
    /// The functions that the injector may call.
    pub fn running(&self) -> FxHashSet<InjectableId> {
        self.replay.calls.iter().filter(|call| !call.is_lost).map(|call| call.injectable).collect()
    }

    /// Whether unread code may register a state of this name.
    /// A library or a script of settings is taken to stay out of the app's own family of names.
    pub fn may_have_unread_state(&self, name: Ustr, is_in_own_family: bool, is_slip: bool) -> bool {
        let may_supply = |opening: &Opening| match (&opening.reach, &opening.doubt) {
            (Reach::Stranger(_) | Reach::Unfamiliar(_), Doubt::UnreadModule(_) | Doubt::Escaped(_)) => {
                !is_in_own_family
            }
            (Reach::Unfamiliar(_), Doubt::UnreadScript(url)) => !(is_slip || is_in_own_family && may_be_generated(url)),
            (Reach::Quoted(source), _) => source.derived::<Quoted>().0.contains(&name),
            (Reach::Host, Doubt::NoHost) => false,
            (Reach::Unfamiliar(_) | Reach::Host | Reach::Anything, _) => true,
            _ => false,
        };
        self.openings.iter().any(may_supply) || !is_in_own_family && self.has_undescribed_module()
    }

    /// A configuration that is not complete names a module's services, and need not name its states or directives.
    fn has_undescribed_module(&self) -> bool {
        !self.is_closed() && self.replay.absent.iter().any(|(name, _)| self.workspace.declared_modules.has(name.text))
    }

    /// False for one that only supplies its name, from a module that may or may not be loaded.
    pub fn surely_has_directive(&self, id: RegistrationId) -> bool {
        !self.replay.borrowed.contains(&id)
    }

    /// Whether something beside the doubt itself suggests that the app gets this name from the doubt's source.
    pub fn seems_to_get(&self, name: Ustr, doubt: &Doubt) -> bool {
        let is_data = |opening: &Opening| opening.doubt == *doubt && matches!(opening.reach, Reach::Data);
        match doubt {
            Doubt::UnknownLocals => self.is_known_local(name) || self.workspace.clues.mentions().keys.contains(&name),
            Doubt::ComputedRegistration(pattern) => pattern.text != Name::ANY,
            _ => self.has_sign_of(name, doubt) || self.openings.iter().any(is_data),
        }
    }

    /// Whether the configuration says that it comes from outside.
    pub fn declares_directive(&self, name: Ustr) -> bool {
        self.workspace.declared_names.has(name)
    }

    /// Whether no code that we have not read is likely to register a directive of this name.
    pub fn lacks_directive(&self, name: Ustr, is_in_own_family: bool) -> bool {
        match self.service(&Recipe::Directive.key(name), Phase::Run) {
            _ if self.declares_directive(name) => false,
            Lookup::Missing(_) => is_in_own_family || !self.has_undescribed_module(),
            Lookup::Undecided(Doubt::UnreadModule(_) | Doubt::NoHost | Doubt::LibraryVersion(_)) => is_in_own_family,
            Lookup::Undecided(Doubt::UnreadScript(url)) => is_in_own_family && Contents::of(&url) != Contents::Anything,
            _ => false,
        }
    }
}
