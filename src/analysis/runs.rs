//! Evaluates each set of scripts once, and again only after an edit to something that it read.

use dashmap::DashSet;

use crate::angular::{in_any_order, in_order};
use crate::apps::{Group, Plan, Project};
use crate::model::{Program, Start};
use crate::sources::{Edits, Memos};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Scripts {
    InOrder(Plan, Vec<Start>),
    InAnyOrder(Group),
}

/// It holds for one `Survey`, and for those that come from that one.
#[derive(Default)]
pub struct Runs {
    programs: Memos<Scripts, Option<Program>>,
    asked: DashSet<Scripts>,
}

impl Runs {
    pub fn after(&self, edits: &Edits) -> Self {
        let programs = self.programs.after(edits);
        programs.retain(|scripts| self.asked.contains(scripts));
        Self { programs, asked: DashSet::new() }
    }

    pub fn in_order(&self, project: &Project, plan: &Plan, starts: Vec<Start>) -> Option<Program> {
        self.run(project, Scripts::InOrder(plan.clone(), starts))
    }

    pub fn in_any_order(&self, project: &Project, group: &Group) -> Option<Program> {
        self.run(project, Scripts::InAnyOrder(group.clone()))
    }

    fn run(&self, project: &Project, scripts: Scripts) -> Option<Program> {
        let program = self.programs.get(project.sources, &scripts, |sources| match &scripts {
            Scripts::InOrder(plan, starts) => in_order(&project.through(sources), plan, starts.clone()),
            Scripts::InAnyOrder(group) => in_any_order(&project.through(sources), &group.files, group.starts.clone()),
        });
        self.asked.insert(scripts);
        program
    }
}
