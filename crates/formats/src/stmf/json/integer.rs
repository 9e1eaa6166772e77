//! Whole numbers. Tools that rewrite JSON can turn `6` into `6.0` or `"6"`.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use serde::de::{Error, Unexpected, Visitor};
use serde::{Deserialize, Deserializer};

pub struct Integer(pub i64);

impl Integer {
    pub fn within<T, E>(self, what: &str, range: RangeInclusive<T>) -> Result<T, E>
    where
        T: TryFrom<i64> + PartialOrd + Display,
        E: Error,
    {
        T::try_from(self.0).ok().filter(|number| range.contains(number)).ok_or_else(|| {
            let (least, most) = (range.start(), range.end());
            E::custom(format!("{what} must be from {least} to {most}, not {}", self.0))
        })
    }
}

impl<'de> Deserialize<'de> for Integer {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(IntegerVisitor)
    }
}

struct IntegerVisitor;

impl Visitor<'_> for IntegerVisitor {
    type Value = Integer;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a whole number")
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<Integer, E> {
        Ok(Integer(number))
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Integer, E> {
        Ok(Integer(number.try_into().unwrap_or(i64::MAX)))
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<Integer, E> {
        let wrong = || E::invalid_value(Unexpected::Float(number), &self);
        (number.fract() == 0.0).then_some(Integer(number as i64)).ok_or_else(wrong)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Integer, E> {
        text.trim().parse().map(Integer).map_err(|_| E::invalid_value(Unexpected::Str(text), &self))
    }
}
