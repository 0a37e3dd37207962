//! Colours, type and the look of egui's own widgets.

use egui::epaint::text::{FontTweak, VariationCoords};
use egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Stroke, Style,
    Theme, vec2,
};
use std::sync::Arc;

pub const BACKGROUND: Color32 = Color32::from_rgb(0x0f, 0x11, 0x15);
pub const PANEL: Color32 = Color32::from_rgb(0x1a, 0x1d, 0x24);
pub const WELL: Color32 = Color32::from_rgb(0x11, 0x13, 0x18);
pub const RAISED: Color32 = Color32::from_rgb(0x29, 0x2e, 0x38);
pub const HOVERED: Color32 = Color32::from_rgb(0x37, 0x3d, 0x4a);
pub const GRID: Color32 = Color32::from_rgb(0x24, 0x28, 0x31);
pub const TEXT: Color32 = Color32::from_rgb(0xe9, 0xec, 0xf1);
pub const MUTED: Color32 = Color32::from_rgb(0x9a, 0xa3, 0xb2);
pub const FAINT: Color32 = Color32::from_rgb(0x62, 0x6b, 0x7b);
/// Slots A and B: the sky blue and orange of Okabe and Ito's palette for colour-blind readers.
/// These two are kept for the slots.
pub const SLOT_COLOURS: [Color32; 2] =
    [Color32::from_rgb(0x56, 0xb4, 0xe9), Color32::from_rgb(0xe6, 0x9f, 0x00)];
pub const SLOT_NAMES: [&str; 2] = ["A", "B"];
pub const MODULATION: Color32 = Color32::from_rgb(0x3c, 0xc8, 0x9a);
/// Patterns, and all else that follows the song.
pub const PATTERN: Color32 = Color32::from_rgb(0xc4, 0xa8, 0xff);
/// Behind a stretch that cannot be played.
pub const FAULT: Color32 = Color32::from_rgba_premultiplied(0x50, 0x14, 0x20, 0x60);
pub const WARNING: Color32 = Color32::from_rgb(0xf0, 0xc4, 0xd8);

/// A size in design units, a colour, and whether it is bold.
#[derive(Clone, Copy)]
pub struct Type {
    pub size: f32,
    pub colour: Color32,
    pub bold: bool,
}

pub const BODY: Type = Type { size: 13.0, colour: TEXT, bold: false };
pub const NOTE: Type = Type { size: 12.0, colour: MUTED, bold: false };
pub const HEADING: Type = Type { size: 12.0, colour: MUTED, bold: true };
pub const FIGURE: Type = Type { size: 24.0, colour: TEXT, bold: true };

impl Type {
    pub const fn coloured(self, colour: Color32) -> Self {
        Self { colour, ..self }
    }

    pub const fn sized(self, size: f32) -> Self {
        Self { size, ..self }
    }

    pub fn font(self, scale: f32) -> FontId {
        // The bold face takes the place of egui's monospace family, which is not used.
        let family = if self.bold { FontFamily::Monospace } else { FontFamily::Proportional };
        // In steps, or dragging the window's corner would fill the glyph atlas.
        FontId::new((self.size * scale * 2.0).floor() / 2.0, family)
    }
}

pub fn install(context: &Context) {
    let mut fonts = FontDefinitions::empty();
    for (family, weight) in [(FontFamily::Proportional, 420.0), (FontFamily::Monospace, 620.0)] {
        let tweak =
            FontTweak { coords: VariationCoords::new([(b"wght", weight)]), ..FontTweak::default() };
        let name = format!("Inter {weight}");
        fonts.font_data.insert(
            name.clone(),
            Arc::new(FontData::from_static(damascene_fonts_inter::INTER_VARIABLE).tweak(tweak)),
        );
        fonts.families.insert(family, vec![name]);
    }
    context.set_fonts(fonts);
    context.set_theme(Theme::Dark);
    context.options_mut(|options| options.zoom_with_keyboard = false);
}

/// For menus, tooltips and text fields.
pub fn style(scale: f32) -> Style {
    let mut style = Style { visuals: egui::Visuals::dark(), ..Style::default() };
    style.text_styles.values_mut().for_each(|font| *font = BODY.font(scale));
    style.spacing.button_padding = vec2(8.0, 3.0) * scale;
    style.spacing.item_spacing = vec2(6.0, 3.0) * scale;
    style.spacing.interact_size.y = 20.0 * scale;
    style.spacing.tooltip_width = 320.0 * scale;
    // Otherwise nothing shows that a list scrolls until the pointer is over it.
    style.spacing.scroll.dormant_handle_opacity = 0.6;
    style.interaction.selectable_labels = false;
    let visuals = &mut style.visuals;
    (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) =
        (BACKGROUND, RAISED, WELL);
    visuals.window_stroke = Stroke::new(1.0, HOVERED);
    visuals.override_text_color = Some(TEXT);
    (visuals.selection.bg_fill, visuals.selection.stroke) = (FAINT, Stroke::new(1.0, TEXT));
    let widgets = &mut visuals.widgets;
    for (state, fill) in [
        (&mut widgets.inactive, RAISED),
        (&mut widgets.hovered, HOVERED),
        (&mut widgets.active, HOVERED),
    ] {
        (state.bg_fill, state.weak_bg_fill, state.bg_stroke) = (fill, fill, Stroke::NONE);
        (state.corner_radius, state.expansion) = (CornerRadius::same((5.0 * scale) as u8), 0.0);
    }
    style
}
