//! The user's own audio: a file is opened or dropped, and a passage of it becomes the held loop.

mod browser;
mod chooser;
mod task;

use super::canvas::{Canvas, Cut};
use super::edits::Edits;
use super::theme::{self, FIGURE, NOTE};
use super::widgets::button::Button;
use crate::plugin::Instance;
use crate::plugin::controls::Control;
use crate::plugin::held_loop::file::{Overview, Span};
use crate::plugin::held_loop::{Origin, file_name};
use browser::Browser;
use chooser::Chooser;
use egui::{Align2, Frame, Id, Modal, Rect, Sense, Vec2, vec2};
use polyspeed_engine::internals::LoopAudio;
use std::path::PathBuf;
use std::sync::Arc;
use task::Task;

enum Dialog {
    Browser(Browser),
    Chooser(Chooser),
}

/// What reading a file gave.
struct Reading {
    file: Arc<Overview>,
    span: Span,
    /// Unless the file was read only to be shown.
    audio: Option<Arc<LoopAudio>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    NewFile,
    NewPassage,
    /// The file that the held passage came from.
    Showing,
}

pub struct Passage {
    instance: Arc<Instance>,
    dialog: Option<Dialog>,
    reading: Option<(PathBuf, Purpose, Task<Reading>)>,
}

impl Passage {
    pub fn new(instance: Arc<Instance>) -> Self {
        Self { instance, dialog: None, reading: None }
    }

    pub fn has_dialog(&self) -> bool {
        self.dialog.is_some()
    }

    pub fn has_news(&self) -> bool {
        self.instance.offered_file.is_waiting()
            || self.reading.as_ref().is_some_and(|(.., task)| task.has_outcome())
            || matches!(&self.dialog, Some(Dialog::Browser(browser)) if browser.has_news())
    }

    pub fn button(&mut self, canvas: &Canvas, rect: Rect) {
        let held_loop = &self.instance.parameters.held_loop;
        let (origin, is_held) = (held_loop.origin(), held_loop.passage().is_some());
        let (label, help) = match (&self.reading, &origin) {
            (Some((path, ..)), _) => ("Reading…", format!("Stops reading {}.", file_name(path))),
            (None, Some(Origin { path, .. })) => {
                ("Passage", format!("Chooses a passage of {}, or another file.", file_name(path)))
            }
            (None, None) => (
                "Open file",
                "Holds a passage of an audio file as the loop. You can also drop a file on the window."
                    .to_owned(),
            ),
        };
        if !Button::new(label, &help).lit(is_held).show(canvas, rect).clicked()
            || self.reading.take().is_some()
        {
            return;
        }
        let Some(Origin { path, span }) = origin else { return self.browse() };
        let its_path = path.clone();
        let task = Task::start(move |goes_on| {
            Ok(Reading { file: Arc::new(Overview::read(&its_path, goes_on)?), span, audio: None })
        });
        self.reading = Some((path, Purpose::Showing, task));
    }

    fn browse(&mut self) {
        let origin = self.instance.parameters.held_loop.origin();
        self.dialog = Some(Dialog::Browser(Browser::near(origin.as_ref().map(|it| &*it.path))));
    }

    fn open(&mut self, path: PathBuf) {
        let (its_path, hz) = (path.clone(), self.instance.sample_rate_hz());
        let task = Task::start(move |goes_on| {
            let file = Arc::new(Overview::read(&its_path, goes_on)?);
            let span = file.first_passage();
            Ok(Reading { audio: Some(file.cut(span, hz, goes_on)?), file, span })
        });
        self.reading = Some((path, Purpose::NewFile, task));
    }

    fn cut(&mut self, file: Arc<Overview>, span: Span) {
        let (path, hz) = (file.path.clone(), self.instance.sample_rate_hz());
        let task = Task::start(move |goes_on| {
            Ok(Reading { audio: Some(file.cut(span, hz, goes_on)?), file, span })
        });
        self.reading = Some((path, Purpose::NewPassage, task));
    }

    /// Call last, since it draws over all else. A blind test keeps the audio that it began with.
    pub fn show(&mut self, canvas: &mut Canvas, edits: &mut Edits, is_blind: bool) {
        self.instance.offered_file.take().into_iter().for_each(|path| self.open(path));
        if is_blind && let Some((path, ..)) = self.reading.take() {
            self.complain(&path, "a blind test is running");
        }
        self.take_reading(canvas, edits);
        self.show_dialog(canvas);
        if canvas.ui.input(|input| !input.raw.hovered_files.is_empty()) {
            invite_drop(canvas);
        }
    }

    fn complain(&self, path: &std::path::Path, cause: &str) {
        let words = format!("“{}” was not opened: {cause}.", file_name(path));
        self.instance.parameters.notice.set(words);
    }

