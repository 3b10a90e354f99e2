//! The grammar of Oat.

mod expressions;
mod items;
mod statements;
mod types;
