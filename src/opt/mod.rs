//! The optimiser of `-O2`: near-linear passes over the same IR, one a file.
//!
//! First the [`interprocedural`] passes see the whole program. From there functions are independent, and the
//! [`driver`] takes them through [`PASSES`] on any thread.

mod analysis;
mod driver;
mod interprocedural;
mod loops;
mod pass;
mod rewrite;
mod scalar;

use self::driver::clean_up;
pub use self::driver::{check_last_pass, optimize};
use self::loops::*;
use self::pass::Pass;
use self::scalar::*;

const PASSES: &[Pass] = &[
    Pass::new("jump-threading", jump_threading::run).alias("thread").leaves_no_redundancy(),
    Pass::new("jump-threading-again", jump_threading::run)
        .alias("thread-again")
        .leaves_no_redundancy()
        .if_previous_changed(),
    Pass::new("unroll", full_unrolling::run),
    Pass::new("unroll-outer", full_unrolling::run),
    Pass::new("sroa", scalar_replacement::run).alias("scalars"),
    Pass::new("stack-allocation", stack_allocation::run),
    Pass::new("heap-reuse", heap_reuse::run).leaves_no_redundancy(),
    Pass::new("reassociate", reassociate::run),
    Pass::new("licm", invariant_code_motion::run).alias("hoist").leaves_no_redundancy(),
    Pass::new("ranges", range_propagation::run).leaves_no_redundancy(),
    Pass::new("versioning", versioning::run).alias("version"),
    Pass::new("promotion", scalar_promotion::run).alias("promote"),
    Pass::new("dse", dead_stores::run).alias("dead-stores").leaves_no_redundancy(),
    Pass::new("if-conversion", if_conversion::run).alias("select"),
    Pass::new("if-conversion-outer", if_conversion::run).alias("select-outer"),
    Pass::new("predictive-commoning", predictive_commoning::run).alias("carry").leaves_no_redundancy(),
    Pass::new("partial-unroll", partial_unrolling::run).alias("widen"),
    Pass::new("reassociate-again", reassociate::run).if_previous_changed(),
    Pass::new("ranges-again", range_propagation::run).leaves_no_redundancy().if_previous_changed(),
    Pass::new("address-modes", address_modes::run).alias("addresses").leaves_no_redundancy(),
    Pass::new("div-rem-pairs", div_rem_pairs::run).alias("divisions"),
    Pass::new("unpin", unpin::run).required(),
];

#[cfg(test)]
mod tests {
    use super::PASSES;

    /// A pass, one that must come later, and why.
    const ORDER: &[(&str, &str, &str)] = &[
        ("unroll", "sroa", "unrolling makes indices constant"),
        ("sroa", "stack-allocation", "values are better than frame memory"),
        ("stack-allocation", "heap-reuse", "a loop that no longer allocates needs no release"),
        ("heap-reuse", "promotion", "references are followed only through plain loads, stores and phis"),
        ("reassociate", "licm", "regrouping sets the invariant part of a sum apart"),
        ("licm", "ranges", "a load that has lost its check is harder to move"),
        ("ranges", "versioning", "no loop should be copied for checks that can simply be dropped"),
        ("versioning", "promotion", "promotion wants loops without checks"),
        ("if-conversion", "predictive-commoning", "commoning wants stores that run in every iteration"),
        ("if-conversion", "partial-unroll", "only a loop of one block is unrolled"),
        ("partial-unroll", "reassociate-again", "the unrolled iterations share their indices"),
        ("address-modes", "unpin", "nothing may move once the pins are gone"),
    ];

    #[test]
    fn passes_are_in_the_order_that_they_need() {
        let position = |name| PASSES.iter().position(|pass| pass.name == name).expect("a constraint names passes");
        for &(earlier, later, reason) in ORDER {
            assert!(position(earlier) < position(later), "{earlier} must come before {later}: {reason}");
        }
    }

    #[test]
    fn no_name_is_used_twice() {
        let mut names: Vec<_> = PASSES.iter().flat_map(|pass| [Some(pass.name), pass.alias]).flatten().collect();
        names.sort_unstable();
        assert_eq!(names.windows(2).find(|pair| pair[0] == pair[1]), None);
    }
}
