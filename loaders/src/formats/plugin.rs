//! Runs `anticoord-load-NAME` from PATH and reads its records; docs/formats.md gives the protocol.

use std::io::{ErrorKind, Read, Seek, SeekFrom};
use std::process::{Command, Stdio};

use super::note_attributes;
use crate::builder::{Builder, Link};
use crate::error::{Error, quoted};
use crate::input::Input;
use crate::loader::{Loader, Probe, Recognition};
use crate::options::Options;
use crate::source::Source;
use crate::stream::spool;
use crate::weights::Weight;

/// The first line of each version of the protocol. Version 2 adds weights.
const GREETINGS: [&str; 2] = ["anticoord-edges 1", "anticoord-edges 2"];
const COMPLAINT_BYTES: i64 = 1000;
const MOST_NOTES: usize = 20;

pub(crate) struct Plugin {
    name: String,
    /// The registry's own formats, to list when the plugin is not there.
    known: String,
}

impl Plugin {
    pub(crate) fn new<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Self {
        Self { name: name.to_owned(), known: known.collect::<Vec<_>>().join(", ") }
    }

    pub(crate) fn is_installed(name: &str) -> bool {
        let program = format!("anticoord-load-{name}{}", std::env::consts::EXE_SUFFIX);
        std::env::var_os("PATH")
            .is_some_and(|path| std::env::split_paths(&path).any(|folder| folder.join(&program).is_file()))
    }
}

impl Loader for Plugin {
    fn name(&self) -> &str {
        &self.name
    }

    fn recognise(&self, _: &Probe<'_>) -> Recognition {
        Recognition::No
    }

    fn load(&self, input: &mut Input, options: &Options, network: &mut Builder) -> Result<(), Error> {
        if self.name.is_empty() || !self.name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_') {
            return Err(input
                .error(format!("a format's name has only letters, digits, - and _, unlike {}", quoted(&self.name))));
        }
        let program = format!("anticoord-load-{}", self.name);
        // Files in place of pipes for input and complaints, so that neither side can block the other.
        let content = spool(input.bytes()).map_err(|e| input.error(e))?;
        let mut complaints = tempfile::tempfile().map_err(|e| input.error(e))?;
        let spawned = complaints.try_clone().and_then(|stderr| {
            Command::new(&program)
                .env("ANTICOORD_FILE", input.name())
                .env("ANTICOORD_PROTOCOL", GREETINGS.len().to_string())
                .env("ANTICOORD_WEIGHT_COLUMN", options.weight_column.as_deref().unwrap_or(""))
                .stdin(content)
                .stdout(Stdio::piped())
                .stderr(stderr)
                .spawn()
        });
        let mut child = spawned.map_err(|e| match e.kind() {
            ErrorKind::NotFound => input.error(format!(
                "unknown format `{}`: the built-in ones are {}, and no {program} is on PATH",
                self.name, self.known
            )),
            _ => input.error(format!("cannot run {program}: {e}")),
        })?;
        let output = Source::reader(
            &format!("{} (output of {program})", input.name()),
            child.stdout.take().expect("stdout is piped"),
        );
        let records = output.open(None).and_then(|mut output| read_records(&mut output, options, network));
        let refused = records.is_err() && child.try_wait().is_ok_and(|status| status.is_none());
        if refused {
            // It may have exited already; waiting below settles that.
            let _ = child.kill();
        }
        let status = child.wait().map_err(|e| input.error(e))?;
        if !status.success() && (!refused || status.code().is_some()) {
            let mut complaint = Vec::new();
            let _ = complaints.seek(SeekFrom::End(-COMPLAINT_BYTES)).or_else(|_| complaints.rewind().map(|()| 0));
            let _ = complaints.read_to_end(&mut complaint);
            let complaint = String::from_utf8_lossy(&complaint).replace(char::is_control, " ");
            let first = records.err().filter(|_| complaint.trim().is_empty()).map(|e| e.to_string());
            return Err(
                input.error(format!("{program} failed ({status}): {}", first.as_deref().unwrap_or(complaint.trim())))
            );
        }
        let Records { notes, has_weights } = records?;
        notes.into_iter().for_each(|note| input.note(note));
        if has_weights {
            note_attributes(input, options);
        }
        Ok(())
    }
}

/// What a plugin says besides its vertices and edges.
struct Records {
    notes: Vec<String>,
    has_weights: bool,
}

fn read_records(output: &mut Input, options: &Options, network: &mut Builder) -> Result<Records, Error> {
    let [first, second] = GREETINGS;
    let takes_weights = match output.next_line()?.map(|line| line.text) {
        Some(greeting) if GREETINGS.contains(&greeting) => greeting == second,
        _ => return Err(output.error_at(1, format!("the first line must be `{first}` or `{second}`"))),
    };
    if options.wants_weights() && !takes_weights {
        return Err(output
            .error_at(1, format!("`{first}` carries no weights; --weights needs a plugin that prints `{second}`")));
    }
    let (mut records, mut notes, mut has_weights) = (0, Vec::new(), false);
    while let Some(line) = output.next_line()? {
        let fields: Vec<&str> = line.text.split('\t').collect();
        let added = match fields[..] {
            ["vertex", label] => network.keep_labelled(label).map(drop),
            [kind @ ("edge" | "arc"), from, to, ref weight @ ..] if weight.len() <= usize::from(takes_weights) => {
                let link = if kind == "edge" { Link::Undirected } else { Link::Directed };
                has_weights |= !weight.is_empty();
                Weight::read(options, weight.first().copied(), line.number)
                    .and_then(|weight| network.add_labelled([from, to], link, weight))
            }
            ["note", note] => {
                notes.extend((notes.len() < MOST_NOTES).then(|| note.replace(char::is_control, " ")));
                continue;
            }
            ["end", count] => {
                let count = line.natural(Some(count), "the number of records")?;
                if count != records {
                    return Err(line.error(format!("`end` counts {count} records, but {records} came")));
                }
                return match output.next_line()? {
                    Some(line) => Err(line.error("there is output after `end`")),
                    None => Ok(Records { notes, has_weights }),
                };
            }
            _ => Err(format!("{} is not a tab-separated vertex, edge, arc, note or end record", quoted(line.text))),
        };
        added.map_err(|cause| line.error(cause))?;
        records += 1;
    }
    Err(output.error_at(output.lines_read(), "the output stops without its `end` record"))
}
