//! Requests past a documented limit are refused, long-expired data is deleted, and no tenant can
//! stall the others.

mod connections;
mod cost;
mod growth;
mod held_back;
mod metered;
mod passwords;
mod scim;
mod turns;
