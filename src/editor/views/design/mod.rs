//! Designing a kernel, loading it, and taking it away as code.

mod form;
pub mod job;
mod picture;

use crate::analysis::candidate::Candidate;
use crate::design::listing::{self, Design, Precision};
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::edits::Edits;
use crate::editor::theme;
use crate::editor::theme::{BODY, NOTE, SLOT_COLOURS, SLOT_NAMES};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::menu::{Item, Menu};
use crate::plugin::link::Link;
use crate::{CustomKernel, Kernel, Oversampling};
use egui::{Align2, Event, Rect, ViewportCommand};
use form::Form;
use job::{Job, News, Progress};
use polyspeed_resample::internals::AnyKernel;
use polyspeed_resample::internals::nearest_oversampling;
use std::sync::Arc;

type Writer = fn(&Design, Precision) -> String;
/// Each with the width of its button.
const FORMATS: [(&str, f32, Writer); 3] = [
    ("Rust", 44.0, listing::rust),
    ("C", 28.0, listing::c),
    ("JSON", 50.0, |design, _| listing::json(design)),
];
const PRECISIONS: [(&str, Precision); 2] =
    [("double", Precision::Double), ("float", Precision::Float)];

enum Notice {
    Plain(String),
    Fault(String),
}

pub struct DesignView {
    link: Arc<Link>,
    form: Form,
    /// While a design runs, with its latest progress.
    running: Option<(Job, Option<Progress>)>,
    candidate: Option<Candidate>,
    /// The candidate, if it was picked from the list. It then follows the form's ratio.
    listed: Option<(Kernel, Oversampling)>,
    notice: Option<Notice>,
    /// An index into [`PRECISIONS`].
    precision: usize,
}

impl DesignView {
    pub fn new(link: Arc<Link>) -> Self {
        Self {
            link,
            form: Form::new(),
            running: None,
            candidate: None,
            listed: None,
            notice: None,
            precision: 0,
        }
    }

    /// Takes what a running design has found since the last call. Returns whether there was any.
    pub fn take_news(&mut self) -> bool {
        let Some((job, progress)) = &mut self.running else { return false };
        match job.take_news() {
            None => return false,
            Some(News::Progress(latest)) => *progress = Some(*latest),
            Some(News::Done(candidate)) => self.open(*candidate),
            Some(News::Failed(cause)) => {
                (self.running, self.notice) = (None, Some(Notice::Fault(cause)))
            }
        }
        true
    }

    pub fn show(&mut self, canvas: &mut Canvas, mut room: Rect, edits: &mut Edits) {
        self.take_news();
        self.take_paste(canvas);
        let mut side = room.cut_left(200.0, 14.0);
        let (form_room, is_idle) = (side.cut_top(form::HEIGHT, 4.0), self.running.is_none());
        canvas.enabled_if(is_idle, "design form", |canvas| self.form.show(canvas, form_room));
        if let Some(judged) = self.candidate.as_ref().and_then(|it| it.with_band(self.form.band()))
        {
            self.candidate = Some(judged);
        }
        self.start_or_cancel(canvas, side.cut_top(30.0, 8.0));
        let sources = side.cut_bottom(28.0, 6.0);
        canvas.enabled_if(is_idle, "design sources", |canvas| self.sources(canvas, sources, edits));
        self.status(canvas, side);

        let mut actions = room.cut_bottom(28.0, 8.0);
        actions.cut_left(34.0, 0.0);
        let has_result = self.running.is_none() && self.candidate.is_some();
        canvas.enabled_if(has_result, "design actions", |canvas| {
            self.actions(canvas, actions, edits)
        });
        let shown = match &self.running {
            Some((_, progress)) => progress.as_ref().map(|it| (&it.portrait, &it.papers)),
            None => self.candidate.as_ref().map(|it| (&it.portrait, &it.papers)),
        };
        picture::show(canvas, room, shown.map(|it| it.0), shown.and_then(|it| it.1.as_ref()));
    }

    fn open(&mut self, candidate: Candidate) {
        let fault = |error| Notice::Fault(format!("It can be copied, but not loaded: {error}."));
        self.notice = candidate.slot.as_ref().err().map(fault);
        if candidate.design.ratio == 1 {
            self.form.turn_to_1x(candidate.design.band);
        }
        (self.candidate, self.running, self.listed) = (Some(candidate), None, None);
    }

    fn open_listed(&mut self, kernel: Kernel, oversampling: Oversampling) {
        match Candidate::listed(kernel, oversampling, self.form.band()) {
            Some(candidate) => self.open(candidate),
            None => self.refuse(kernel.name()),
        }
    }

    fn refuse(&mut self, name: &str) {
        self.notice = Some(Notice::Fault(format!("{name} has no polynomial to copy.")));
    }

    fn take_paste(&mut self, canvas: &Canvas) {
        let pasted = |event: &Event| match event {
            Event::Paste(text) => {
                Some((CustomKernel::from_json(text), listing::band_in(text.as_bytes())))
            }
            _ => None,
        };
        let context = canvas.ui.ctx();
        if context.text_edit_focused() || self.running.is_some() {
            return;
        }
        match context.input(|input| input.events.iter().find_map(pasted)) {
            Some((Ok(kernel), band)) => {
                self.open(Candidate::custom(&kernel, band.unwrap_or(self.form.band())));
                self.notice =
                    Some(Notice::Plain("Pasted. Load it into a slot to hear it.".to_owned()));
            }
            Some((Err(error), _)) => {
                self.notice = Some(Notice::Fault(format!("Not pasted: {error}.")))
            }
            None => {}
        }
    }

