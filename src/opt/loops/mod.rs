//! The passes that transform loops.

pub mod address_modes;
pub mod full_unrolling;
pub mod invariant_code_motion;
pub mod partial_unrolling;
pub mod predictive_commoning;
pub mod scalar_promotion;
pub mod versioning;
