//! Values by vertex from the attributes in a network's file.

use super::quantity::Quantity;
use super::values::{VertexNumbers, rounding_note};
use crate::builder::Builder;
use crate::declarations::{Attribute, Declarations, Value};
use crate::error::{Error, quoted};
use crate::formats;
use crate::input::Input;
use crate::labels::Labels;
use crate::loader::{Loader, Probe, Recognition};
use crate::options::Options;
use crate::sheet::{Row, is_label_name};

/// The loader of `input`, if that is a network whose vertices can have attributes.
pub(super) fn loader(input: &Input) -> Option<&'static dyn Loader> {
    let (bytes, text) = input.head();
    let probe = Probe { name: "", bytes, text };
    formats::with_attributes().into_iter().find(|loader| loader.recognise(&probe) == Recognition::ByContent)
}

/// Reads the attributes that `options.columns` names, or else those that are named for `quantity`.
pub(super) fn read(
    loader: &dyn Loader,
    mut input: Input,
    labels: &Labels,
    quantity: Quantity,
    options: &Options,
) -> Result<VertexNumbers, Error> {
    let (name, reading) = (input.name().to_owned(), Options { labels: options.labels, ..Options::default() });
    let mut builder = Builder::new(&reading);
    loader.load(&mut input, &reading, &mut builder)?;
    input.finish()?;
    let network = builder.finish(&name)?;
    let find = |vertex: usize| {
        let label = network.labels.get(vertex).to_string();
        labels
            .find(&label)
            .ok_or_else(|| Error::new(&name, None, format!("the graph has no vertex {}", quoted(&label))))
    };
    let positions = (0..network.labels.len()).map(find).collect::<Result<Vec<_>, _>>()?;
    let mut declarations = network.declarations;
    declarations.renumber(|vertex| Some(positions[vertex as usize] as u32));
    let chosen = choose(&declarations, quantity, &options.columns).map_err(|cause| Error::new(&name, None, cause))?;
    declarations.read(&chosen, labels, quantity, options.wants_weights())
}

fn choose<'a>(declared: &'a Declarations, quantity: Quantity, wanted: &[String]) -> Result<Vec<&'a Attribute>, String> {
    let all = &declared.attributes;
    let names = Row::of(all.iter().map(|attribute| attribute.name.as_str()), 0);
    let remedy = match all.is_empty() {
        true => "they have none".into(),
        false => format!("{} chooses among {}", quantity.flag(), names.shown()),
    };
    let missing = |name: &str| format!("its vertices have no attribute {}; {remedy}", quoted(name));
    // As for a table, the first choice may be that of the labels.
    let wanted = &wanted[usize::from(wanted.len() > 1 && is_label_name(&wanted[0]))..];
    if !wanted.is_empty() {
        return wanted.iter().map(|name| declared.attribute(name).ok_or_else(|| missing(name))).collect();
    }
    let named = quantity.named_among(&names, &Vec::from_iter(0..all.len()));
    match named[..] {
        [place] => Ok(vec![&all[place]]),
        [] => Err(format!("no attribute of its vertices is named for these values; {remedy}")),
        _ => Err(format!("several attributes of its vertices could hold these values; {remedy}")),
    }
}

impl Declarations {
    /// The values of some of its attributes, as [`read_numbers`](crate::read_numbers) gives those of a table.
    pub fn read(
        &self,
        attributes: &[&Attribute],
        labels: &Labels,
        quantity: Quantity,
        is_weighted: bool,
    ) -> Result<VertexNumbers, Error> {
        let numbers = |attribute: &&Attribute| self.numbers(attribute, labels, quantity, is_weighted);
        let columns = attributes.iter().map(numbers).collect::<Result<Vec<_>, _>>()?;
        let notes = Vec::from_iter(columns.iter().find_map(|values| rounding_note(quantity, values)));
        Ok(VertexNumbers { columns, notes, has_other_columns: false })
    }

    /// The values of one of its attributes in canonical order, with NaN for a vertex that may lack it and does.
    fn numbers(
        &self,
        attribute: &Attribute,
        labels: &Labels,
        quantity: Quantity,
        is_weighted: bool,
    ) -> Result<Vec<f64>, Error> {
        let (name, mut numbers) = (quoted(&attribute.name), vec![f64::NAN; labels.len()]);
        for Value { vertex, text, line } in &attribute.values {
            let unfit = |cause| Error::new(&self.file, Some(*line), format!("in the attribute {name}, {cause}"));
            numbers[*vertex as usize] = quantity.read(text, is_weighted).map_err(unfit)?;
        }
        match numbers.iter().position(|number| number.is_nan()).filter(|_| !quantity.is_partial()) {
            Some(vertex) => {
                let label = quoted(&labels.get(vertex).to_string());
                Err(Error::new(&self.file, None, format!("vertex {label} lacks the attribute {name}")))
            }
            None => Ok(numbers),
        }
    }
}
