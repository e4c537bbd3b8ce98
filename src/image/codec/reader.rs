//! The side of reading that is compiled for each type: a deserializer that only passes
//! requests on to a trait object. `relay` answers them.

use std::borrow::Cow;
use std::fmt;

use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeSeed, Visitor};

pub type Result<T> = std::result::Result<T, Error>;
type Names = &'static [&'static str];

/// A place in a RON text: before a value, or inside a list, a map or an enum.
pub struct Reader<'a, 'de>(pub(super) &'a mut dyn Cursor<'de>);

pub(super) trait Cursor<'de> {
    /// Returns a scalar, or else calls `then` with a reader for what is inside.
    /// It does neither at `None`, and at the end of a list or a map.
    fn answer(&mut self, request: Request, then: Then<'_, 'de>) -> Result<Scalar<'de>>;
}

pub(super) type Then<'a, 'de> = &'a mut dyn FnMut(Reader<'_, 'de>) -> Result<()>;

/// Each stands for one method of serde's traits. Only those that stored types need are here.
#[derive(Clone, Copy, Debug)]
pub(super) enum Request {
    Bool,
    U8,
    U16,
    U32,
    U64,
    I16,
    I64,
    F64,
    String,
    /// Any value, which is passed over.
    Skip,
    Option,
    Seq,
    Map,
    Tuple(usize),
    Newtype(&'static str),
    TupleStruct(&'static str, usize),
    Struct(&'static str, Names),
    Enum(&'static str, Names),
    /// The next item of a list, or the next key of a map.
    Next,
    /// The name of the next field of a struct, or of a variant.
    Name,
    /// The value after a key, or the one that a variant holds.
    Value,
}

pub(super) enum Scalar<'de> {
    None,
    Bool(bool),
    Unsigned(u64),
    Signed(i64),
    Float(f64),
    Text(Cow<'de, str>),
}

/// Boxed, so that the many results which may hold one are small.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(pub(super) Box<ron::Error>);

/// Defines constructors of [`Error`] as ron's own.
macro_rules! as_in_ron {
    ($($name:ident($($argument:ident: $type:ty),+);)+) => {$(
        fn $name($($argument: $type),+) -> Error {
            Error(Box::new(de::Error::$name($($argument),+)))
        }
    )+};
}

impl de::Error for Error {
    fn custom<T: fmt::Display>(message: T) -> Error {
        Error(Box::new(de::Error::custom(message)))
    }

    as_in_ron! {
        invalid_type(found: de::Unexpected<'_>, expected: &dyn de::Expected);
        invalid_value(found: de::Unexpected<'_>, expected: &dyn de::Expected);
        invalid_length(found: usize, expected: &dyn de::Expected);
        unknown_variant(found: &str, expected: Names);
        unknown_field(found: &str, expected: Names);
        missing_field(field: &'static str);
        duplicate_field(field: &'static str);
    }
}

/// Gives `outer` a callback that runs `inner`, and returns what `inner` made, if it ran.
pub(super) fn capture<'de, T, E>(
    inner: impl FnOnce(Reader<'_, 'de>) -> Result<T>,
    outer: impl FnOnce(Then<'_, 'de>) -> std::result::Result<Scalar<'de>, E>,
) -> std::result::Result<Option<T>, E> {
    let (mut inner, mut value) = (Some(inner), None);
    outer(&mut |reader| {
        if let Some(inner) = inner.take() {
            value = Some(inner(reader)?);
        }
        Ok(())
    })?;
    Ok(value)
}

fn unsupported() -> Error {
    de::Error::custom("this kind of value cannot be read")
}

impl<'de> Reader<'_, 'de> {
    fn try_enter<T>(
        &mut self,
        request: Request,
        inner: impl FnOnce(Reader<'_, 'de>) -> Result<T>,
    ) -> Result<Option<T>> {
        capture(inner, |then| self.0.answer(request, then))
    }

    fn enter<T>(
        &mut self,
        request: Request,
        inner: impl FnOnce(Reader<'_, 'de>) -> Result<T>,
    ) -> Result<T> {
        match self.try_enter(request, inner) {
            Ok(Some(value)) => Ok(value),
            Ok(None) => Err(unsupported()),
            Err(error) => Err(error),
        }
    }

    fn scalar(&mut self, request: Request) -> Result<Scalar<'de>> {
        self.0.answer(request, &mut |_| Ok(()))
    }

    fn text(&mut self) -> Result<Cow<'de, str>> {
        match self.scalar(Request::String)? {
            Scalar::Text(text) => Ok(text),
            _ => Err(unsupported()),
        }
    }

    /// `None` at the end of a struct.
    fn name(&mut self) -> Result<Option<&'de str>> {
        match self.scalar(Request::Name)? {
            Scalar::Text(Cow::Borrowed(name)) => Ok(Some(name)),
            Scalar::None => Ok(None),
            _ => Err(unsupported()),
        }
    }
}

/// Defines methods of a deserializer that read a scalar.
macro_rules! scalars {
    ($($method:ident: $request:ident, $scalar:ident, $visit:ident;)+) => {$(
        fn $method<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
            match self.scalar(Request::$request)? {
                Scalar::$scalar(value) => visitor.$visit(value),
                _ => Err(unsupported()),
            }
        }
    )+};
}

/// Defines methods that read a value with parts.
macro_rules! compounds {
    ($($method:ident($($argument:ident: $type:ty),*): $request:expr, $visit:ident $(($access:ident))?;)+) => {$(
        fn $method<V: Visitor<'de>>(mut self, $($argument: $type,)* visitor: V) -> Result<V::Value> {
            self.enter($request, |inside| visitor.$visit($($access)?(inside)))
        }
    )+};
}

impl<'de> de::Deserializer<'de> for Reader<'_, 'de> {
    type Error = Error;