    fn start_or_cancel(&mut self, canvas: &Canvas, rect: Rect) {
        if self.running.is_some() {
            if Button::new("Cancel", "Stops the design, and keeps the last result.")
                .named("Cancel the design")
                .show(canvas, rect)
                .clicked()
            {
                (self.running, self.notice) = (None, Some(Notice::Plain("Cancelled.".to_owned())));
            }
        } else if Button::new("Design it", "Designs in the background, while the audio plays on.")
            .lit(true)
            .show(canvas, rect)
            .clicked()
        {
            match Job::start(self.form.request(), Arc::clone(&self.link)) {
                Ok(job) => (self.running, self.notice) = (Some((job, None)), None),
                Err(error) => {
                    self.notice = Some(Notice::Fault(format!("It could not start: {error}.")))
                }
            }
        }
    }

    fn status(&self, canvas: &Canvas, mut room: Rect) {
        match (&self.running, &self.notice) {
            (Some((_, progress)), _) => {
                let bar = room.cut_top(4.0, 8.0);
                canvas.fill(bar, 2.0, theme::RAISED);
                let Some(Progress { portrait, round, most_rounds, .. }) = progress else {
                    canvas.paragraph(room, "Designing", NOTE);
                    return;
                };
                let done = bar.width() * *round as f32 / *most_rounds as f32;
                canvas.fill(bar.with_max_x(bar.left() + done), 2.0, theme::TEXT);
                let words =
                    format!("Designing {}\nRound {round} of at most {most_rounds}", portrait.title);
                canvas.paragraph(room, &words, NOTE);
            }
            (None, Some(Notice::Plain(words))) => _ = canvas.paragraph(room, words, NOTE),
            (None, Some(Notice::Fault(words))) => {
                _ = canvas.paragraph(room, words, NOTE.coloured(theme::WARNING))
            }
            (None, None) => {}
        }
    }

    /// Kernels that need no designing: those of the slots and the list, and the clipboard's.
    fn sources(&mut self, canvas: &Canvas, row: Rect, edits: &Edits) {
        let [menu_rect, paste_rect] = row.columns(5.0);
        let (slots, listed) = (edits.parameters.slots(), &Kernel::ALL[1..]);
        let menu = Menu {
            name: "Open a kernel",
            help: "Shows a slot's kernel, or a listed one at the ratio above, to copy it.",
            shown: "Open",
            selected: None,
            count: slots.len() + listed.len(),
        };
        let label = |index: usize| match SLOT_NAMES.get(index) {
            Some(name) => format!("Slot {name}'s kernel"),
            None => listed[index - slots.len()].name().to_owned(),
        };
        let picked = menu.show(canvas, menu_rect, |index| Item::plain(label(index))).0;
        let oversampling = nearest_oversampling(self.form.ratio());
        let outdated =
            self.listed.filter(|(_, its)| *its != oversampling).map(|(kernel, _)| kernel);
        if let Some(slot) = picked.and_then(|index| slots.get(index)) {
            match &slot.kernel {
                AnyKernel::Listed(kernel) => self.open_listed(*kernel, slot.oversampling),
                AnyKernel::Custom(kernel) => self.open(Candidate::custom(kernel, self.form.band())),
                AnyKernel::Baseline(baseline) => self.refuse(baseline.name()),
            }
        } else if let Some(kernel) = picked.map(|index| listed[index - slots.len()]).or(outdated) {
            self.open_listed(kernel, oversampling);
            self.listed = Some((kernel, oversampling));
        }
        if Button::new(
            "Paste JSON",
            "Reads a kernel from the clipboard, as polyspeed design writes it.",
        )
        .show(canvas, paste_rect)
        .clicked()
        {
            canvas.ui.ctx().send_viewport_cmd(ViewportCommand::RequestPaste);
        }
    }

    fn actions(&mut self, canvas: &Canvas, mut row: Rect, edits: &mut Edits) {
        let slot = self.candidate.as_ref().and_then(|it| it.slot.as_ref().ok());
        for (index, loaded) in edits.parameters.slots().iter().enumerate() {
            let label = format!("Load into {}", SLOT_NAMES[index]);
            let button = Button::new(
                &label,
                "Loads it in place of the slot's kernel, at its own ratio, and from 2x up with pre-emphasis.",
            );
            let button = button.lit(slot == Some(loaded)).coloured(SLOT_COLOURS[index]);
            if let (true, Some(slot)) =
                (button.show(canvas, row.cut_left(86.0, 5.0)).clicked(), slot)
            {
                edits.load_slot(index, slot);
            }
        }
        for (format, width, write) in FORMATS.into_iter().rev() {
            let name = format!("Copy as {format}");
            let button = Button::new(
                format,
                "Copies it as polyspeed design writes it: from 2x up, with its pre-emphasis filter.",
            )
            .named(&name);
            if let (true, Some(candidate)) =
                (button.show(canvas, row.cut_right(width, 4.0)).clicked(), &self.candidate)
            {
                canvas.ui.ctx().copy_text(write(&candidate.design, PRECISIONS[self.precision].1));
                self.notice = Some(Notice::Plain(format!("Copied as {format}.")));
            }
        }
        let menu = Menu {
            name: "Precision",
            help: "The numbers that Rust or C computes with. float serves up to about 140 dB.",
            shown: PRECISIONS[self.precision].0,
            selected: Some(self.precision),
            count: PRECISIONS.len(),
        };
        let item = |index: usize| Item::plain(PRECISIONS[index].0.to_owned());
        self.precision =
            menu.show(canvas, row.cut_right(74.0, 2.0), item).0.unwrap_or(self.precision);
        canvas.text(row.right_center() - egui::vec2(3.0, 0.0), Align2::RIGHT_CENTER, "Copy", BODY);
    }
}
