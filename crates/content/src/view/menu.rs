//! What an open menu says, however it is drawn.

#[derive(Debug, Clone, PartialEq)]
pub struct MenuView {
    pub title: String,
    pub body: MenuBody,
    /// No key has been pressed since this list, slider or editor was entered.
    pub is_untouched: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub enum MenuBody {
    List(MenuList),
    Slider(Slider),
    Editor(EditedText),
}

#[derive(Debug, Clone, PartialEq)]
pub struct MenuList {
    /// There is at least one.
    pub entries: Vec<MenuEntry>,
    pub selected: usize,
    /// The entries make no sense without the title.
    pub is_question: bool,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct MenuEntry {
    pub label: String,
    pub value: String,
    /// The value for a glass of segments, which has no symbols and little room.
    pub value_in_letters: String,
    pub is_submenu: bool,
    /// Choosing it is all that can be done with it.
    pub is_button: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Slider {
    pub value: String,
    /// From 0 to 1.
    pub share: f64,
    /// The words beside its two ends.
    pub ends: [String; 2],
    /// Its least and its greatest value.
    pub limits: [String; 2],
}

#[derive(Debug, Clone, PartialEq)]
pub struct EditedText {
    pub text: String,
    /// Which of its characters is being changed.
    pub position: usize,
    /// What stands for each character of a secret.
    pub mask: Option<char>,
    /// The values that are allowed.
    pub hint: Option<String>,
    /// Why the value was refused.
    pub objection: Option<String>,
}
