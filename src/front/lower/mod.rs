//! What every checker is made of: scopes, structured control flow, and the worker that takes bodies to IR.

pub mod control_flow;
pub mod scopes;
pub mod worker;
