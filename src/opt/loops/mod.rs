//! The passes that transform loops.

pub mod address_modes;
pub mod border_peeling;
pub mod final_values;
pub mod full_unrolling;
pub mod idioms;
pub mod index_set_splitting;
pub mod interchange;
pub mod invariant_code_motion;
pub mod invariant_division;
pub mod invariant_loops;
pub mod linear_recurrences;
pub mod partial_unrolling;
pub mod predictive_commoning;
pub mod scalar_promotion;
pub mod strength_reduction;
pub mod unswitching;
pub mod versioning;
