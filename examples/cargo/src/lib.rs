//! Prime numbers, computed in Decaf.

// SAFETY: these are the signatures in `primes.dcf`, whose functions touch no memory but their own frames.
unsafe extern "C" {
    /// Whether `n` is prime.
    pub safe fn is_prime(n: i32) -> bool;
    /// How many primes are less than `limit`.
    pub safe fn primes_below(limit: i32) -> i32;
}
