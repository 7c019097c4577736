//! What a check could not decide: undecided names, blind spots, and the parts that were not understood.

mod blind_spots;
mod parts;
mod since_base;
mod uses;

pub use blind_spots::BlindSpot;
pub use parts::{Part, PartKind};
pub use since_base::newly_undecided;
pub use uses::{Answer, NameUse};
