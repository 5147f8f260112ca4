//! Unrolling with leaps: finds traces in which few things happen, however long they are.

use super::Reachability;
use super::path::{MOST_LITERALS, Path};
use crate::answer::Claim;

pub async fn search(problem: Reachability<'_>) -> Option<Claim> {
    let witness = unroll(problem).await;
    if witness.is_some() || problem.system.products.is_empty() {
        return witness;
    }
    // The path had wrong values for its products.
    let mut pinned = problem.system.clone();
    pinned.pin_products();
    unroll(Reachability { system: &pinned, ..problem }).await
}

/// A leap can be cut in two, so a depth that is too great seldom does harm, and depths may be skipped.
async fn unroll(problem: Reachability<'_>) -> Option<Claim> {
    let (mut path, mut depth) = (Path::new(problem.system, problem.question.budget), 1);
    while depth * problem.system.size() <= MOST_LITERALS {
        path.extend_to(depth).await;
        if path.accepts(&[]).await == Some(true) {
            return path.witness(problem, 0..depth);
        }
        depth += 1 + depth / 5;
    }
    None
}
