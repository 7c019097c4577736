//! What may come from outside the workspace: the names that this leaves undecided, the apps that it blinds, and the
//! configuration that settles it.

mod blind_spots;
mod plan;
mod text;
mod uses;

pub use blind_spots::BlindSpot;
pub use plan::{NearMiss, Plan};
pub use text::{ConfigFile, Entry, List, declare};
pub use uses::{Answer, NameUse};
