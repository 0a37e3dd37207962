//! Files that are dragged over the window.

use baseview::{DropData, Event, MouseEvent};
use std::path::PathBuf;

pub enum Drag {
    Over,
    Gone,
    /// The first, if there were several.
    Dropped(PathBuf),
}

impl Drag {
    pub fn of(event: &Event) -> Option<Self> {
        let Event::Mouse(event) = event else { return None };
        let first = |data: &DropData| match data {
            DropData::Files(files) => files.first().cloned(),
            _ => None,
        };
        match event {
            MouseEvent::DragEntered { data, .. } | MouseEvent::DragMoved { data, .. } => {
                Some(first(data).map_or(Self::Gone, |_| Self::Over))
            }
            MouseEvent::DragDropped { data, .. } => {
                Some(first(data).map_or(Self::Gone, Self::Dropped))
            }
            MouseEvent::DragLeft => Some(Self::Gone),
            _ => None,
        }
    }
}
