//! Labels that are one vertex under different spellings, and those that only look it.

use std::collections::HashMap;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::error::quoted;
use crate::labels::is_integer;
use crate::number;

/// Gives equal labels equal spellings, and notes what it changed or finds suspicious.
pub(crate) fn unify(texts: &mut [Box<str>], notes: &mut Vec<String>) -> Result<(), String> {
    let words = || texts.iter().filter(|text| !is_integer(text) && number::whole(text).is_none());
    let Some(word) = words().next() else { return respell_numbers(texts, notes) };
    if words().count() * 2 < texts.len() {
        notes.push(format!("most labels are whole numbers but {} is not, so all are read as text", quoted(word)));
    }
    // macOS writes an accent apart from its letter, and most other systems join the two.
    for text in texts.iter_mut().filter(|text| !text.is_ascii() && !is_nfc(text)) {
        *text = text.nfc().collect::<String>().into();
    }
    if let Some([one, other]) = lookalikes(texts) {
        notes.push(format!(
            "labels that differ only in case, width or a last dot are different vertices, such as {} and {}",
            quoted(one),
            quoted(other)
        ));
    }
    Ok(())
}

fn lookalikes(texts: &[Box<str>]) -> Option<[&str; 2]> {
    let mut seen = HashMap::with_capacity(texts.len());
    texts.iter().find_map(|text| {
        let bare = text.trim_end_matches('.');
        let look = if bare.is_ascii() {
            bare.to_ascii_lowercase()
        } else {
            bare.nfkc().flat_map(char::to_lowercase).collect()
        };
        seen.insert(look, text).filter(|&other| other != text).map(|other| [&**other, &**text])
    })
}

/// Writes `3.0` as `3`. Padded integers keep their zeros.
fn respell_numbers(texts: &mut [Box<str>], notes: &mut Vec<String>) -> Result<(), String> {
    let mut example = None;
    for text in texts.iter_mut().filter(|text| !is_integer(text)) {
        let Some(whole) = number::whole(text) else { continue };
        if whole.rounded {
            return Err(format!(
                "the label {} is a long id that was rounded as a float; export the ids as text, or pass --labels text",
                quoted(text)
            ));
        }
        example.get_or_insert_with(|| format!("{} is {}", quoted(text), whole.canonical));
        *text = whole.canonical.into();
    }
    notes
        .extend(example.map(|example| {
            format!("labels are read as whole numbers ({example}); --labels text keeps their spelling")
        }));
    Ok(())
}
