//! How orders and limits are stored, now that they have more fields than in the first release.
//!
//! Each ended with a flag, whose byte was 0 or 1. A byte of 2 or 3 is that flag with the later
//! fields behind it. So a value that uses none of them is stored as it always was.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{
    Capacity, Limits, MemberId, Order, OrderId, OrderOrigin, Price, SelfTrade, SeriesId, Side,
    TimeInForce,
};

const HAS_MORE: u8 = 2;

/// The last flag of the first release, and the later fields.
struct LastFlag<T>(bool, T);

impl<T: Serialize + Default + PartialEq> Serialize for LastFlag<T> {
    #[inline]
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let LastFlag(flag, more) = self;
        if *more == T::default() {
            return serializer.serialize_bool(*flag);
        }
        (HAS_MORE | u8::from(*flag), more).serialize(serializer)
    }
}

struct LastFlagVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de> + Default> Visitor<'de> for LastFlagVisitor<T> {
    type Value = LastFlag<T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a flag, with or without later fields")
    }

    fn visit_bool<E: Error>(self, flag: bool) -> Result<LastFlag<T>, E> {
        Ok(LastFlag(flag, T::default()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<LastFlag<T>, A::Error> {
        let damaged = || A::Error::custom("a flag is damaged");
        let byte: u8 = parts.next_element()?.ok_or_else(damaged)?;
        let more = match byte & !1 {
            0 => T::default(),
            HAS_MORE => parts.next_element()?.ok_or_else(damaged)?,
            _ => return Err(damaged()),
        };
        Ok(LastFlag(byte & 1 == 1, more))
    }
}

impl<'de, T: Deserialize<'de> + Default> Deserialize<'de> for LastFlag<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<LastFlag<T>, D::Error> {
        match deserializer.is_human_readable() {
            true => deserializer.deserialize_any(LastFlagVisitor(PhantomData)),
            false => deserializer.deserialize_tuple(2, LastFlagVisitor(PhantomData)),
        }
    }
}

/// Declares the stored form of a struct: its first fields, its last flag and its later fields.
macro_rules! stored {
    ($stored:ident of $name:ident {
        $($field:ident: $type:ty,)+ [$flag:ident] $($later:ident: $later_type:ty,)+
    }) => {
        #[derive(Serialize, Deserialize)]
        pub(crate) struct $stored {
            $($field: $type,)+
            $flag: LastFlag<($($later_type,)+)>,
        }

        impl From<$name> for $stored {
            #[inline]
            fn from($name { $($field,)+ $flag, $($later,)+ }: $name) -> $stored {
                $stored { $($field,)+ $flag: LastFlag($flag, ($($later,)+)) }
            }
        }

        impl From<$stored> for $name {
            #[inline]
            fn from(stored: $stored) -> $name {
                let $stored { $($field,)+ $flag: LastFlag($flag, ($($later,)+)) } = stored;
                $name { $($field,)+ $flag, $($later,)+ }
            }
        }
    };
}

stored! {
    StoredOrder of Order {
        id: OrderId,
        series: SeriesId,
        side: Side,
        qty: u32,
        price: Option<Price>,
        tif: TimeInForce,
        iso: bool,
        protection: u8,
        capacity: Capacity,
        member: Option<MemberId>,
        route: bool,
        equote: bool,
        [linkage]
        post_only: bool,
        auto_replace: bool,
        slap_codes: u8,
        origin: Option<OrderOrigin>,
    }
}

stored! {
    StoredLimits of Limits {
        member: MemberId,
        max_qty: Option<u32>,
        max_value: Option<Price>,
        price_check: bool,
        max_orders_per_second: Option<u32>,
        [kill]
        self_trade: SelfTrade,
        single_side: bool,
        max_open_orders: Option<u32>,
        max_open_contracts: Option<u32>,
    }
}
