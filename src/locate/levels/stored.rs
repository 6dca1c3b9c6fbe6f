//! The form in which serde stores what has been learnt of a row.
//!
//! Format 1 is of straight detectors under a steady light, and is still written for those. Format 2
//! has one field more. A form such as postcard cannot show that a field is absent, so the count has
//! [`CURVED_ROW`] added to it if that field follows. The names and the order of the fields are the
//! format.

use core::fmt;

use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{Error, MapAccess, SeqAccess, Visitor, value::MapAccessDeserializer},
};

use super::{
    detectors::{Detector, Detectors},
    response::{Curve, Response},
    values::MAX_DETECTORS,
};
use crate::track::installation::CURVED_ROW;

const FIELDS: &[&str] =
    &["count", "each", "aperture", "halo", "variance", "lessons", "aperture_lessons", "curved"];

#[derive(Serialize, Deserialize)]
#[serde(rename = "Detectors")]
struct Stored {
    count: u8,
    each: [Straight; MAX_DETECTORS],
    aperture: i32,
    halo: i32,
    variance: i32,
    lessons: u8,
    aperture_lessons: u8,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    curved: Option<Curved>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Detector")]
struct Straight {
    light: i32,
    dark: i32,
    skew: i32,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct Curved {
    /// Each is stored less the straight one, so that the unused ones take few bytes.
    curves: [Curve; MAX_DETECTORS],
    offset_variance: i32,
    dimming_variance: i32,
}

impl Curved {
    const NONE: Self = Self {
        curves: [Curve { half: 0, clip: 0 }; MAX_DETECTORS],
        offset_variance: 0,
        dimming_variance: 0,
    };
}

impl Serialize for Detectors {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let curved = Curved {
            curves: self.each.map(|Detector { response: Response { curve, .. }, .. }| Curve {
                half: curve.half.wrapping_sub(Curve::STRAIGHT.half),
                ..curve
            }),
            offset_variance: self.offset_variance,
            dimming_variance: self.dimming_variance,
        };
        let curved = (curved != Curved::NONE).then_some(curved);
        let stored = Stored {
            count: if curved.is_some() { self.count | CURVED_ROW } else { self.count },
            each: self.each.map(|Detector { response: Response { light, dark, .. }, skew }| {
                Straight { light, dark, skew }
            }),
            aperture: self.aperture,
            halo: self.halo,
            variance: self.variance,
            lessons: self.updates,
            aperture_lessons: self.aperture_corrections,
            curved,
        };
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Detectors {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = deserializer.deserialize_struct("Detectors", FIELDS, EitherFormat)?;
        let curved = stored.curved.as_ref().unwrap_or(&Curved::NONE);
        let detector = |at: usize| {
            let (Straight { light, dark, skew }, curve) = (&stored.each[at], curved.curves[at]);
            let curve = Curve { half: curve.half.wrapping_add(Curve::STRAIGHT.half), ..curve };
            Detector { response: Response { light: *light, dark: *dark, curve }, skew: *skew }
        };
        Ok(Self {
            count: stored.count & !CURVED_ROW,
            each: core::array::from_fn(detector),
            aperture: stored.aperture,
            halo: stored.halo,
            variance: stored.variance,
            offset_variance: curved.offset_variance,
            dimming_variance: curved.dimming_variance,
            updates: stored.lessons,
            aperture_corrections: stored.aperture_lessons,
        })
    }
}

struct EitherFormat;

impl<'de> Visitor<'de> for EitherFormat {
    type Value = Stored;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a row of detectors")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Stored, A::Error> {
        Stored::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Stored, A::Error> {
        let count: u8 = next(&mut fields)?;
        Ok(Stored {
            count,
            each: next(&mut fields)?,
            aperture: next(&mut fields)?,
            halo: next(&mut fields)?,
            variance: next(&mut fields)?,
            lessons: next(&mut fields)?,
            aperture_lessons: next(&mut fields)?,
            curved: if count & CURVED_ROW == 0 { None } else { next(&mut fields)? },
        })
    }
}

fn next<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(fields: &mut A) -> Result<T, A::Error> {
    fields.next_element()?.ok_or_else(|| Error::custom("the row of detectors is cut short"))
}

#[cfg(all(test, feature = "std"))]
mod tests {
    use super::*;
    use crate::locate::levels::fixtures::ROW;

    #[test]
    fn both_formats_come_back_with_names_and_without() {
        let (straight, mut curved) = (ROW.model(), ROW.model());
        curved.each[3].response.curve = Curve { half: 60_000, clip: -9000 };
        curved.offset_variance = 77;
        for model in [straight, curved] {
            let (text, bytes) =
                (toml::to_string(&model).unwrap(), postcard::to_allocvec(&(model, 5_u8)).unwrap());
            assert!(text.contains("\nlessons = 0\naperture_lessons = 0\n"), "{text}");
            assert_eq!(text.contains("curved"), model == curved);
            assert_eq!(toml::from_str(&text), Ok(model));
            assert_eq!(postcard::from_bytes(&bytes), Ok((model, 5_u8)));
        }
    }
}
