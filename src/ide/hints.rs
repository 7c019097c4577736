//! Inlay hints: the token after a parameter that has another name.

use super::Snapshot;
use crate::injector::InjectionKind;
use crate::sources::FileId;

/// The offset after each such parameter, and its token.
pub fn hints(snapshot: &Snapshot, file: FileId) -> Vec<(u32, String)> {
    let script = snapshot.script(file);
    let injections = snapshot.index().entries(file).iter().filter_map(|entry| entry.injection(snapshot.apps()));
    let hints = injections.filter_map(|(app, injection)| {
        let InjectionKind::Parameter(position) = injection.kind else { return None };
        let function = app.program[injection.injectable?].function.filter(|function| function.file == file)?;
        let var = &script[script[function.id].params.get(position as usize)?.var?];
        let differs =
            injection.token.is_exact() && var.name.trim_matches('_') != injection.token.text.trim_matches('_');
        differs.then(|| (script.span(var.declaration).end, injection.token.to_string()))
    });
    let mut hints: Vec<_> = hints.collect();
    hints.sort_unstable();
    hints.dedup();
    hints
}
