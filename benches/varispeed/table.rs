//! The tables of figures. Each is printed, and with `--docs` also takes its place in the manual.

use std::fmt::Display;

const PAGE: &str = "docs/performance.md";

pub struct Table {
    /// In the manual, the table follows the line `<!-- bench: name -->`.
    name: &'static str,
    /// The heading first.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(name: &'static str, heading: &[&str]) -> Self {
        Self { name, rows: vec![heading.iter().map(|cell| (*cell).to_owned()).collect()] }
    }

    pub fn row(&mut self, label: impl Display, figures: impl IntoIterator<Item = String>) {
        let row: Vec<_> = std::iter::once(label.to_string()).chain(figures).collect();
        assert_eq!(row.len(), self.rows[0].len(), "a row of `{}` does not fit", self.name);
        self.rows.push(row);
    }

    pub fn publish(&self) {
        let width = |column: usize| self.rows.iter().map(|row| row[column].chars().count()).max();
        println!();
        for row in &self.rows {
            print!("{:<1$}", row[0], width(0).unwrap());
            (1..row.len()).for_each(|it| print!("  {:>1$}", row[it], width(it).unwrap()));
            println!();
        }
        if crate::rewrites_docs() {
            self.rewrite().expect("cannot rewrite the manual");
        }
    }

    fn rewrite(&self) -> std::io::Result<()> {
        let (page, mark) =
            (std::fs::read_to_string(PAGE)?, format!("<!-- bench: {} -->", self.name));
        let (before, rest) =
            page.split_once(&mark).unwrap_or_else(|| panic!("{PAGE} lacks {mark}"));
        let mut lines: Vec<_> =
            self.rows.iter().map(|row| format!("| {} |", row.join(" | "))).collect();
        lines.insert(1, format!("|---|{}", "--:|".repeat(self.rows[0].len() - 1)));
        let after = rest.lines().skip(1).skip_while(|line| line.starts_with('|'));
        lines.extend(after.map(str::to_owned));
        std::fs::write(PAGE, format!("{before}{mark}\n{}\n", lines.join("\n")))
    }
}

/// To about three digits, with a true minus sign.
pub fn figure(value: f64) -> String {
    let places = if value.abs() < 9.995 { 2 } else { usize::from(value.abs() < 99.95) };
    format!("{value:.places$}").replace('-', "−")
}

pub fn decibels(value: f64) -> String {
    format!("{}", value.round() as i32).replace('-', "−")
}

/// Several figures in one cell.
pub fn list(figures: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(figures).join(", ")
}
