//! What every checker is made of: scopes, structured control flow, run-time checks, and the worker that takes bodies
//! to IR.

pub mod control_flow;
pub mod sanitizer;
pub mod scopes;
pub mod worker;
