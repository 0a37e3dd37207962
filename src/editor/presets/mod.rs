//! The header's presets: which is loaded, whether it was changed, and what can be done with it.

mod dialog;

use super::canvas::{Canvas, Cut};
use super::edits::Edits;
use super::theme::NOTE;
use super::widgets::button::Button;
use super::widgets::menu::{self, Item, Menu};
use crate::plugin::presets::Preset;
use crate::plugin::presets::factory::{self, RECIPES};
use crate::plugin::presets::folder::{Folder, Saved};
use crate::{CustomKernel, Pattern};
use dialog::{Answer, Dialog, Purpose};
use egui::{Align2, Rect};
use std::sync::Arc;

/// Before a user's preset's name in saved state. A factory preset's name stands alone.
const USERS: &str = "user:";

#[derive(Clone, PartialEq)]
enum Entry {
    Factory(usize),
    User(Saved),
}

impl Entry {
    fn name(&self) -> &str {
        match self {
            Self::Factory(index) => RECIPES[*index].name,
            Self::User(saved) => &saved.name,
        }
    }

    fn key(&self) -> String {
        match self {
            Self::Factory(_) => self.name().to_owned(),
            Self::User(saved) if saved.group.is_empty() => format!("{USERS}{}", saved.name),
            Self::User(saved) => format!("{USERS}{}/{}", saved.group, saved.name),
        }
    }

    /// The heading of the group that it begins, if it follows this one.
    fn heading(&self, before: Option<&Self>) -> Option<String> {
        match (self, before) {
            (Self::Factory(index), _) => factory::heading(&RECIPES[*index]).map(str::to_owned),
            (Self::User(saved), Some(Self::User(before))) if saved.group == before.group => None,
            (Self::User(saved), _) if saved.group.is_empty() => Some("Your presets".into()),
            (Self::User(saved), _) => Some(format!("Your presets: {}", saved.group)),
        }
    }

    fn read(&self) -> Result<Preset, String> {
        match self {
            Self::Factory(index) => Ok(RECIPES[*index].preset()),
            Self::User(saved) => saved.read(),
        }
    }
}

pub struct PresetBar {
    folder: Option<Folder>,
    entries: Vec<Entry>,
    /// The key in saved state that `current` is for.
    key: Option<String>,
    /// Its place in the list and what it sets, unless its file has gone.
    current: Option<(usize, Preset)>,
    /// One that would not load, so that previous and next can pass it.
    failed: Option<usize>,
    dialog: Option<Dialog>,
    /// Those of the last of the user's presets to be loaded or saved.
    saved_patterns: Vec<Arc<Pattern>>,
    /// Those of any that have been, in this window.
    saved_kernels: Vec<CustomKernel>,
}

impl PresetBar {
    pub fn new(folder: Option<Folder>) -> Self {
        Self {
            folder,
            entries: Vec::new(),
            key: None,
            current: None,
            failed: None,
            dialog: None,
            saved_patterns: Vec::new(),
            saved_kernels: Vec::new(),
        }
    }

    pub fn has_dialog(&self) -> bool {
        self.dialog.is_some()
    }

    /// Another instance, or the user, may have changed the folder.
    fn refresh(&mut self, edits: &Edits) {
        let users = self.folder.iter().flat_map(Folder::list_all).map(Entry::User);
        self.entries = (0..RECIPES.len()).map(Entry::Factory).chain(users).collect();
        let key = edits.parameters.preset.get();
        let place = self.entries.iter().position(|entry| key.is_empty() || entry.key() == key);
        self.current = place.and_then(|index| Some((index, self.entries[index].read().ok()?)));
        if let Some((_, preset)) = self.current.as_ref().filter(|(_, it)| !it.patterns.is_empty()) {
            self.saved_patterns.clone_from(&preset.patterns);
            self.saved_kernels.retain(|it| !preset.kernels.iter().flatten().any(|new| new == it));
            self.saved_kernels.extend(preset.kernels.iter().flatten().cloned());
        }
        self.key = Some(key);
    }

