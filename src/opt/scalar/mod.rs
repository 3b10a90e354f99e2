//! The passes that do not care whether the code is in a loop.

pub mod dead_calls;
pub mod dead_stores;
pub mod div_rem_pairs;
pub mod heap_reuse;
pub mod if_conversion;
pub mod jump_threading;
pub mod like_terms;
pub mod range_propagation;
pub mod reassociate;
pub mod scalar_replacement;
pub mod short_circuit;
pub mod stack_allocation;
pub mod store_sinking;
pub mod unpin;
pub mod value_numbering;
