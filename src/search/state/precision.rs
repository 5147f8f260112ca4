//! How near a weaker system comes to its formula. It is brought nearer each time that it has a path which is no trace.

use super::path::Path;
use crate::system::Tangent;

/// Each slot makes IC3 slower, and a queue that needs more than these would seldom be done with any number.
const MOST_SLOTS: usize = 8;

/// The tangents may close in on a product for ever. IC3 begins anew for each round of them.
const MOST_ROUNDS: usize = 24;
const MOST_TANGENTS_PER_ROUND: usize = 8;

#[derive(Default)]
pub struct Precision {
    pub slots: usize,
    pub tangents: Vec<Tangent>,
    rounds: usize,
}

impl Precision {
    /// Adds what may rule out the path's model, and says whether there was anything.
    pub fn sharpen(&mut self, path: &Path) -> bool {
        let gets_slots = path.system.has_overlaps && self.slots < MOST_SLOTS;
        if gets_slots {
            self.slots = 2.max(self.slots + 1).max(self.slots * 5 / 3);
        }
        let mut tangents = wrong_products(path);
        self.rounds += 1;
        if tangents.is_empty() || self.rounds > MOST_ROUNDS {
            return gets_slots;
        } else if self.tangents.is_empty() {
            tangents = path.system.first_tangents();
        }
        let known = self.tangents.len();
        for tangent in tangents {
            if !self.tangents.contains(&tangent) {
                self.tangents.push(tangent);
            }
        }
        gets_slots || self.tangents.len() > known
    }
}

/// A tangent for each product that has a wrong value somewhere on the path, the latest first.
fn wrong_products(Path { system, smt, transitions }: &Path) -> Vec<Tangent> {
    let mut tangents = Vec::new();
    for (step, transition) in transitions.iter().enumerate().rev() {
        for (product, own) in system.products.iter().enumerate().filter(|(_, own)| step > 0 || !own.looks_back) {
            let point = own.point_against(|unknown| smt.values[transition.unknown(unknown).index()].to_rational());
            tangents.extend(point.map(|point| Tangent { product, point }));
        }
    }
    tangents.truncate(MOST_TANGENTS_PER_ROUND);
    tangents
}
