//! The side of reading that is compiled once: it puts a [`Reader`]'s requests to ron.
//!
//! ron gets back every error as it would without a reader in between, so its messages
//! and their places are the same.

use std::borrow::Cow;
use std::fmt;

use ron::error::SpannedResult;
use serde::de::{self, Deserialize, DeserializeSeed, IgnoredAny, Visitor};
use serde::de::{Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess};

use super::reader::{self, Cursor, Error, Reader, Request, Scalar, Then};

type Answer<'de, E> = Result<Scalar<'de>, E>;

pub(super) fn parse<'de>(
    text: &'de str,
    options: &ron::Options,
    then: Then<'_, 'de>,
) -> SpannedResult<Scalar<'de>> {
    options.from_str_seed(text, Callback(then))
}

/// A cursor whose `source` is one of ron's objects, and fails with an `E`.
struct Relay<F, E> {
    source: F,
    /// The source's error, while a stand-in for it passes through the reader's callers.
    error: Option<E>,
}

impl<'de, F, E> Cursor<'de> for Relay<F, E>
where
    F: FnMut(Request, Callback<'_, 'de>) -> Answer<'de, E>,
{
    fn answer(&mut self, request: Request, then: Then<'_, 'de>) -> reader::Result<Scalar<'de>> {
        (self.source)(request, Callback(then)).map_err(|error| {
            self.error = Some(error);
            de::Error::custom("")
        })
    }
}

/// A reader's callback, as the visitor or the seed that ron asks for.
pub(super) struct Callback<'a, 'de>(pub Then<'a, 'de>);

impl<'de> Callback<'_, 'de> {
    /// Calls back with a reader whose requests go to `source`.
    fn call<E: de::Error>(
        self,
        source: impl FnMut(Request, Callback<'_, 'de>) -> Answer<'de, E>,
    ) -> Answer<'de, E> {
        let mut relay = Relay {
            source,
            error: None,
        };
        match (self.0)(Reader(&mut relay)) {
            Ok(()) => Ok(Scalar::None),
            Err(error) => Err(relay.error.unwrap_or_else(|| raise(error))),
        }
    }
}

/// Makes a visitor's error again. ron adds the name of a struct or an enum to some kinds.
fn raise<E: de::Error>(Error(error): Error) -> E {
    match *error {
        ron::Error::NoSuchStructField {
            expected, found, ..
        } => E::unknown_field(&found, expected),
        ron::Error::NoSuchEnumVariant {
            expected, found, ..
        } => E::unknown_variant(&found, expected),
        ron::Error::MissingStructField { field, .. } => E::missing_field(field),
        ron::Error::DuplicateStructField { field, .. } => E::duplicate_field(field),
        other => E::custom(other),
    }
}

/// Only a visitor that breaks serde's rules can cause this.
fn misplaced<E: de::Error>(request: Request) -> E {
    E::custom(format_args!("{request:?} cannot be read here"))
}

impl<'de> DeserializeSeed<'de> for Callback<'_, 'de> {
    type Value = Scalar<'de>;

    fn deserialize<D: Deserializer<'de>>(self, value: D) -> Answer<'de, D::Error> {
        let mut unread = Some(value);
        self.call(|request, then| {
            let value = unread.take().ok_or_else(|| misplaced(request))?;
            match request {
                Request::Bool => bool::deserialize(value).map(Scalar::Bool),
                Request::U8 => value.deserialize_u8(then),
                Request::U16 => value.deserialize_u16(then),
                Request::U32 => value.deserialize_u32(then),
                Request::U64 => value.deserialize_u64(then),
                Request::I16 => value.deserialize_i16(then),
                Request::I64 => value.deserialize_i64(then),
                Request::F64 => f64::deserialize(value).map(Scalar::Float),
                Request::String => value.deserialize_string(then),

                Request::Skip => IgnoredAny::deserialize(value).map(|_| Scalar::None),
                Request::Option => value.deserialize_option(then),
                Request::Seq => value.deserialize_seq(then),
                Request::Map => value.deserialize_map(then),
                Request::Tuple(length) => value.deserialize_tuple(length, then),
                Request::Newtype(name) => value.deserialize_newtype_struct(name, then),
                Request::TupleStruct(name, length) => {
                    value.deserialize_tuple_struct(name, length, then)
                }
                Request::Struct(name, fields) => value.deserialize_struct(name, fields, then),
                Request::Enum(name, variants) => value.deserialize_enum(name, variants, then),
                Request::Next | Request::Name | Request::Value => Err(misplaced(request)),
            }
        })
    }
}

/// The seed for the name of a field or a variant.
struct Name<'a, 'de>(Callback<'a, 'de>);

impl<'de> DeserializeSeed<'de> for Name<'_, 'de> {
    type Value = Scalar<'de>;

    fn deserialize<D: Deserializer<'de>>(self, name: D) -> Answer<'de, D::Error> {
        name.deserialize_identifier(self.0)
    }
}

impl<'de> Visitor<'de> for Callback<'_, 'de> {
    type Value = Scalar<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_u64<E>(self, value: u64) -> Answer<'de, E> {
        Ok(Scalar::Unsigned(value))
    }

    fn visit_i64<E>(self, value: i64) -> Answer<'de, E> {
        Ok(Scalar::Signed(value))
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Answer<'de, E> {
        Ok(Scalar::Text(Cow::Borrowed(text)))
    }

    fn visit_str<E>(self, text: &str) -> Answer<'de, E> {
        Ok(Scalar::Text(Cow::Owned(text.to_owned())))
    }

    fn visit_string<E>(self, text: String) -> Answer<'de, E> {
        Ok(Scalar::Text(Cow::Owned(text)))
    }

    fn visit_none<E>(self) -> Answer<'de, E> {
        Ok(Scalar::None)
    }

    fn visit_some<D: Deserializer<'de>>(self, value: D) -> Answer<'de, D::Error> {
        self.deserialize(value)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, value: D) -> Answer<'de, D::Error> {
        self.deserialize(value)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Answer<'de, A::Error> {
        self.call(|_, then| items.next_element_seed(then).map(|_| Scalar::None))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Answer<'de, A::Error> {
        self.call(|request, then| match request {
            Request::Name => entries
                .next_key_seed(Name(then))
                .map(|name| name.unwrap_or(Scalar::None)),
            Request::Next => entries.next_key_seed(then).map(|_| Scalar::None),
            _ => entries.next_value_seed(then),
        })
    }

    fn visit_enum<A: EnumAccess<'de>>(self, value: A) -> Answer<'de, A::Error> {
        let (mut unnamed, mut named) = (Some(value), None);
        self.call(
            |request, then| match (request, unnamed.take(), named.take()) {
                (Request::Name, Some(value), _) => {
                    let (name, variant) = value.variant_seed(Name(then))?;
                    named = Some(variant);
                    Ok(name)
                }
                (Request::Value, _, Some(variant)) => variant.newtype_variant_seed(then),
                (Request::Tuple(length), _, Some(variant)) => variant.tuple_variant(length, then),
                (Request::Struct(_, fields), _, Some(variant)) => {
                    variant.struct_variant(fields, then)
                }
                _ => Err(misplaced(request)),
            },
        )
    }
}
