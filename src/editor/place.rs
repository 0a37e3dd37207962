//! Where in the editor the user is. It is saved with the project.

use super::views::{VIEWS, View};
use polyspeed_engine::internals::PATTERNS;

#[derive(Clone, Copy, PartialEq)]
pub enum Page {
    Play,
    Compare,
    Align,
}

/// Each with its name, and a sentence for its tooltip.
pub const PAGES: [(Page, &str, &str); 3] = [
    (Page::Play, "Play", "Patterns, and all that moves the head."),
    (Page::Compare, "Compare", "The two interpolators, by ear and by number."),
    (Page::Align, "Align", "Puts this track in line with another microphone."),
];

#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub page: Page,
    pub view: View,
    /// The one that is drawn, from 0.
    pub pattern: usize,
    /// The most that the editor is magnified, in percent. A larger window gives it more room.
    pub magnification: u16,
}

impl Place {
    pub fn print(self) -> String {
        let page = PAGES[self.page as usize].1;
        let view =
            VIEWS.iter().find(|(view, ..)| *view == self.view).map_or("", |(_, name, _)| name);
        format!("{page}/{view}/{}/{}", self.pattern + 1, self.magnification)
    }

    /// What it cannot read is as in a new instance.
    pub fn read(text: &str) -> Self {
        let [page, view, pattern, magnification] =
            [0, 1, 2, 3].map(|part| text.split('/').nth(part).unwrap_or(""));
        Self {
            page: PAGES.iter().find(|(_, name, _)| *name == page).unwrap_or(&PAGES[0]).0,
            view: VIEWS.iter().find(|(_, name, _)| *name == view).unwrap_or(&VIEWS[0]).0,
            pattern: pattern.parse().unwrap_or(1).clamp(1, PATTERNS) - 1,
            magnification: magnification.parse().unwrap_or(100).clamp(100, 200),
        }
    }
}
