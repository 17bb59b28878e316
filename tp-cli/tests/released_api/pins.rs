//! Statements that compile only while a type has the given traits, fields or variants.

use std::marker::PhantomData;
use std::panic::{RefUnwindSafe, UnwindSafe};

/// The traits that a type can lose by a change to a private field.
pub trait AutoTraits: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> AutoTraits for T {}

/// Stands for a value of any type.
pub fn any<T>() -> T {
    unreachable!("this program is never run")
}

/// The exact type of a field. A plain `&mut T` would let a `Box<T>` pass for a `T`.
pub fn type_of<T>(_: &mut T) -> PhantomData<T> {
    PhantomData
}

/// The type has these traits.
macro_rules! implements {
    ($type:ty: $($traits:tt)+) => {{
        fn check<T: ?Sized + $($traits)+>() {}
        check::<$type>();
    }};
}

/// The struct has these public fields. Unless the list ends in `..`, a literal needs no others.
macro_rules! fields {
    ($type:ty { $($field:ident: $field_type:ty,)+ .. }) => {{
        let mut it: $type = $crate::pins::any();
        $(
            let found = $crate::pins::type_of(&mut it.$field);
            let _: std::marker::PhantomData<$field_type> = found;
        )+
    }};
    ($type:ty { $($field:ident: $field_type:ty),+ $(,)? }) => {{
        type Struct = $type;
        let _ = Struct { $($field: $crate::pins::any()),+ };
        fields! { $type { $($field: $field_type,)+ .. } }
    }};
}

/// The enum has these variants. Unless the list ends in `..`, a `match` needs no others.
macro_rules! variants {
    ($type:ty { $(
        $variant:ident $(($($item:ty),+))? $({ $($field:ident: $field_type:ty),+ })?,
    )+ .. }) => {{
        type Enum = $type;
        $(
            let _ = Enum::$variant
                $(($($crate::pins::any::<$item>()),+))?
                $({ $($field: $crate::pins::any::<$field_type>()),+ })?;
            let _ = matches!($crate::pins::any(), Enum::$variant { .. });
        )+
    }};
    ($type:ty { $(
        $variant:ident $(($($item:ty),+))? $({ $($field:ident: $field_type:ty),+ })?
    ),+ $(,)? }) => {{
        type Enum = $type;
        match $crate::pins::any() {
            $(Enum::$variant { .. } => {})+
        }
        variants! { $type { $($variant $(($($item),+))? $({ $($field: $field_type),+ })?,)+ .. } }
    }};
}
