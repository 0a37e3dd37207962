//! Above the drawing: the pattern's name and length, the grid, the tools, and what acts on it whole.

use super::drawing::{Drawing, GRIDS, Tool};
use super::transform;
use crate::Pattern;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::editor::theme::{BODY, HEADING};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::field::Field;
use crate::editor::widgets::menu::{Item, Menu};
use crate::editor::widgets::{field, menu};
use egui::{Align2, Event, Key, Modifiers, Rect, ViewportCommand};
use polyspeed_engine::internals::PatternInternals;
use polyspeed_engine::internals::text::repeats;
use polyspeed_engine::internals::{Lane, Length, PATTERNS};

const NAME: &str = "Pattern name";
const TOOLS: [(Tool, &str, &str); 3] = [
    (
        Tool::Points,
        "Points",
        "Click to add a point, drag to move it, and double-click to delete it. Drag a stretch to bend it, or empty space to select. Shift frees points from the grid.",
    ),
    (Tool::Steps, "Steps", "Paints flat steps on the grid: jumps in Lag, and gates in Level."),
    (
        Tool::Repeat,
        "Repeat",
        "Drag across Lag to repeat the first step over the others: a stutter.",
    ),
];

#[derive(Clone, Copy, PartialEq)]
enum Command {
    Copy,
    CopyCurve(Lane),
    ShiftAhead,
    /// Whether the new half repeats the old.
    Double(bool),
    Paste,
    Duplicate,
    Rename,
    Clear,
    Restore,
}

const LISTED: [(Command, &str); 11] = [
    (Command::Copy, "Copy"),
    (Command::CopyCurve(Lane::Lag), "Copy the lag curve"),
    (Command::CopyCurve(Lane::Level), "Copy the level curve"),
    (Command::Paste, "Paste"),
    (Command::Duplicate, "Duplicate"),
    (Command::Double(false), "Twice as long, then live"),
    (Command::Double(true), "Twice as long, repeated"),
    (Command::ShiftAhead, "Shift a cycle ahead"),
    (Command::Rename, "Rename"),
    (Command::Clear, "Clear"),
    (Command::Restore, "Back to the factory's"),
];

pub fn show(
    canvas: &mut Canvas,
    mut row: Rect,
    edits: &mut Edits,
    drawing: &mut Drawing,
    shown: &mut usize,
    bar_beats: f64,
) {
    let more = row.cut_right(28.0, 8.0);
    let tools = row.cut_right(3.0 * 58.0, 8.0).columns::<3>(2.0);
    let [grid, length] = [4.0, 6.0].map(|gap| row.cut_right(118.0, gap));
    name_and_length(canvas, [row, length], edits, *shown);

    let (help, count) = ("What points and steps snap to.", GRIDS.len());
    let menu = Menu {
        name: "Grid",
        help,
        shown: &format!("Grid {}", GRIDS[drawing.grid].0),
        selected: Some(drawing.grid),
        count,
    };
    drawing.grid =
        menu.show(canvas, grid, |index| Item::plain(GRIDS[index].0)).0.unwrap_or(drawing.grid);
    for (rect, (tool, name, help)) in tools.into_iter().zip(TOOLS) {
        if Button::new(name, help).lit(drawing.tool == tool).show(canvas, rect).clicked() {
            drawing.tool = tool;
        }
    }

    let command = shortcut(canvas);
    let listed =
        menu::actions(canvas, more, "More for this pattern", &LISTED.map(|(_, name)| (name, true)));
    if let Some(command) = listed.map(|index| LISTED[index].0).or(command) {
        drawing.notice = run(command, canvas, edits, drawing, shown, bar_beats).err();
    }
    if let Some(text) = pasted(canvas) {
        let old = edits.parameters.patterns.get(*shown);
        let first = drawing.selection(&old).map(|(lane, points)| (lane, points[0].phase));
        drawing.deselect();
        let outcome =
            transform::pasted(&old, &text, first).map(|new| edits.set_pattern(*shown, new));
        let repeat = || repeats(&text).pop().map(|repeat| format!("Pasted, but {repeat}."));
        drawing.notice = outcome.err().or_else(repeat);
    }
}

