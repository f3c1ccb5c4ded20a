#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod chain;
mod evaluator;
mod membership;
mod model;
mod presets;
mod resource_types;
mod resources;
