//! Enums whose variants the user types by name.

/// Gives an enum `ALL`, `Display` and `FromStr`. In an error, `$what` follows "is not". `_` is read as `-`.
macro_rules! named_variants {
    ($type:ty, $what:literal, { $($variant:ident: $name:literal),+ $(,)? }) => {
        impl $type {
            pub(crate) const ALL: [Self; [$($name),+].len()] = [$(Self::$variant),+];
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $(Self::$variant => $name),+ })
            }
        }

        #[doc = concat!("Reads one of:" $(, " `", $name, "`")+)]
        impl std::str::FromStr for $type {
            type Err = $crate::base::error::Error;

            fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
                let found = Self::ALL.into_iter().find(|variant| variant.to_string() == text.replace('_', "-"));
                found.ok_or_else(|| {
                    let names = [$($name),+].join(", ");
                    $crate::base::error::Error::Invalid(format!("`{text}` is not {}; they are {names}", $what))
                })
            }
        }
    };
}
pub(crate) use named_variants;
