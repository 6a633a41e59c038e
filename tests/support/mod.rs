//! What the machine must have for some tests. In CI a lack fails; elsewhere it prints a skip.

use std::io::Write;

pub fn require<T>(found: Option<T>, what: &str) -> Option<T> {
    if found.is_none() {
        assert!(std::env::var_os("CI").is_none(), "CI needs {what}");
        // Past the test harness, which would swallow `eprintln!`.
        let _ = writeln!(std::io::stderr(), "skipped: this test needs {what}");
    }
    found
}

pub fn has_adapter() -> bool {
    require(anticoord::Adapter::available().pop(), "a GPU adapter").is_some()
}
