//! Enums whose variants are words of the event formats.

/// An enum with one spelling a variant.
pub trait Keyword: Copy + 'static {
    /// Every variant, in the order of declaration.
    const ALL: &'static [Self];

    /// The spelling in the event formats.
    fn as_str(self) -> &'static str;

    /// The variant with this spelling, in any letter case.
    fn parse(word: &str) -> Option<Self> {
        let spelled = |variant: &Self| variant.as_str().eq_ignore_ascii_case(word);
        Self::ALL.iter().copied().find(spelled)
    }
}

macro_rules! keywords {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal,)+ }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        $(#[$meta])*
        pub enum $name {
            $($(#[$doc])* $variant,)+
        }

        impl $crate::Keyword for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad($crate::Keyword::as_str(*self))
            }
        }
    };
}
