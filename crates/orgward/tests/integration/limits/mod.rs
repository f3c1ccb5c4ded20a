//! What is past a stated limit is refused, and what has long expired goes away.

mod connections;
mod growth;
