//! Messages on standard error.

use std::io::{self, Write};

/// The most characters of a user's text that a message repeats.
const EXCERPT_CHARS: usize = 40;
/// The most items of a list that a message spells out.
const LISTED_ITEMS: usize = 8;

/// Prints notices unless asked to be quiet. Warnings are always printed.
#[derive(Clone, Copy)]
pub struct Console {
    pub quiet: bool,
}

impl Console {
    pub fn notice(self, message: &str) {
        if !self.quiet {
            print(message);
        }
    }
}

pub fn warning(message: &str) {
    print(&format!("warning: {message}"));
}

pub fn error(message: &str) {
    print(&format!("error: {message}"));
}

/// Prints a line. A closed standard error is no reason to stop.
pub fn print(message: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(message));
}

/// Text without the control characters that would drive a terminal or break XML.
pub fn printable(text: &str) -> String {
    let is_control = |c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    text.chars().map(|c| if is_control(c) { '\u{FFFD}' } else { c }).collect()
}

/// The start of a user's text.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(EXCERPT_CHARS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

/// The first of a user's names, and how many more there are.
pub fn listed(names: &[String]) -> String {
    spelled_out(names, |name| excerpt(name))
}

pub fn spelled_out<T>(items: &[T], words: impl Fn(&T) -> String) -> String {
    spelled_out_up_to(LISTED_ITEMS, items, words)
}

pub fn spelled_out_up_to<T>(most: usize, items: &[T], words: impl Fn(&T) -> String) -> String {
    let shown = items.iter().take(most).map(words).collect::<Vec<_>>().join(", ");
    match items.len().saturating_sub(most) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