    /// Where in the list the user is.
    fn place(&self) -> Option<usize> {
        self.failed.or(self.current.as_ref().map(|(index, _)| *index))
    }

    fn current_file(&self) -> Option<Saved> {
        match self.entries.get(self.place()?)? {
            Entry::User(saved) => Some(saved.clone()),
            Entry::Factory(_) => None,
        }
    }

    /// `news` takes the place of the preset's own words.
    pub fn show(
        &mut self,
        canvas: &mut Canvas,
        mut rect: Rect,
        edits: &mut Edits,
        news: Option<&str>,
    ) {
        let key = edits.parameters.preset.get();
        if self.key.as_ref() != Some(&key) {
            self.refresh(edits);
        }
        let selected = self.current.as_ref().map(|(index, _)| *index);
        let is_kept =
            self.current.as_ref().is_some_and(|(_, it)| it.is_in_force(&edits.parameters));
        let name =
            selected.map_or(key.trim_start_matches(USERS), |index| self.entries[index].name());
        let shown = format!("{}{name}", if is_kept { "" } else { "• " });

        let step =
            |label, name, rect| Button::new(label, name).named(name).show(canvas, rect).clicked();
        let previous = step("‹", "Previous preset", rect.cut_left(26.0, 3.0));
        let menu_rect = rect.cut_left(220.0, 3.0);
        let next = step("›", "Next preset", rect.cut_left(26.0, 6.0));
        let help = "Loads a preset. A dot means that it has been changed since.";
        let menu = Menu {
            name: "Presets",
            help,
            shown: &shown,
            selected: self.place(),
            count: self.entries.len(),
        };
        let (picked, response) = menu.show(canvas, menu_rect, |index| Item {
            label: self.entries[index].name().to_owned(),
            heading: self.entries[index].heading(self.entries[..index].last()),
            help: Some(
                RECIPES.get(index).map_or("One of your own, with its patterns.", |it| it.help),
            ),
        });
        if let Some(index) = picked {
            self.load(index, edits);
        } else if response.clicked() {
            self.refresh(edits);
        } else if previous || next {
            self.refresh(edits);
            let (count, from) = (self.entries.len(), self.place());
            self.load(
                from.map_or(0, |from| (from + if next { 1 } else { count - 1 }) % count),
                edits,
            );
        }

        self.file_buttons(canvas, &mut rect);
        if let Some(news) = news {
            canvas.text_within(rect, Align2::RIGHT_CENTER, news, NOTE.coloured(super::theme::TEXT));
            canvas.describe(rect, "news", news);
        } else if let Some(recipe) =
            selected.filter(|index| *index > 0 && is_kept).and_then(|it| RECIPES.get(it))
        {
            canvas.text_within(rect, Align2::LEFT_CENTER, recipe.help, NOTE);
            canvas.describe(rect, "preset's words", recipe.help).on_hover_text(recipe.help);
        }
        let notice = edits.parameters.notice.get();
        if !notice.is_empty() {
            edits.parameters.notice.set(String::new());
            self.dialog = Some(Dialog::Notice(notice));
        }
        if let Some(answer) = self.dialog.as_mut().and_then(|dialog| dialog.show(canvas)) {
            self.dialog =
                self.act(answer, edits).unwrap_or_else(|error| Some(Dialog::Notice(error)));
        }
    }

