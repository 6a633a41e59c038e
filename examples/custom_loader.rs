//! Adds a format from Rust: adjacency lists such as `ann -> bob cy`, closed by a line `end`.
//!
//! Run it with `cargo run --example custom_loader`.

use anticoord::loaders::{Builder, Error, Input, Link, Loader, Options, Probe, Recognition, Registry, Source};
use anticoord::{Graph, Plan};

struct Arrows;

impl Loader for Arrows {
    fn name(&self) -> &str {
        "arrows"
    }

    fn recognise(&self, probe: &Probe<'_>) -> Recognition {
        if probe.has_extension(&["arrows"]) { Recognition::ByName } else { Recognition::No }
    }

    fn load(&self, input: &mut Input, _: &Options, network: &mut Builder) -> Result<(), Error> {
        while let Some(line) = input.next_line()? {
            if line.text == "end" {
                return Ok(());
            }
            let (from, targets) = line.text.split_once("->").ok_or_else(|| line.error("expected `FROM -> TO ...`"))?;
            let mut add = || {
                let vertex = network.vertex(from)?;
                network.keep(vertex)?;
                targets.split_whitespace().try_for_each(|to| network.labelled_edge(from, to, Link::Directed))
            };
            add().map_err(|cause| line.error(cause))?;
        }
        Err(input.error("it stops before `end`"))
    }
}

fn load(text: &str) -> anticoord::Result<Graph> {
    let source = Source::bytes("friends.arrows", text);
    Graph::from_network(Registry::new().register(Arrows).load(source, &Options::default())?)
}

fn main() -> anticoord::Result<()> {
    let graph = load("ann -> bob cy\nbob -> cy\ndee ->\nend\n")?;
    for group in anticoord::simulate(&graph, &Plan::default())?.groups().iter().filter(|group| group.p_zero.is_none()) {
        println!("{}: {:.2} steps on average", group.mode, group.mean_steps.unwrap_or(f64::NAN));
    }
    Ok(())
}

#[test]
fn the_registered_format_is_recognised_and_read() {
    let graph = load("ann -> bob cy\r\nbob -> cy\r\ndee ->\r\nend").unwrap();
    assert_eq!((graph.vertex_count(), graph.edge_count()), (4, 3));
    let error = load("ann -> bob\nbob cy\nend\n").unwrap_err();
    assert_eq!(error.to_string(), "friends.arrows: line 2: expected `FROM -> TO ...`");
    main().unwrap();
}
