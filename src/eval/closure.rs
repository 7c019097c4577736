//! The Closure Library's modules: `goog.module`, `goog.provide` and `goog.require`.

use super::calls::Call;
use super::host::Host;
use super::machine::{Machine, Outcome};
use super::value::Value;
use crate::apps::Resolved;

impl<H: Host> Machine<'_, H> {
    pub fn call_closure_library(&mut self, method: &str, call: Call) -> Outcome {
        let (file, first) = (self.here.file, call.arg(0));
        Ok(match (method, first.value.exact()) {
            ("module", Some(_)) => self.commonjs_exports(file),
            ("provide", Some(name)) => name.split('.').fold(Value::Object(self.window), |outer, part| {
                let Some(outer) = outer.object() else { return Value::Unknown };
                self.heap[outer].own(part.into()).map(|known| known.held.value).unwrap_or_else(|| {
                    let inner = Value::Object(self.new_object(first.at));
                    self.set(outer, part.into(), first.at, inner.at(first.at));
                    inner
                })
            }),
            ("require", Some(name)) => {
                let source = format!("goog:{name}").into();
                match self.project.resolve(file, source) {
                    // It has only provided a global.
                    Resolved::File(provider) if !self.script(provider).code.is_es_module => {
                        self.run_file(provider, false);
                        name.split('.').fold(Value::Object(self.window), |outer, part| self.get(outer, part.into()))
                    }
                    _ => self.required(file, source),
                }
            }
            ("scope", _) => self.call(first.value, Call { args: &[], ..call })?,
            _ => self.call_unknown(Value::Unknown, call),
        })
    }
}
