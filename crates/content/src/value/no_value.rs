//! Why there is no value. Each cause reads "what is wrong; how to fix it", and never quotes a value.

#[derive(Debug, Clone, PartialEq)]
pub enum NoValue {
    /// No first reading has come yet. There is a cause only if that is worth a warning.
    Waiting(Option<String>),
    /// It was never set, was removed, or has expired.
    Absent(String),
    /// It is absent because a text lacks the line, key or field that was asked for.
    NotFound(String),
    Failed(String),
}

impl From<String> for NoValue {
    fn from(cause: String) -> Self {
        Self::Failed(cause)
    }
}

impl From<&str> for NoValue {
    fn from(cause: &str) -> Self {
        Self::Failed(cause.into())
    }
}

impl NoValue {
    pub const WAITING: Self = Self::Waiting(None);

    pub fn cause(&self) -> Option<&str> {
        match self {
            Self::Waiting(cause) => cause.as_deref(),
            Self::Absent(cause) | Self::NotFound(cause) | Self::Failed(cause) => Some(cause),
        }
    }

    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Absent(_) | Self::NotFound(_))
    }

    /// Of several reasons for having no value, the one with the greatest weight is told.
    pub fn weight(&self) -> u8 {
        match self {
            Self::Absent(_) | Self::NotFound(_) => 0,
            Self::Waiting(_) => 1,
            Self::Failed(_) => 2,
        }
    }

    /// Says where the cause was met, such as in which file.
    pub fn within(self, place: impl std::fmt::Display) -> Self {
        let with_place = |cause| format!("{place}: {cause}");
        match self {
            Self::Waiting(cause) => Self::Waiting(cause.map(with_place)),
            Self::Absent(cause) => Self::Absent(with_place(cause)),
            Self::NotFound(cause) => Self::NotFound(with_place(cause)),
            Self::Failed(cause) => Self::Failed(with_place(cause)),
        }
    }
}
