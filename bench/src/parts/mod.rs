//! One module for each thing that is measured.

pub mod audit;
pub mod batch;
pub mod checks;
pub mod flood;
pub mod import;
pub mod keys;
pub mod large_tenant;
pub mod million;
pub mod neighbors;
pub mod pages;
pub mod resources;
pub mod role_changes;
pub mod sign_ins;
