//! Calls the Decaf functions from Rust.

use primes::{is_prime, primes_below};

const LIMIT: i32 = 10_000;

fn main() {
    let last = (2..LIMIT).rfind(|&n| is_prime(n)).expect("2 is prime");
    println!("There are {} primes below {LIMIT}, and the last is {last}.", primes_below(LIMIT));
}
