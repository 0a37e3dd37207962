//! On macOS, baseview itself passes a key that its window ignores on to the host.

pub struct KeyRelay;

impl KeyRelay {
    pub fn new(_: &baseview::WindowContext) -> Self {
        Self
    }

    pub fn pass_on_unless(&self, _is_used: bool, _is_press: bool) {}
}