    fn take_reading(&mut self, canvas: &Canvas, edits: &mut Edits) {
        let Some(outcome) = self.reading.as_mut().and_then(|(.., task)| task.take_outcome()) else {
            return;
        };
        let Some((path, purpose, _)) = self.reading.take() else { return };
        // Most of this frame has been drawn already.
        canvas.ui.ctx().request_repaint();
        let Reading { file, span, audio } = match outcome {
            Ok(reading) => reading,
            Err(cause) => {
                self.complain(&path, &cause);
                // The file has gone, and the button must still lead to others.
                return if purpose == Purpose::Showing {
                    self.browse()
                };
            }
        };
        if let Some(audio) = audio {
            edits.parameters.held_loop.hold_passage(audio, Origin { path, span });
            edits.set(Control::Hold, 1.0);
            edits.mark_modified();
        }
        let is_all_said = span.length == file.seconds() && file.warnings.is_empty();
        match purpose {
            Purpose::NewPassage => {}
            Purpose::NewFile if is_all_said => self.dialog = None,
            _ => self.dialog = Some(Dialog::Chooser(Chooser::new(file, span))),
        }
    }

    fn show_dialog(&mut self, canvas: &Canvas) {
        let Some(mut dialog) = self.dialog.take() else { return };
        let (scale, mut is_done) = (canvas.scale, false);
        let (name, size) = match dialog {
            Dialog::Browser(_) => ("audio file dialog", browser::SIZE),
            Dialog::Chooser(_) => ("passage dialog", chooser::SIZE),
        };
        let modal = Modal::new(Id::unique(name)).frame(Frame::NONE).show(canvas.ui.ctx(), |ui| {
            let rect = ui.allocate_exact_size(size * scale, Sense::hover()).0 / scale;
            let canvas = &mut Canvas { ui, scale };
            let mut room = canvas.panel(rect);
            canvas.outline(rect, 9.0, theme::HOVERED);
            let mut head = room.cut_top(26.0, 10.0);
            let close = if matches!(dialog, Dialog::Browser(_)) { "Cancel" } else { "Done" };
            let close = Button::new(close, "Closes this. What is playing plays on.");
            is_done = close.show(canvas, head.cut_right(66.0, 5.0)).clicked();
            match &mut dialog {
                Dialog::Browser(browser) => {
                    self.title(canvas, head, "Open an audio file", "Or drop one on the window.");
                    browser.show(canvas, room).into_iter().for_each(|path| self.open(path));
                }
                Dialog::Chooser(chooser) => self.show_chooser(canvas, [head, room], chooser),
            }
        });
        if is_done || modal.should_close() {
            // A passage that was chosen is still wanted, but Cancel cancels a file.
            self.reading.take_if(|(_, purpose, _)| *purpose == Purpose::NewFile);
        } else {
            self.dialog.get_or_insert(dialog);
        }
    }

    fn show_chooser(&mut self, canvas: &mut Canvas, [mut head, room]: [Rect; 2], it: &mut Chooser) {
        let other = Button::new("Other file", "Opens another file.");
        if other.show(canvas, head.cut_right(84.0, 5.0)).clicked() {
            self.browse();
        }
        let again = Button::new("Hold it", "Turns Hold on, and plays this passage from its start.");
        let is_asked = again.show(canvas, head.cut_right(70.0, 10.0)).clicked();
        let Overview { path, sample_rate_hz, .. } = &*it.file;
        let (own_hz, hz) = (f64::from(*sample_rate_hz), self.instance.sample_rate_hz());
        let converted =
            if own_hz == hz { String::new() } else { format!(", converted to {} kHz", hz / 1e3) };
        let length = chooser::clock(it.file.seconds(), 1);
        let facts = format!("{length} at {} kHz{converted}", own_hz / 1e3);
        self.title(canvas, head, &file_name(path), &facts);
        if it.show(canvas, room) || is_asked {
            self.cut(Arc::clone(&it.file), it.span);
        }
    }

    fn title(&self, canvas: &Canvas, mut rect: Rect, title: &str, note: &str) {
        let note = if self.reading.is_some() { "Reading…" } else { note };
        canvas.describe(rect, "passage's title", &format!("{title}: {note}"));
        let taken = canvas.text(rect.right_center(), Align2::RIGHT_CENTER, note, NOTE);
        rect.cut_right(taken.width(), 10.0);
        canvas.text_within(rect, Align2::LEFT_CENTER, title, FIGURE.sized(15.0));
    }
}

fn invite_drop(canvas: &mut Canvas) {
    let layer = egui::LayerId::new(egui::Order::Tooltip, Id::unique("drop"));
    let ui = &mut canvas.ui.new_child(egui::UiBuilder::new().layer_id(layer));
    let window = ui.ctx().content_rect() / canvas.scale;
    let canvas = Canvas { ui, scale: canvas.scale };
    canvas.outline(window.shrink(3.0), 9.0, theme::MODULATION);
    let sign = Rect::from_center_size(window.center(), vec2(380.0, 70.0));
    canvas.fill(sign.expand2(Vec2::splat(2.0)), 11.0, theme::MODULATION);
    canvas.fill(sign, 9.0, theme::PANEL);
    let words = "Drop it to hold it as the loop";
    canvas.text(sign.center(), Align2::CENTER_CENTER, words, FIGURE.sized(20.0));
}
