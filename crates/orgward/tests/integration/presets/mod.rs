//! Each preset as the kind of product that it is for, and the model's options that the presets use.

mod checks;
mod defaults;
mod demos;
mod gateway_keys;
mod levels;
mod own_role;
mod plan_changes;
mod project_api;
mod project_keys;
mod scenarios;
mod unused_tenant;
mod waiting_invitation;
