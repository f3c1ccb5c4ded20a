//! Requests past a documented limit are refused, and long-expired data is deleted.

mod connections;
mod growth;
