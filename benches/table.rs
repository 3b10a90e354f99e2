//! Markdown tables that also line up in a terminal, and the formats of their figures.

pub struct Table {
    title: String,
    /// The header comes first.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(title: impl ToString, header: impl IntoIterator<Item = impl ToString>) -> Self {
        Self { title: title.to_string(), rows: vec![header.into_iter().map(|cell| cell.to_string()).collect()] }
    }

    pub fn row(&mut self, label: impl ToString, figures: impl IntoIterator<Item = String>) {
        self.rows.push([label.to_string()].into_iter().chain(figures).collect());
    }

    /// Prints the table, unless it has no rows, with labels on the left and figures on the right.
    pub fn print(&self) {
        let [header, body @ ..] = &self.rows[..] else { return };
        if body.is_empty() {
            return;
        }
        let width = |column| self.rows.iter().map(|row| cell(row, column).chars().count()).fold(3, usize::max);
        let widths: Vec<usize> = (0..header.len()).map(width).collect();
        let dashes = |(column, &width)| if column == 0 { "-".repeat(width) } else { format!("{:->width$}", ':') };
        let rule: Vec<String> = widths.iter().enumerate().map(dashes).collect();

        println!("\n### {}\n", self.title);
        for row in [header, &rule].into_iter().chain(body) {
            print!("| {:1$} |", cell(row, 0), widths[0]);
            for (column, &width) in widths.iter().enumerate().skip(1) {
                print!(" {:>width$} |", cell(row, column));
            }
            println!();
        }
    }
}

fn cell(row: &[String], column: usize) -> &str {
    row.get(column).map_or("", String::as_str)
}

pub fn duration(seconds: f64) -> String {
    if seconds < 1.0 { format!("{} ms", figure(seconds * 1e3)) } else { format!("{} s", figure(seconds)) }
}

pub fn megabytes(bytes: f64) -> String {
    format!("{} MB", figure(bytes / 1e6))
}

pub fn ratio(value: f64) -> String {
    format!("{}×", figure(value))
}

/// Says in words what it means to take `time_ratio` times as long as something else.
pub fn verdict(time_ratio: f64) -> String {
    if time_ratio <= 1.0 {
        format!("{} faster", ratio(1.0 / time_ratio))
    } else {
        format!("{} slower", ratio(time_ratio))
    }
}

/// A whole number with its thousands set apart.
pub fn count(value: usize) -> String {
    if value < 1000 { value.to_string() } else { format!("{},{:03}", count(value / 1000), value % 1000) }
}

/// About three significant digits, which is all that repeats from run to run.
pub fn figure(value: f64) -> String {
    match value {
        ..10.0 => format!("{value:.2}"),
        ..100.0 => format!("{value:.1}"),
        _ => count(value.round() as usize),
    }
}
