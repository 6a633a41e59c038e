//! One self-contained page that plays a run on its network.

use serde_json::json;

use super::drawing::Drawing;
use super::figures::state_key;
use super::html::Page;
use crate::error::Result;
use crate::game::Game;
use crate::game::trace::Trace;

/// A page holds so many states of vertices over all its steps.
const MOST_STATES: usize = 20_000_000;

pub(crate) struct Player<'a> {
    game: &'a Game<'a>,
    drawing: Drawing,
    /// For each step, a digit for each vertex: its state, plus 2 if it is unhappy.
    frames: Vec<String>,
}

impl<'a> Player<'a> {
    pub(crate) fn new(game: &'a Game<'a>) -> Result<Self> {
        let mut drawing = Drawing::new(game.graph())?;
        drawing.key = state_key();
        Ok(Self { game, drawing, frames: Vec::new() })
    }

    /// Takes in the next configuration, if there is room.
    pub(crate) fn add(&mut self, states: &[bool]) {
        if (self.frames.len() + 1) * states.len() <= MOST_STATES {
            let mut digits = Vec::from_iter(states.iter().map(|&state| b'0' + u8::from(state)));
            self.game.unhappy(states).into_iter().for_each(|vertex| digits[vertex as usize] += 2);
            self.frames.push(digits.into_iter().map(char::from).collect());
        }
    }

    /// `ending` says in words how the run ends.
    pub(crate) fn page(&self, title: &str, ending: &str, trace: &Trace) -> String {
        let (mut page, steps) = (Page::new(title), &trace.steps[..self.frames.len()]);
        page.paragraph(ending);
        if steps.len() < trace.steps.len() {
            page.notice(&format!("Only the first {} of {} steps fit into this page.", steps.len(), trace.steps.len()));
        }
        let places = Vec::from_iter(
            self.drawing.places().into_iter().map(|place| place.map(|at| (at * 1000.0).round() / 1000.0)),
        );
        let run = json!({ "drawing": self.drawing, "places": places, "ring": super::drawing::RING, "frames": self.frames, "steps": steps });
        page.program(include_str!("player.html"), &run, include_str!("player.js"));
        page.finish()
    }
}
