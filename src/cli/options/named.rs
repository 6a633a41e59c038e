//! `--game NAME`, which stands for other options.

use std::ffi::OsString;

use crate::cli::words::option_name;
use crate::model::description::games::NamedGame;
use crate::model::graph::generate::is_generator;

/// The `words` of a command, with the options of any named game that they do not give themselves.
pub(crate) fn with_game_defaults(mut words: Vec<OsString>, command: &clap::Command) -> Vec<OsString> {
    let texts =
        Vec::from_iter(words.iter().map(|word| word.to_string_lossy().into_owned()).take_while(|word| word != "--"));
    let subcommand = texts.iter().find_map(|word| command.find_subcommand(word));
    let takes = |option: &str| subcommand.is_some_and(|own| own.get_arguments().any(|arg| arg.get_id() == option));
    let Some(place) = texts.iter().position(|word| option_name(word) == "game").filter(|_| takes("game")) else {
        return words;
    };
    let name = texts[place].split_once('=').map(|(_, name)| name).or(texts.get(place + 1).map(String::as_str));
    // The parser will say what is wrong with any other name.
    let Some(game) = name.and_then(|name| name.parse::<NamedGame>().ok()) else { return words };
    let is_given = |option: &str| texts.iter().any(|word| option_name(word).replace('-', "_") == option);
    let awaits_value = |word: &str| {
        let mut options = subcommand.into_iter().flat_map(|own| own.get_arguments());
        options.any(|arg| {
            word.strip_prefix("--").is_some_and(|name| arg.get_long() == Some(name)) && arg.get_action().takes_values()
        })
    };
    // A generator has no weights. The value of an option, such as a title, may only look like one.
    let is_generated = texts.windows(2).any(|pair| !awaits_value(&pair[0]) && is_generator(&pair[1]));
    let applies = |option: &str| takes(option) && !(option == "weights" && is_generated);
    let typed = |(option, value): (&str, Option<&str>)| {
        format!("--{}{}", option.replace('_', "-"), value.map(|value| format!("={value}")).unwrap_or_default()).into()
    };
    words.splice(place..place, game.defaults(is_given).into_iter().filter(|(option, _)| applies(option)).map(typed));
    words
}
