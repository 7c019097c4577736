//! What a check could not decide: the undecided names, and the apps in which a missing name would not be an error.

mod blind_spots;
mod uses;

pub use blind_spots::BlindSpot;
pub use uses::{Answer, NameUse};
