//! What a check could not decide: the undecided names, and the apps in which a missing name would not be an error.

mod blind_spots;
mod since_base;
mod uses;

pub use blind_spots::BlindSpot;
pub use since_base::newly_undecided;
pub use uses::{Answer, NameUse};
