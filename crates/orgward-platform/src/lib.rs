//! The infrastructure that every feature uses: errors, the database, the clock, keys and the audit
//! store.

pub mod audit;
pub mod brand;
pub mod clock;
pub mod data_dir;
pub mod db;
pub mod dns;
pub mod download;
pub mod error;
pub mod fields;
pub mod keyring;
pub mod limits;
pub mod mail;
pub mod message;
pub mod meter;
pub mod metrics;
pub mod outbound;
pub mod paging;
pub mod passwords;
pub mod problem;
pub mod secret;
pub mod tls;
pub mod tokens;
pub mod turns;
