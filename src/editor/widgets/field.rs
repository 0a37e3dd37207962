//! Text that turns into a field when it is clicked.

use crate::editor::canvas::Canvas;
use crate::editor::theme::{self, Type};
use egui::text::{CCursor, CCursorRange};
use egui::{Align2, Context, CursorIcon, Id, Key, Rect, Role, Sense, TextEdit, WidgetInfo};

const MAX_CHARACTERS: usize = 80;

#[derive(Clone, Default)]
struct Typing {
    typed: String,
    /// Unknown until the field has been shown, and has taken focus.
    about: Option<[usize; 2]>,
    /// The last in which it was shown.
    pass: u64,
}

pub struct Field<'a> {
    /// Unique, and what a screen reader says.
    pub name: &'a str,
    /// Which thing's text it is. What was typed for another is dropped.
    pub about: [usize; 2],
    pub text: &'a str,
    pub style: Type,
}

fn id_of(name: &str) -> Id {
    Id::unique(("typing", name))
}

pub fn start_typing(context: &Context, name: &str, text: &str) {
    let typing = Typing { typed: text.to_owned(), about: None, pass: context.cumulative_pass_nr() };
    context.data_mut(|data| data.insert_temp(id_of(name), typing));
}

/// Gives a text field the focus, with all of its text selected.
pub fn select_all(context: &Context, id: Id, text: &str) {
    let mut state = TextEdit::load_state(context, id).unwrap_or_default();
    let ends = [0, text.chars().count()].map(CCursor::new);
    state.cursor.set_char_range(Some(CCursorRange::two(ends[0], ends[1])));
    TextEdit::store_state(context, id, state);
    context.memory_mut(|memory| memory.request_focus(id));
}

impl Field<'_> {
    /// Returns what `read` makes of new text, once the field is left other than by Escape.
    pub fn show<T>(
        &self,
        canvas: &mut Canvas,
        rect: Rect,
        read: impl Fn(&str) -> Option<T>,
    ) -> Option<T> {
        let (id, context) = (id_of(self.name), canvas.ui.ctx().clone());
        let (typing, pass) =
            (context.data_mut(|it| it.remove_temp(id)), context.cumulative_pass_nr());
        let is_current =
            |it: &Typing| it.pass + 1 >= pass && it.about.is_none_or(|it| it == self.about);
        let Some(Typing { mut typed, about, .. }) = typing.filter(is_current) else {
            self.show_text(canvas, rect);
            return None;
        };
        let is_new = about.is_none();
        if is_new {
            select_all(&context, id, &typed);
        }
        let colour = if read(&typed).is_some() { theme::TEXT } else { theme::WARNING };
        let field = TextEdit::singleline(&mut typed)
            .id(id)
            .font(self.style.font(canvas.scale))
            .text_color(colour)
            .char_limit(MAX_CHARACTERS)
            .align(Align2::CENTER_CENTER)
            .margin(0.0);
        let response = canvas.ui.place(rect * canvas.scale, field);
        if is_new || response.accessible_name(format!("Type {}", self.name)).has_focus() {
            context.data_mut(|data| {
                data.insert_temp(id, Typing { typed, about: Some(self.about), pass })
            });
            return None;
        }
        read(&typed)
            .filter(|_| typed != self.text && !context.input(|it| it.key_pressed(Key::Escape)))
    }

    fn show_text(&self, canvas: &Canvas, rect: Rect) {
        let response = canvas.interact(rect, ("field", self.name), Sense::CLICK);
        let words = || format!("{}: {}", self.name, self.text);
        response.widget_info(|| WidgetInfo::labeled(Role::Label, response.enabled(), words()));
        if response.hovered() {
            canvas.fill(rect, 4.0, theme::RAISED);
        }
        canvas.text_within(rect, Align2::CENTER_CENTER, self.text, self.style);
        if response.on_hover_cursor(CursorIcon::Text).on_hover_text("Click to type.").clicked() {
            start_typing(canvas.ui.ctx(), self.name, self.text);
        }
    }
}
