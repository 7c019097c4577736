//! Tests that drive the real binary.
#![allow(dead_code)]

mod baseline;
mod configuration;
mod discovery;
mod encodings;
mod fix_command;
mod graph;
mod output;
mod roots;
mod support;
mod why;