fn name_and_length(
    canvas: &mut Canvas,
    [mut name, length]: [Rect; 2],
    edits: &mut Edits,
    index: usize,
) {
    let stored = edits.parameters.patterns.get(index);
    let mut pattern = Pattern::clone(&stored);
    canvas.text(
        name.cut_left(18.0, 4.0).center(),
        Align2::CENTER_CENTER,
        index + 1,
        HEADING.sized(14.0).coloured(theme::PATTERN),
    );
    canvas.fill(name, 6.0, theme::WELL);
    if pattern.name().is_empty()
        && !canvas.ui.ctx().text_edit_focused()
        && !canvas.ui.rect_contains_pointer(name * canvas.scale)
    {
        canvas.text(
            name.center(),
            Align2::CENTER_CENTER,
            "Name this pattern",
            BODY.coloured(theme::FAINT),
        );
    }
    let field = Field { name: NAME, about: [index, 0], text: pattern.name(), style: BODY };
    if let Some(name) = field.show(canvas, name, |typed| Some(typed.to_owned())) {
        pattern.rename(&name);
    }
    let lengths: Vec<_> = Length::all().collect();
    let menu = Menu {
        name: "Pattern length",
        help: "How long one cycle lasts.",
        shown: pattern.length().name(),
        selected: lengths.iter().position(|length| *length == pattern.length()),
        count: lengths.len(),
    };
    let (picked, _) = menu.show(canvas, length, |index| Item::plain(lengths[index].name()));
    *pattern.length_mut() = picked.map_or(pattern.length(), |index| lengths[index]);
    if pattern != *stored {
        edits.set_pattern(index, pattern);
    }
}

fn shortcut(canvas: &Canvas) -> Option<Command> {
    if !super::has_focus(canvas.ui.ctx()) {
        return None;
    }
    canvas.ui.input_mut(|input| {
        let is_duplicate = input.consume_key(Modifiers::COMMAND, Key::D);
        is_duplicate
            .then_some(Command::Duplicate)
            .or(input.events.contains(&Event::Copy).then_some(Command::Copy))
    })
}

fn pasted(canvas: &Canvas) -> Option<String> {
    let text =
        |event: &Event| if let Event::Paste(text) = event { Some(text.clone()) } else { None };
    let pasted = canvas.ui.input(|input| input.events.iter().find_map(text));
    pasted.filter(|_| !canvas.ui.ctx().text_edit_focused())
}

fn run(
    command: Command,
    canvas: &Canvas,
    edits: &mut Edits,
    drawing: &mut Drawing,
    shown: &mut usize,
    bar_beats: f64,
) -> Result<(), String> {
    let (context, pattern) = (canvas.ui.ctx(), edits.parameters.patterns.get(*shown));
    if !matches!(command, Command::Copy | Command::Paste) {
        drawing.deselect();
    }
    match command {
        Command::Copy => context.copy_text(
            match drawing.selection(&pattern).filter(|(_, points)| points.len() > 1) {
                Some((lane, points)) => transform::print_points(lane, points),
                None => pattern.to_string(),
            },
        ),
        Command::CopyCurve(lane) => {
            let points = Pattern::clone(&pattern).curve_mut(lane).points().to_vec();
            context.copy_text(transform::print_points(lane, points));
        }
        Command::ShiftAhead => edits.set_pattern(*shown, transform::shifted_ahead(&pattern)?),
        Command::Double(repeats) => {
            edits.set_pattern(*shown, transform::doubled(&pattern, repeats, bar_beats)?)
        }
        Command::Paste => context.send_viewport_cmd(ViewportCommand::RequestPaste),
        Command::Duplicate => {
            let mut others = (1..PATTERNS).map(|step| (*shown + step) % PATTERNS);
            let free =
                others.find(|index| *edits.parameters.patterns.get(*index) == Pattern::empty());
            *shown =
                free.ok_or("No pad is empty. Clear one, or copy this and paste it over one.")?;
            edits.set_pattern(*shown, Pattern::clone(&pattern));
        }
        Command::Rename => field::start_typing(context, NAME, pattern.name()),
        Command::Clear => edits.set_pattern(*shown, Pattern::empty()),
        Command::Restore => edits.set_pattern(*shown, Pattern::factory().swap_remove(*shown)),
    }
    Ok(())
}
