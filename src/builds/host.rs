//! The evaluator's host for build settings: packages are tools, known by their names.

use std::collections::VecDeque;

use ustr::Ustr;

use super::minifiers::Minifier;
use super::settings::{Kind, Settings};
use super::streams::Stream;
use crate::apps::Builds;
use crate::eval::{Call, Event, Handle, Held, Host, ObjectId, Outcome, Value};
use crate::sources::{FileId, Loc};
use crate::syntax::{NodeId, Script};

pub type Machine<'p> = crate::eval::Machine<'p, Tools>;

pub struct Tools {
    pub settings: Settings,
    pub builds: Builds,
    pub minifiers: Vec<Minifier>,
    /// The functions that tools were given, and will call.
    pub tasks: VecDeque<Value>,
    /// Grunt's configuration by key; a later entry wins.
    pub grunt_config: Vec<(Ustr, Value)>,
    /// By `Handle`.
    things: Vec<Thing>,
}

#[derive(Clone)]
pub enum Thing {
    /// A package or a part of one, such as `grunt.file`, in lower case and without `gulp-` and dashes.
    Tool(Ustr),
    /// What a call of a tool gave: a plugin, or a step for a stream.
    Made(Ustr, Vec<Value>),
    Stream(Stream),
}

/// The object of gulp-load-plugins.
pub const PLUGINS: &str = "loadplugins()";
/// The tools that code gets without importing them, each with the name that it goes by.
const GIVEN: [(&str, &str); 7] = [
    ("gulp", "gulp"),
    ("grunt", "grunt"),
    ("$", PLUGINS),
    ("plugins", PLUGINS),
    ("mix", "laravelmix"),
    ("process", "process"),
    ("URL", "url.url"),
];
const NAMESPACES: [&str; 5] = ["grunt.file", "grunt.config", "grunt.task", "webpack.optimize", "connect.server"];

fn given(name: &str) -> Option<Handle> {
    GIVEN.iter().position(|(known, _)| *known == name).map(|index| Handle(index as u32))
}

/// `gulp-ng-annotate` and `ngAnnotate` are both `ngannotate`.
fn tool_name(written: &str) -> String {
    let bare = written.trim_start_matches("node:").trim_start_matches("gulp-");
    bare.chars().filter(char::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase()).collect()
}

impl Tools {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            builds: Builds::default(),
            minifiers: Vec::new(),
            tasks: VecDeque::new(),
            grunt_config: Vec::new(),
            things: GIVEN.iter().map(|(_, tool)| Thing::Tool((*tool).into())).collect(),
        }
    }

    pub fn add(&mut self, thing: Thing) -> Value {
        // What a tool gives may be an option from the command line, so it must not count as true.
        let method = matches!(thing, Thing::Made(..)).then(Ustr::default);
        self.things.push(thing);
        Value::Hosted(Handle(self.things.len() as u32 - 1), method)
    }

    pub fn thing(&self, value: Value) -> Option<&Thing> {
        match value {
            Value::Hosted(handle, method) if method.is_none_or(|method| method.is_empty()) => {
                self.things.get(handle.0 as usize)
            }
            _ => None,
        }
    }

    pub fn thing_mut(&mut self, Handle(index): Handle) -> &mut Thing {
        &mut self.things[index as usize]
    }
}

impl Host for Tools {
    fn global(name: &str) -> Option<Handle> {
        given(name).filter(|_| matches!(name, "process" | "URL" | "gulp" | "grunt"))
    }

