//! Tests that drive the real binary.

mod analysis;
mod annotating;
mod base;
mod baseline;
mod blind_spots;
mod client;
mod configuration;
mod discovery;
mod encodings;
mod fix_command;
mod graph;
mod init;
mod layers;
mod output;
mod paths;
mod plan;
mod robustness;
mod roots;
mod rule_pages;
mod rules;
mod server;

mod support;
mod template_features;
mod templates;
mod unused;
mod why;
