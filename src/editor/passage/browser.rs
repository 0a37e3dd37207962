//! Finding an audio file.
//!
//! The system's own dialog cannot be closed when the host removes the plugin, and not every Linux
//! desktop has one. This one is part of the window.

use super::task::Task;
use crate::editor::canvas::{Canvas, Cut};
use crate::editor::theme::{self, BODY, NOTE};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::field;
use crate::plugin::held_loop::file::GoesOn;
use egui::{Align2, Id, Key, Rect, ScrollArea, TextEdit, UiBuilder, Vec2, vec2};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

pub const SIZE: Vec2 = vec2(620.0, 460.0);
/// A file with any other name still opens when it is typed or dropped.
const EXTENSIONS: [&str; 15] = [
    "aif", "aifc", "aiff", "bwf", "caf", "flac", "m4a", "mp3", "mp4", "oga", "ogg", "rf64", "w64",
    "wav", "wave",
];

struct Entry {
    is_file: bool,
    name: String,
    path: PathBuf,
}

enum Found {
    Folder(PathBuf, Vec<Entry>),
    /// Or nothing at all, which opening it will say.
    File(PathBuf),
}

pub struct Browser {
    folder: PathBuf,
    entries: Vec<Entry>,
    typed: String,
    /// Until the field has taken the focus.
    is_new: bool,
    search: Task<Found>,
    fault: Option<String>,
}

impl Browser {
    /// It starts in the nearest folder to this file that is still there, or else at home.
    pub fn near(file: Option<&Path>) -> Self {
        let from = file.map_or_else(home, Path::to_owned);
        let search = Task::start(move |goes_on| {
            look_at(
                from.ancestors().find(|it| it.is_dir()).map_or_else(home, Path::to_owned),
                goes_on,
            )
        });
        let (folder, entries, typed, fault) = Default::default();
        Self { folder, entries, typed, is_new: false, search, fault }
    }

    pub fn has_news(&self) -> bool {
        self.search.has_outcome()
    }

    fn go_to(&mut self, path: PathBuf) {
        self.search = Task::start(move |goes_on| look_at(path, goes_on));
    }

    /// Returns a file, once one is chosen.
    pub fn show(&mut self, canvas: &mut Canvas, mut room: Rect) -> Option<PathBuf> {
        match self.search.take_outcome() {
            Some(Ok(Found::File(path))) => return Some(path),
            Some(Ok(Found::Folder(folder, entries))) => {
                self.typed = folder.display().to_string();
                (self.folder, self.entries, self.fault, self.is_new) =
                    (folder, entries, None, true);
            }
            Some(Err(fault)) => self.fault = Some(fault),
            None => {}
        }
        let mut row = room.cut_top(26.0, 8.0);
        if Button::new("Up", "The folder above.").show(canvas, row.cut_left(44.0, 4.0)).clicked() {
            self.go_to(self.folder.parent().unwrap_or(&self.folder).to_owned());
        }
        if Button::new("Home", "Your own folder.").show(canvas, row.cut_left(58.0, 6.0)).clicked() {
            self.go_to(home());
        }
        self.path_field(canvas, row);

        canvas.fill(room, 4.0, theme::WELL);
        let mut room = room.shrink(6.0);
        if let Some(fault) = &self.fault {
            room = canvas.paragraph(room, fault, NOTE.coloured(theme::WARNING));
        } else if self.entries.is_empty() && !self.typed.is_empty() {
            canvas.paragraph(room, "There are no folders or audio files here.", NOTE);
        }
        let mut ui = canvas.ui.new_child(UiBuilder::new().max_rect(room * canvas.scale));
        let (height, mut clicked) = (ui.spacing().interact_size.y, None);
        let list = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
        list.show_rows(&mut ui, height, self.entries.len(), |ui, rows| {
            for Entry { is_file, name, path } in &self.entries[rows] {
                let colour = if *is_file { theme::TEXT } else { theme::MUTED };
                let label = egui::RichText::new(name).color(colour);
                let row = egui::Button::selectable(false, label).right_text("").truncate();
                let row = ui.add_sized(vec2(ui.available_width(), height), row);
                // The second click of a pair would land on whatever the first brought there.
                if row.clicked() && !row.double_clicked() {
                    clicked = Some(path.clone());
                }
            }
        });
        clicked.into_iter().for_each(|path| self.go_to(path));
        None
    }

    fn path_field(&mut self, canvas: &mut Canvas, rect: Rect) {
        let id = Id::unique("audio file's path");
        if self.is_new {
            field::select_all(canvas.ui.ctx(), id, &self.typed);
        }
        let field = TextEdit::singleline(&mut self.typed).id(id).font(BODY.font(canvas.scale));
        let field = canvas.ui.place(rect * canvas.scale, field.align(Align2::LEFT_CENTER));
        // A dialog's first frame only finds its size, and keeps no focus.
        self.is_new &= !field.has_focus() || canvas.ui.is_sizing_pass();
        if field.lost_focus() && canvas.ui.input(|input| input.key_pressed(Key::Enter)) {
            self.go_to(self.folder.join(as_typed(&self.typed)));
            self.is_new = true;
        }
        field.accessible_name("Path").on_hover_text("Type or paste a path, and press Enter.");
    }
}

fn home() -> PathBuf {
    std::env::home_dir().unwrap_or_else(|| MAIN_SEPARATOR.to_string().into())
}

/// A path as a shell or a file manager gives it: in quotes, from `~`, or as an address.
fn as_typed(typed: &str) -> PathBuf {
    let typed = typed.trim().trim_matches(['"', '\'']);
    if let Some(address) = typed.strip_prefix("file://") {
        let path = percent_encoding::percent_decode_str(address).decode_utf8_lossy();
        return if cfg!(windows) { path.trim_start_matches('/') } else { &path }.into();
    }
    Path::new(typed).strip_prefix("~").map_or_else(|_| typed.into(), |rest| home().join(rest))
}

fn look_at(path: PathBuf, goes_on: GoesOn) -> Result<Found, String> {
    if !path.is_dir() {
        return Ok(Found::File(path));
    }
    let listed = path.read_dir();
    let listed = listed.map_err(|error| format!("{} cannot be read: {error}.", path.display()))?;
    let entry = |found: std::fs::DirEntry| {
        let (path, name) = (found.path(), found.file_name().to_string_lossy().into_owned());
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_file = !path.is_dir();
        let is_shown = !name.starts_with('.') && (!is_file || EXTENSIONS.contains(&&*extension));
        let name = if is_file { name } else { format!("{name}{MAIN_SEPARATOR}") };
        is_shown.then_some(Entry { is_file, name, path })
    };
    let mut entries: Vec<_> =
        listed.flatten().take_while(|_| goes_on()).filter_map(entry).collect();
    entries.sort_by_cached_key(|entry| (entry.is_file, entry.name.to_lowercase()));
    if cfg!(windows) && path.parent().is_none() {
        let drives = ('A'..='Z').map(|letter| format!("{letter}:\\"));
        let drives = drives.map(|name| Entry { is_file: false, path: name.clone().into(), name });
        entries.splice(..0, drives.filter(|drive| drive.path != path && drive.path.is_dir()));
    }
    Ok(Found::Folder(path, entries))
}