    fn type_of(_: Handle) -> Option<&'static str> {
        None
    }

    fn parameter(_: &mut Machine, _: ObjectId, _: usize, name: Ustr) -> Option<Value> {
        given(&name).map(|handle| Value::Hosted(handle, None))
    }

    fn member(machine: &mut Machine, handle: Handle, key: Ustr) -> Value {
        let Thing::Tool(tool) = *machine.host.thing_mut(handle) else { return Value::Hosted(handle, Some(key)) };
        let path = format!("{tool}.{key}");
        match (tool.as_str(), key.as_str()) {
            (_, "default") | ("path", "posix") => Value::Hosted(handle, None),
            (_, "call" | "apply" | "bind") => machine.modelled_member(Value::Hosted(handle, Some(key)), key),
            ("path", "sep") => Value::text("/"),
            (PLUGINS, _) => machine.host.add(Thing::Tool(tool_name(&key).into())),
            _ if NAMESPACES.contains(&path.as_str()) => machine.host.add(Thing::Tool(path.into())),
            _ => Value::Hosted(handle, Some(key)),
        }
    }

    fn set_member(_: &mut Machine, _: Handle, _: Ustr, _: Held) {}

    fn call(machine: &mut Machine, handle: Handle, method: &str, call: Call) -> Outcome {
        Ok(match machine.host.thing_mut(handle).clone() {
            Thing::Tool(tool) => machine.call_tool(&tool, &method.to_lowercase(), call),
            Thing::Stream(stream) => machine.call_stream(handle, stream, method, call),
            Thing::Made(..) => Value::Unknown,
        })
    }

    fn construct(machine: &mut Machine, callee: Value, call: Call) -> Outcome {
        machine.call(callee, call)
    }

    fn call_unknown_method(machine: &mut Machine, _: Value, method: Ustr, call: Call) -> Value {
        match method.as_str() {
            "on" | "once" => call.this,
            "set" if machine.host.settings.kind == Kind::Karma && call.args.len() == 1 => {
                machine.read_karma_options(call.arg(0).value);
                Value::Undefined
            }
            "pipe" => machine.pipe(Stream::unknown(), call.arg(0).value),
            _ => machine.call_unknown(Value::Unknown, call),
        }
    }

    fn object_member(_: &mut Machine, _: u32, _: Ustr) -> Option<Value> {
        None
    }

    fn set_object_member(_: &mut Machine, _: u32, _: Ustr, _: Held) -> bool {
        false
    }

    fn build(_: &mut Machine, _: Ustr) -> Value {
        Value::Unknown
    }

    fn load_package(_: &mut Machine, _: FileId, _: Ustr, _: Ustr) -> Option<FileId> {
        None
    }

    fn package_member(_: &mut Machine, _: Ustr, _: Ustr) -> Value {
        Value::Unknown
    }

    fn unread_package(machine: &mut Machine, _: Ustr, source: Ustr) -> Value {
        machine.host.add(Thing::Tool(tool_name(&source).into()))
    }

    fn data(machine: &mut Machine, file: FileId) -> Value {
        machine.read_json(file)
    }

    fn free_name(machine: &mut Machine, name: Ustr) -> Value {
        let source = machine.project.sources.get(machine.here.file);
        match name.as_str() {
            "__dirname" => super::node::path_value(source.folder()),
            "__filename" => super::node::path_value(&source.file.path),
            _ => Value::Unknown,
        }
    }

    /// Grunt's `<%= a %>` passes for markup.
    fn markup(machine: &mut Machine, at: Loc) -> Value {
        let sources = machine.project.sources;
        Value::text(sources.text(sources.name_place(at)))
    }

    fn observe(_: &mut Machine, _: Event) {}

    fn at_top_level<'p>(machine: &mut Machine<'p>, run: impl FnOnce(&mut Machine<'p>)) {
        run(machine)
    }

    fn recorded(&self) -> usize {
        self.builds.bundles.len()
    }

    fn calls_itself(&self, _: ObjectId) -> bool {
        false
    }

    fn is_telling_word(_: Ustr) -> bool {
        true
    }

    fn is_telling_value(&self, _: Value) -> bool {
        true
    }

    fn is_telling_call(_: &Script, _: NodeId, _: &[NodeId]) -> bool {
        true
    }

    fn is_telling_key(_: Ustr) -> bool {
        true
    }
}