    scalars! {
        deserialize_bool: Bool, Bool, visit_bool;
        deserialize_u8: U8, Unsigned, visit_u64;
        deserialize_u16: U16, Unsigned, visit_u64;
        deserialize_u32: U32, Unsigned, visit_u64;
        deserialize_u64: U64, Unsigned, visit_u64;
        deserialize_i16: I16, Signed, visit_i64;
        deserialize_i64: I64, Signed, visit_i64;
        deserialize_f64: F64, Float, visit_f64;
    }

    compounds! {
        deserialize_seq(): Request::Seq, visit_seq;
        deserialize_map(): Request::Map, visit_map;
        deserialize_tuple(length: usize): Request::Tuple(length), visit_seq;
        deserialize_newtype_struct(name: &'static str): Request::Newtype(name), visit_newtype_struct;
        deserialize_tuple_struct(name: &'static str, length: usize): Request::TupleStruct(name, length), visit_seq;
        deserialize_struct(name: &'static str, fields: Names): Request::Struct(name, fields), visit_map(InStruct);
        deserialize_enum(name: &'static str, variants: Names): Request::Enum(name, variants), visit_enum;
    }

    fn deserialize_str<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        visitor.visit_str(&self.text()?)
    }

    fn deserialize_string<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        visitor.visit_string(self.text()?.into_owned())
    }

    fn deserialize_option<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        let mut visitor = Some(visitor);
        let some = self.try_enter(Request::Option, |inside| {
            visitor.take().ok_or_else(unsupported)?.visit_some(inside)
        })?;
        match visitor {
            Some(unused) => unused.visit_none(),
            None => some.ok_or_else(unsupported),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        self.scalar(Request::Skip)?;
        visitor.visit_unit()
    }

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value> {
        Err(unsupported())
    }

    serde::forward_to_deserialize_any! { i8 i32 f32 char bytes byte_buf unit unit_struct identifier }
}

impl<'de> de::SeqAccess<'de> for Reader<'_, 'de> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.try_enter(Request::Next, |item| seed.deserialize(item))
    }
}

impl<'de> de::MapAccess<'de> for Reader<'_, 'de> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        de::SeqAccess::next_element_seed(self, seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        self.enter(Request::Value, |value| seed.deserialize(value))
    }
}

/// A reader inside a struct, whose keys are names. They take one request instead of two.
struct InStruct<'a, 'de>(Reader<'a, 'de>);

impl<'de> de::MapAccess<'de> for InStruct<'_, 'de> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        match self.0.name()? {
            Some(name) => seed.deserialize(StrDeserializer::new(name)).map(Some),
            None => Ok(None),
        }
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        self.0
            .enter(Request::Value, |value| seed.deserialize(value))
    }
}

impl<'de> de::EnumAccess<'de> for Reader<'_, 'de> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<(S::Value, Self)> {
        let name = self.name()?.ok_or_else(unsupported)?;
        Ok((seed.deserialize(StrDeserializer::<Error>::new(name))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Reader<'_, 'de> {
    type Error = Error;

    /// In RON, nothing follows the name.
    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<S::Value> {
        de::MapAccess::next_value_seed(&mut self, seed)
    }

    compounds! {
        tuple_variant(length: usize): Request::Tuple(length), visit_seq;
        struct_variant(fields: Names): Request::Struct("", fields), visit_map(InStruct);
    }
}
