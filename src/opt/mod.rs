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
mod vectorize;

use self::driver::clean_up;
pub use self::driver::{check_last_pass, optimize};
use self::loops::*;
use self::pass::Pass;
use self::scalar::*;

const PASSES: &[Pass] = &[
    Pass::new("dead-calls", dead_calls::run).without_clean_up(),
    Pass::new("short-circuit", short_circuit::run).without_clean_up(),
    Pass::new("jump-threading", jump_threading::run).aliases(&["thread", "thread-again"]).without_clean_up().repeats(1),
    Pass::on_loops("unroll", full_unrolling::run).aliases(&["unroll-outer"]).repeats(2),
    Pass::new("sroa", scalar_replacement::run).aliases(&["scalars"]),
    Pass::new("stack-allocation", stack_allocation::run),
    Pass::new("heap-reuse", heap_reuse::run).without_clean_up(),
    Pass::new("like-terms", like_terms::run),
    Pass::on_loops("reassociate", reassociate::run),
    Pass::on_loops("licm", invariant_code_motion::run).aliases(&["hoist"]).without_clean_up(),
    Pass::new("ranges", range_propagation::run).without_clean_up(),
    Pass::on_loops("promotion", scalar_promotion::run),
    Pass::on_loops("unswitch", unswitching::run).returns_to("licm", 6),
    Pass::new("if-conversion", if_conversion::run).repeats(2),
    Pass::on_loops("final-values", final_values::run).returns_to("licm", 8),
    Pass::on_loops("invariant-loops", invariant_loops::run).returns_to("licm", 4),
    Pass::new("dse", dead_stores::run).aliases(&["dead-stores"]).without_clean_up(),
    Pass::on_loops("interchange", interchange::run).returns_to("reassociate", 2),
    Pass::on_loops("peel", border_peeling::run),
    Pass::on_loops("vectorize-outer", vectorize::outer_loops),
    Pass::on_loops("versioning", versioning::run).aliases(&["version"]),
    Pass::on_loops("promotion-again", scalar_promotion::run).aliases(&["promote"]).if_changed_from("versioning"),
    Pass::on_loops("ranges-again", range_propagation::run).without_clean_up().if_changed_from("interchange"),
    Pass::new("store-sinking", store_sinking::run).repeats(1),
    Pass::new("if-conversion-again", if_conversion::run)
        .aliases(&["select", "select-outer"])
        .if_changed_from("dse")
        .repeats(2),
    Pass::on_loops("final-values-again", final_values::run).if_changed_from("dse"),
    Pass::on_loops("index-set-splitting", index_set_splitting::run),
    Pass::new("select-chains", short_circuit::run_on_selects).without_clean_up(),
    Pass::on_loops("idioms", idioms::run).without_clean_up(),
    Pass::on_loops("linear-recurrences", linear_recurrences::run).without_clean_up(),
    Pass::on_loops("vectorize", vectorize::inner_loops).without_clean_up(),
    Pass::on_loops("invariant-division", invariant_division::run).without_clean_up(),
    Pass::on_loops("predictive-commoning", predictive_commoning::run).aliases(&["carry"]).without_clean_up(),
    Pass::on_loops("partial-unroll", partial_unrolling::run)
        .aliases(&["widen", "reassociate-again"])
        .without_clean_up(),
    Pass::on_loops("strength-reduction", strength_reduction::run).without_clean_up(),
    Pass::new("address-modes", address_modes::run).aliases(&["addresses"]).without_clean_up(),
    Pass::new("div-rem-pairs", div_rem_pairs::run).aliases(&["divisions"]).without_clean_up(),
    Pass::new("gvn", value_numbering::run).without_clean_up().if_changed_from("idioms"),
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
        ("licm", "unswitch", "a test is invariant only once its operands have left the loop"),
        ("promotion", "final-values", "a sum that is kept in memory has no closed form"),
        ("if-conversion", "final-values", "a gain under a condition has a closed form only as a select"),
        ("unswitch", "invariant-loops", "a loop behind a guard is not sure to run"),
        ("unswitch", "interchange", "a guard keeps a nest from being perfect"),
        ("interchange", "versioning", "two copies of the inner loop keep a nest from being perfect"),
        ("interchange", "vectorize-outer", "a walk along rows is better than one down wide columns"),
        ("vectorize-outer", "versioning", "all lanes must run one inner loop, not one of two"),
        ("versioning", "vectorize", "a check in a vector loop is made again in each step"),
        ("index-set-splitting", "vectorize", "a store that may change an invariant load is a dependence"),
        ("idioms", "vectorize", "the runtime fills and copies long arrays faster"),
        ("vectorize", "invariant-division", "vectors have no high product of 64 bits"),
        ("peel", "versioning", "an index that a border keeps valid is valid throughout the middle"),
        ("ranges", "versioning", "no loop should be copied for checks that can simply be dropped"),
        ("versioning", "promotion-again", "an element is promoted only if no check comes before its first load"),
        ("versioning", "store-sinking", "each arm has a check of its own"),
        ("store-sinking", "if-conversion-again", "an arm with a store cannot run on both paths"),
        ("store-sinking", "predictive-commoning", "commoning wants stores that run in every iteration"),
        ("predictive-commoning", "strength-reduction", "two pointers into one array look like two arrays"),
        ("if-conversion-again", "partial-unroll", "only a loop of one block is unrolled"),
        ("partial-unroll", "strength-reduction", "the unrolled iterations share their pointers"),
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
    fn a_pass_names_only_earlier_ones() {
        for (at, pass) in PASSES.iter().enumerate() {
            for name in pass.needs_change_from.into_iter().chain([pass.returns_to]) {
                assert!(PASSES[..=at].iter().any(|earlier| earlier.name == name), "{} names {name}", pass.name);
            }
        }
    }

    #[test]
    fn no_name_is_used_twice() {
        let mut names: Vec<_> = PASSES.iter().flat_map(|pass| pass.aliases.iter().chain([&pass.name])).collect();
        names.sort_unstable();
        assert_eq!(names.windows(2).find(|pair| pair[0] == pair[1]), None);
    }
}
