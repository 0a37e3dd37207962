//! What the presets ask and tell.

use crate::editor::canvas::Canvas;
use crate::editor::widgets::field;
use crate::plugin::presets::Preset;
use egui::{Id, Key, Modal, TextEdit, Ui, vec2};
use polyspeed_engine::internals::MAX_NAME_CHARACTERS;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Save,
    Rename,
}

pub enum Dialog {
    Naming {
        purpose: Purpose,
        name: String,
        is_new: bool,
    },
    Replacing(Purpose, String),
    Deleting(String),
    /// With its key in saved state.
    Loading(String, Preset),
    Notice(String),
}

pub enum Answer {
    Close,
    Name { purpose: Purpose, name: String, may_replace: bool },
    Delete,
    Load(String, Preset),
}

impl Dialog {
    pub fn naming(purpose: Purpose, name: String) -> Self {
        Self::Naming { purpose, name, is_new: true }
    }

    pub fn show(&mut self, canvas: &Canvas) -> Option<Answer> {
        let modal = Modal::new(Id::unique("preset dialog")).show(canvas.ui.ctx(), |ui| {
            ui.set_width(340.0 * canvas.scale);
            ui.spacing_mut().item_spacing = vec2(8.0, 10.0) * canvas.scale;
            self.ask(ui)
        });
        let is_dismissed = modal.should_close();
        modal.inner.or(is_dismissed.then_some(Answer::Close))
    }

    fn ask(&mut self, ui: &mut Ui) -> Option<Answer> {
        match self {
            Self::Naming { purpose, name, is_new } => {
                let (id, is_save) = (Id::unique("preset name"), *purpose == Purpose::Save);
                ui.label(if is_save { "Save this preset as" } else { "Rename this preset to" });
                if *is_new {
                    field::select_all(ui.ctx(), id, name);
                }
                let field = TextEdit::singleline(name).id(id).char_limit(MAX_NAME_CHARACTERS);
                let field =
                    ui.add(field.desired_width(f32::INFINITY)).accessible_name("Preset name");
                // A dialog's first frame only finds its size, and keeps no focus.
                *is_new &= !field.has_focus() || ui.is_sizing_pass();
                let answer =
                    Answer::Name { purpose: *purpose, name: name.clone(), may_replace: false };
                match field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
                    true => Some(answer),
                    false => choose(ui, if is_save { "Save it" } else { "Rename it" }, answer),
                }
            }
            Self::Replacing(purpose, name) => {
                ui.label(format!("There is a preset called “{name}” already."));
                let answer =
                    Answer::Name { purpose: *purpose, name: name.clone(), may_replace: true };
                choose(ui, "Replace it", answer)
            }
            Self::Deleting(name) => {
                ui.label(format!("Delete “{name}”? This cannot be undone."));
                choose(ui, "Delete it", Answer::Delete)
            }
            Self::Loading(key, preset) => {
                ui.label("This preset will replace patterns or a custom kernel that you have made and not saved in a preset.");
                choose(ui, "Load it", Answer::Load(key.clone(), preset.clone()))
            }
            Self::Notice(words) => {
                ui.label(words.as_str());
                let is_read =
                    ui.button("OK").clicked() || ui.input(|it| it.key_pressed(Key::Enter));
                is_read.then_some(Answer::Close)
            }
        }
    }
}

fn choose(ui: &mut Ui, label: &str, answer: Answer) -> Option<Answer> {
    let clicks = ui.horizontal(|ui| [label, "Cancel"].map(|label| ui.button(label).clicked()));
    match clicks.inner {
        [true, _] => Some(answer),
        [_, is_cancelled] => is_cancelled.then_some(Answer::Close),
    }
}
