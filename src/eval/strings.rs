//! The methods of strings and regular expressions that code uses to make names.

use regex::Regex;

use super::arrays::slice_range;
use super::calls::Call;
use super::host::Host;
use super::machine::Machine;
use super::value::Value;

/// A JavaScript literal, where its syntax is also ours.
pub fn compile_regex(literal: &str) -> Option<Regex> {
    let (pattern, flags) = literal.strip_prefix('/')?.rsplit_once('/')?;
    regex::RegexBuilder::new(pattern).case_insensitive(flags.contains('i')).size_limit(1 << 20).build().ok()
}

impl<H: Host> Machine<'_, H> {
    pub fn call_string(&mut self, target: Value, method: &str, call: Call) -> Value {
        self.string_result(target, method, call).unwrap_or_else(|| self.call_unknown(Value::Unknown, call))
    }

    fn regex(&mut self, value: Value) -> Option<Regex> {
        const COST: usize = 20;
        let Value::Regex(literal) = value else { return None };
        // Compiling is slow, and only wiring code earns it.
        if !self.task.is_thorough || !self.spend(COST) {
            return None;
        }
        self.loader.regexes.entry(literal).or_insert_with(|| compile_regex(&literal)).clone()
    }

    fn string_result(&mut self, target: Value, method: &str, call: Call) -> Option<Value> {
        let (first, second) = (call.arg(0).value, call.arg(1).value);
        match (target, method) {
            (Value::Markup(_), "trim") | (Value::Str(..), "toString") => return Some(target),
            (Value::Regex(_), "test") => {
                let text = first.exact()?;
                return Some(Value::Bool(self.regex(target)?.is_match(&text)));
            }
            (Value::Str(..) | Value::Markup(_), "concat") => {
                let parts: Vec<_> = [target].into_iter().chain(call.args.iter().map(|arg| arg.value)).collect();
                return Some(self.concat(&parts, call.at));
            }
            _ => {}
        }
        let text = target.exact().filter(|text| text.is_ascii())?.as_str();
        Some(match (method, first, second) {
            ("toUpperCase", ..) => Value::text(&text.to_uppercase()),
            ("toLowerCase", ..) => Value::text(&text.to_lowercase()),
            ("trim", ..) => Value::text(text.trim()),
            ("charAt", Value::Number(index @ 0..), _) => {
                Value::text(text.get(index as usize..=index as usize).unwrap_or(""))
            }
            ("substr", Value::Number(start @ 0..), Value::Number(count @ 0..)) => {
                Value::text(&text[slice_range(text.len(), first, Value::Number(start.checked_add(count)?))?])
            }
            ("slice" | "substr", ..) | ("substring", Value::Number(0..), Value::Number(0..) | Value::Undefined) => {
                Value::text(&text[slice_range(text.len(), first, second)?])
            }
            ("startsWith", _, Value::Undefined) => Value::Bool(text.starts_with(first.exact()?.as_str())),
            ("endsWith", _, Value::Undefined) => Value::Bool(text.ends_with(first.exact()?.as_str())),
            ("includes", _, Value::Undefined) => Value::Bool(text.contains(first.exact()?.as_str())),
            ("indexOf", _, Value::Undefined) => {
                Value::Number(text.find(first.exact()?.as_str()).map_or(-1, |at| at as i32))
            }
            ("lastIndexOf", _, Value::Undefined) => {
                Value::Number(text.rfind(first.exact()?.as_str()).map_or(-1, |at| at as i32))
            }
            ("split", _, Value::Undefined) => {
                let separator = first.exact().filter(|separator| !separator.is_empty())?;
                let parts = text.split(separator.as_str()).map(|part| Value::text(part).at(call.at)).collect();
                self.array_of(parts, call.at)
            }
            ("replace", Value::Regex(literal), _) => {
                let replacement = second.exact().filter(|replacement| !replacement.contains('$'))?;
                let limit = usize::from(!literal.rsplit('/').next()?.contains('g'));
                Value::text(&self.regex(first)?.replacen(text, limit, replacement.as_str()))
            }
            ("replace", ..) => Value::text(&text.replacen(first.exact()?.as_str(), &second.exact()?, 1)),
            _ => return None,
        })
    }
}
