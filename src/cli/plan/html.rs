//! `plan --format html`: one file with the plan as data, and the script that shows it.

use super::document::Document;

pub fn render(document: &Document) -> String {
    // With no `<` in the data, no name can end its element or open a comment.
    let data = serde_json::json!(document).to_string().replace('<', "\\u003c");
    let page = include_str!("page.html")
        .replace("/* style */", include_str!("page.css"))
        .replace("/* script */", include_str!("page.js"));
    // A checkout on Windows may have given these files CRLF.
    page.replace('\r', "").replacen("/* data */", &data, 1)
}
