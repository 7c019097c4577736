//! The language server, over the protocol.

mod actions;
mod agreement;
mod completion;
mod configuring;
mod diagnostics;
mod disk;
mod events;
mod members;
mod navigation;
mod presentation;
mod property;
mod protocol;
mod rename;
mod rename_names;
mod values;

use crate::client::Client;
use crate::support::Workspace;

/// A server on an app of these files. The workspace has to outlive it.
fn serve(files: &[(&str, &str)]) -> (Workspace, Client) {
    let workspace = Workspace::app(files);
    let client = Client::start(&workspace);
    (workspace, client)
}

const CART: &str = "angular.module('app', []).factory('cart', ['prices', function (prices) { return prices; }]);\n";
const PRICES: &str = "angular.module('app').value('prices', {});\n";
const MISSING_PRICES: &str = "cart.js:1 unknown-provider";
