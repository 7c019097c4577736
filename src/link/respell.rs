//! Carries a program over an edit within a word, without evaluating it again.
//!
//! The injected names are those now written. All else stays as last evaluated, so the result is provisional.

use std::sync::Arc;

use ustr::Ustr;

use super::angular::is_api;
use super::eval::is_wiring_word;
use super::{InjectableId, Name, Program};
use crate::sources::FileId;
use crate::syntax::{Loc, NodeId, Script};

pub struct Respelled {
    pub program: Arc<Program>,
    /// Those with a new token.
    pub injectables: Vec<InjectableId>,
}

/// `None` if the edit is likely to change what the code wires.
pub fn respell(programs: &[Arc<Program>], file: FileId, old: &Script, new: &Script) -> Option<Vec<Respelled>> {
    let mut all: Vec<_> =
        programs.iter().map(|program| Respelled { program: program.clone(), injectables: Vec::new() }).collect();
    for node in new.respelled_since(old)? {
        let mut is_token = false;
        if let Some((before, after)) = old.word(node).zip(new.word(node)) {
            let at = Some(Loc { file, node });
            for respelled in &mut all {
                is_token |= respelled.replace_token(Name { text: before, at, literal: at }, after)?;
            }
        }
        if !is_token && (is_near_wiring(old, node) || is_near_wiring(new, node)) {
            return None;
        }
    }
    Some(all)
}

impl Respelled {
    /// Whether any injectable has the token. `None` if that one is more than a name to look up.
    fn replace_token(&mut self, token: Name, text: Ustr) -> Option<bool> {
        let injectables = self.program.injectables.iter().zip((0..).map(InjectableId));
        let holders: Vec<_> = injectables.filter(|(it, _)| it.tokens.contains(&token)).map(|(_, id)| id).collect();
        for &id in &holders {
            let injectable = &mut Arc::make_mut(&mut self.program)[id];
            if injectable.is_for_tests || is_special(token.text) || is_special(text) {
                return None;
            }
            injectable.tokens.iter_mut().filter(|it| **it == token).for_each(|it| it.text = text);
        }
        self.injectables.extend(&holders);
        Some(!holders.is_empty())
    }
}

fn is_special(token: Ustr) -> bool {
    is_api(&token) || Name::is_dialog_instance(&token)
}

fn is_near_wiring(script: &Script, node: NodeId) -> bool {
    script.function_around(node).is_none_or(|function| {
        let mut words = (function.first_node.0..function.node.0).filter_map(|node| script.word(NodeId(node)));
        words.any(|word| is_wiring_word(word) || is_special(word))
    })
}
