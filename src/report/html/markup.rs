//! Small pieces of HTML.

/// A list shows this many rows, and folds the others away.
const OPEN_ROWS: usize = 10;
const MOST_ROWS: usize = 400;

/// Users' text stays text.
pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>\n", escaped(text))
}

/// Nothing if there is no `body`.
pub fn section(heading: &str, body: &str) -> String {
    if body.is_empty() { String::new() } else { format!("<section>{}{body}</section>\n", element("h2", heading)) }
}

pub fn left_out(count: usize, most: usize, things: &str) -> String {
    if count <= most { String::new() } else { element("small", &format!("The first {most} of {count} {things}.")) }
}

/// The first rows, and the others behind a click. `wrap` puts rows into their list or table.
pub fn folded(rows: impl ExactSizeIterator<Item = String>, wrap: impl Fn(String) -> String) -> String {
    let count = rows.len();
    let mut rows = rows.take(MOST_ROWS);
    match count {
        0 => String::new(),
        _ if count <= OPEN_ROWS + 2 => wrap(rows.collect()),
        _ => {
            let open = wrap(rows.by_ref().take(OPEN_ROWS).collect());
            let summary = element("summary", &format!("{} more", count - OPEN_ROWS));
            format!(
                "{open}<details>{summary}{}{}</details>\n",
                wrap(rows.collect()),
                left_out(count, MOST_ROWS, "rows")
            )
        }
    }
}

pub fn list(items: &[String]) -> String {
    folded(items.iter().map(|item| element("li", item)), |rows| format!("<ul>{rows}</ul>\n"))
}

pub fn table<const N: usize>(header: [&str; N], rows: impl ExactSizeIterator<Item = [String; N]>) -> String {
    let row = |tag: &str, cells: [&str; N]| format!("<tr>{}</tr>\n", cells.map(|cell| element(tag, cell)).concat());
    let rows = rows.map(|cells| row("td", cells.each_ref().map(String::as_str)));
    folded(rows, |body| format!("<table>{}{body}</table>\n", row("th", header)))
}
