//! The product's promises, a module for each, through the built CLAP.

#[path = "../common/mod.rs"]
mod common;

mod clean;
mod fair;
mod flat;
mod no_clicks;
mod on_the_beat;
mod on_time;
mod real_time;
mod remembers;
mod repeatable;
mod sample_accurate;
mod transparent;
mod true_to_the_paper;
mod unbreakable;
mod with_patterns;
