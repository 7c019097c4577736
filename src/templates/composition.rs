//! Which templates Pug renders into another: included files, layouts, blocks and mixins.

use rustc_hash::FxHashSet;

use super::TemplateId;
use super::files::Files;
use crate::apps::normalize;
use crate::sources::{FileId, Sources};
use crate::syntax::html::Composition;

impl Files {
    /// What is rendered at a composition in the file `from`.
    pub fn composed(&self, sources: &Sources, from: FileId, composition: Composition) -> Vec<TemplateId> {
        let name = match composition {
            Composition::Includes(path) => {
                let markup = self.included(sources, from, &path).and_then(|file| self.of_html(file));
                return Vec::from_iter(markup.map(|markup| markup.template(0)));
            }
            Composition::Shows(name) => name,
            Composition::Fills(_) => return Vec::new(),
        };
        let all = self.fillings.get(&name).map_or(&[][..], Vec::as_slice);
        let own = self.rendered_with(sources, from);
        let is_linked = |id: &TemplateId| {
            own.contains(&id.file) && name.starts_with('+') || self.rendered_with(sources, id.file).contains(&from)
        };
        let linked: Vec<_> = all.iter().copied().filter(is_linked).collect();
        // A third file may include both the one that defines a mixin and the one that calls it.
        if linked.is_empty() && name.starts_with('+') { all.to_vec() } else { linked }
    }

    fn included(&self, sources: &Sources, from: FileId, path: &str) -> Option<FileId> {
        let entry = sources.entry(from);
        let own_ending = entry.name().rsplit('.').next().unwrap_or_default();
        // A path that starts with `/` starts at the folder that the server names, which lies somewhere above.
        let folders = entry.folder().ancestors().take(if path.starts_with('/') { usize::MAX } else { 1 });
        let names = [format!("{path}.{own_ending}"), path.to_owned()];
        let mut paths = folders.flat_map(|folder| names.iter().map(|it| folder.join(it.trim_start_matches('/'))));
        paths.find_map(|path| sources.listed_id(&normalize(&path)))
    }

    /// The file, with all that it extends and includes.
    fn rendered_with(&self, sources: &Sources, file: FileId) -> FxHashSet<FileId> {
        let (mut found, mut pending) = (FxHashSet::from_iter([file]), vec![file]);
        while let Some(file) = pending.pop() {
            for (_, composition) in self.of_html(file).iter().flat_map(|markup| &markup.document.compositions) {
                if let Composition::Includes(path) = composition {
                    pending.extend(self.included(sources, file, path).filter(|&it| found.insert(it)));
                }
            }
        }
        found
    }
}
