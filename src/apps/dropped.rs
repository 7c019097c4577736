//! Finds the scripts that a page no longer lists, where it may also load scripts in ways that we cannot follow.

use rustc_hash::FxHashSet;
use ustr::UstrSet;

use super::strays::MANY_SCRIPTS;
use super::{PagePlan, Project};
use crate::model::Name;
use crate::sources::{Derived, FileId, Role, Source};
use crate::syntax::Node;

/// The scripts beside those that one of the `open` pages lists tag by tag, whose names no tag, loader or build spells.
pub fn dropped_scripts(project: &Project, open: &[&PagePlan]) -> FxHashSet<FileId> {
    let sources = project.sources;
    let names_in = |file: FileId| sources.get(file).derived::<ScriptNames>();
    let may_load_any = |page: &&PagePlan| page.plan.adds_sources || page.plan.has_entry;
    let listing = open.iter().filter(|page| page.names_sources && page.own_scripts(project).count() >= MANY_SCRIPTS);
    let folders: FxHashSet<_> =
        listing.flat_map(|page| page.own_scripts(project)).map(|it| sources.entry(it).folder()).collect();
    if folders.is_empty() || open.iter().any(may_load_any) {
        return FxHashSet::default();
    }
    let own = || sources.listed_where(|it| it.role == Role::Source);
    let named: UstrSet = own().flat_map(|file| &names_in(file).spelled).copied().collect();
    let patterns: Vec<_> =
        open.iter().flat_map(|page| page.own_scripts(project)).flat_map(|it| &names_in(it).patterns).collect();
    let is_dropped = |&file: &FileId| {
        let entry = sources.entry(file);
        entry.name().ends_with(".js")
            && folders.contains(entry.folder())
            && !named.contains(&entry.name().to_lowercase().as_str().into())
            && !patterns.iter().any(|pattern| pattern.may_be(&format!("/{}", entry.relative)))
            && project.outline(file).speaks_angular
            && project.outline(file).is_classic
    };
    let listed: FxHashSet<_> = open.iter().flat_map(|page| page.plan.files()).collect();
    own().filter(is_dropped).filter(|file| !listed.contains(file)).collect()
}

#[derive(Default)]
struct ScriptNames {
    /// File names in lower case, from strings and from markup outside its comments.
    spelled: UstrSet,
    /// For each URL of a script that it computes: the paths that end in its last folder and its name.
    patterns: Vec<Name>,
}

impl Derived for ScriptNames {
    fn derive(source: &Source) -> Self {
        let (text, mut names) = (&*source.file.text, Self::default());
        let comments = source.html().map_or(&[][..], |html| &html.document.comments);
        for (at, _) in text.match_indices(".js") {
            let (before, after) = (&text[..at], &text[at + ".js".len()..]);
            let ends_a_url =
                after.starts_with(['\'', '"', '`', '?', '>']) || !source.is_script() && !after.starts_with("on");
            let next_comment = comments.get(comments.partition_point(|it| (it.span.end as usize) <= at));
            // Old pages load scripts from conditional comments.
            let is_in_comment =
                next_comment.is_some_and(|it| it.span.touches(at as u32) && !text[it.span.range()].starts_with("[if"));
            if ends_a_url && !is_in_comment {
                let stem =
                    before.rsplit(|it: char| !it.is_alphanumeric() && !"._-".contains(it)).next().unwrap_or_default();
                names.spelled.insert(format!("{}.js", stem.to_lowercase()).as_str().into());
            }
        }
        let script = source.script();
        for (_, node) in script.nodes() {
            let url: String = match node {
                Node::Concat(parts) => {
                    script[parts].iter().map(|&it| script.key(it).map_or(Name::ANY, |it| it.as_str())).collect()
                }
                // A placeholder or a glob.
                Node::Str(url)
                    if url.ends_with(".js")
                        && let Some((start, _)) = url.split_once(['{', '%', '*']) =>
                {
                    format!("{start}{}.js", Name::ANY)
                }
                _ => continue,
            };
            if let Some(path) = url.split('?').next().filter(|path| path.ends_with(".js")) {
                let ending = &path[path.rmatch_indices('/').nth(1).map_or(0, |(at, _)| at)..];
                names.patterns.push(Name::built_in(&format!("{}{}", Name::ANY, ending.trim_start_matches(['.', '/']))));
            }
        }
        names
    }
}
