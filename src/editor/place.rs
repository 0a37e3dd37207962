//! Where in the editor the user is. It is saved with the project.

use super::views::{VIEWS, View};
use polyspeed_engine::internals::PATTERNS;

#[derive(Clone, Copy, PartialEq)]
pub enum Page {
    Play,
    Compare,
}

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
        let page = if self.page == Page::Play { "Play" } else { "Compare" };
        let view =
            VIEWS.iter().find(|(view, ..)| *view == self.view).map_or("", |(_, name, _)| name);
        format!("{page}/{view}/{}/{}", self.pattern + 1, self.magnification)
    }

    /// What it cannot read is as in a new instance.
    pub fn read(text: &str) -> Self {
        let [page, view, pattern, magnification] =
            [0, 1, 2, 3].map(|part| text.split('/').nth(part).unwrap_or(""));
        Self {
            page: if page == "Compare" { Page::Compare } else { Page::Play },
            view: VIEWS.iter().find(|(_, name, _)| *name == view).unwrap_or(&VIEWS[0]).0,
            pattern: pattern.parse().unwrap_or(1).clamp(1, PATTERNS) - 1,
            magnification: magnification.parse().unwrap_or(100).clamp(100, 200),
        }
    }
}