    fn file_buttons(&mut self, canvas: &Canvas, rect: &mut Rect) {
        let file = self.current_file();
        let name = file.as_ref().map(|saved| saved.name.clone()).unwrap_or_default();
        let save = Button::new(
            "Save",
            "Saves every control, pattern and custom kernel as a preset of your own.",
        );
        if save.show(canvas, rect.cut_left(52.0, 3.0)).clicked() {
            self.dialog = Some(Dialog::naming(Purpose::Save, name.clone()));
        }
        let items =
            [("Rename…", file.is_some()), ("Delete…", file.is_some()), ("Where are they?", true)];
        match menu::actions(canvas, rect.cut_left(28.0, 12.0), "More for presets", &items) {
            Some(0) => self.dialog = Some(Dialog::naming(Purpose::Rename, name)),
            Some(1) => self.dialog = Some(Dialog::Deleting(name)),
            Some(_) => {
                let said = self
                    .folder()
                    .map(|it| format!("Your presets are text files in {}", it.0.display()));
                self.dialog = Some(Dialog::Notice(said.unwrap_or_else(|error| error)));
            }
            None => {}
        }
    }

    fn folder(&self) -> Result<&Folder, String> {
        self.folder.as_ref().ok_or("There is no home folder to keep presets in.".to_owned())
    }

    fn load(&mut self, index: usize, edits: &mut Edits) {
        match self.entries[index].read() {
            Ok(preset)
                if self.would_lose_drawings(&preset, edits)
                    || self.would_lose_kernel(&preset, edits) =>
            {
                self.dialog = Some(Dialog::Loading(self.entries[index].key(), preset));
            }
            Ok(preset) => {
                edits.load_preset(&preset);
                self.choose(self.entries[index].key(), edits);
            }
            Err(error) => (self.failed, self.dialog) = (Some(index), Some(Dialog::Notice(error))),
        }
    }

    fn would_lose_drawings(&self, preset: &Preset, edits: &Edits) -> bool {
        Pattern::factory().iter().zip(&preset.patterns).enumerate().any(|(index, (own, new))| {
            let drawn = edits.parameters.patterns.get(index);
            *drawn != *own && drawn != *new && self.saved_patterns.get(index) != Some(&drawn)
        })
    }

    fn would_lose_kernel(&self, preset: &Preset, edits: &Edits) -> bool {
        let held = edits.parameters.kernels.get();
        preset.kernels_to_set().any(|(slot, new)| {
            held[slot] != new
                && held[slot].as_ref().is_some_and(|it| !self.saved_kernels.contains(it))
        })
    }

    fn choose(&mut self, key: String, edits: &Edits) {
        edits.parameters.preset.set(key);
        edits.mark_modified();
        self.failed = None;
        self.refresh(edits);
    }

    /// Returns the dialog that follows.
    fn act(&mut self, answer: Answer, edits: &mut Edits) -> Result<Option<Dialog>, String> {
        let (file, gone) = (self.current_file(), || "That preset is no longer there.".to_owned());
        match answer {
            Answer::Close => {}
            Answer::Load(key, preset) => {
                edits.load_preset(&preset);
                self.choose(key, edits);
            }
            Answer::Delete => {
                file.ok_or_else(gone)?.delete()?;
                let kept = self.failed.map(|_| edits.parameters.preset.get());
                self.choose(kept.unwrap_or_default(), edits);
            }
            Answer::Name { purpose, name, may_replace } => {
                // One in a subfolder is renamed, or saved again, where it is.
                let own =
                    file.as_ref().filter(|it| purpose == Purpose::Rename || it.name == name.trim());
                let (own_folder, group) = (own.map(Saved::folder), own.map(|it| it.group.clone()));
                let folder = own_folder.as_ref().map_or_else(|| self.folder(), Ok)?;
                let file = file.map(|mut file| {
                    file.group.clear();
                    file
                });
                let other = folder
                    .find(&name)
                    .filter(|it| purpose == Purpose::Save || Some(it) != file.as_ref());
                if let Some(other) = other.filter(|_| !may_replace) {
                    return Ok(Some(Dialog::Replacing(purpose, other.name)));
                }
                let mut saved = match purpose {
                    Purpose::Save => folder.save(&name, &Preset::of(&edits.parameters))?,
                    Purpose::Rename => folder.rename(&file.ok_or_else(gone)?, &name)?,
                };
                saved.group = group.unwrap_or_default();
                self.choose(Entry::User(saved).key(), edits);
            }
        }
        Ok(None)
    }
}
