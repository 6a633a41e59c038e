//! Commands as the user would type them, made from the words of another.

use std::ffi::OsString;
use std::sync::OnceLock;

/// The command's arguments. Under Python, `env::args` would give the interpreter's.
static OWN: OnceLock<Vec<String>> = OnceLock::new();

pub(super) fn remember(arguments: &[OsString]) {
    let words = arguments.iter().skip(1).map(|word| word.to_string_lossy().into_owned());
    OWN.get_or_init(|| words.skip_while(|word| word == "--json").skip(1).collect());
}

/// The words of this call, after the name of its command.
pub(super) fn own() -> Vec<String> {
    OWN.get().cloned().unwrap_or_default()
}

/// The options that take a value and affect no result.
pub(super) const MACHINERY: [&str; 6] = ["backend", "adapter", "check", "threads", "simd", "memory"];
pub(super) const FIGURE: [&str; 6] = ["plot", "title", "x-label", "y-label", "x-scale", "y-scale"];

/// The `name` in `--name` or `--name=value`; empty for any other word.
pub(super) fn option_name(word: &str) -> &str {
    word.strip_prefix("--").and_then(|option| option.split('=').next()).unwrap_or("")
}

/// `words` less some options, each with its value, and less some switches.
pub(super) fn without(words: &[String], options: &[&str], switches: &[&str]) -> Vec<String> {
    let (mut kept, mut words) = (Vec::new(), words.iter());
    while let Some(word) = words.next() {
        let name = option_name(word);
        if options.contains(&name) && !word.contains('=') {
            words.next();
        } else if !options.contains(&name) && !switches.contains(&name) {
            kept.push(word.clone());
        }
    }
    kept
}

/// The words joined, each quoted if a shell would not leave it alone.
pub(super) fn typed(words: &[String]) -> String {
    let quoted = |word: &String| {
        let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./:=,+".contains(c));
        if is_plain { word.clone() } else { format!("'{}'", word.replace('\'', "'\\''")) }
    };
    Vec::from_iter(words.iter().map(quoted)).join(" ")
}
