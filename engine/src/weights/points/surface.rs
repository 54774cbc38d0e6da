//! Distances in the plane and on the Earth.

const EQUATOR_KM: f64 = 6378.137;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
/// The mean radius that the S2 library uses.
const SPHERE_KM: f64 = 6371.01;

/// How distances are measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surface {
    /// In straight lines, through one to three coordinates.
    Flat,
    /// In kilometres on a sphere, from longitude and latitude in degrees.
    Sphere,
    /// The same on the WGS84 ellipsoid.
    Ellipsoid,
}

impl Surface {
    /// How far rounding the coordinates of a point can move a distance from it. That follows the
    /// size of the coordinates, not of the distance: 0.1 between two points at 5,000,000 is 4e-10 off.
    pub(super) fn rounding(self, coordinates: [f64; 3]) -> f64 {
        let size = match self {
            Self::Flat => coordinates.into_iter().map(f64::abs).fold(0.0, f64::max),
            _ => std::f64::consts::TAU * EQUATOR_KM,
        };
        2.0 * f64::EPSILON * size
    }

    /// A position in space, such that no straight line is longer than the distance.
    pub(crate) fn embed(self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let (radius, squash) = match self {
            Self::Flat => return [x, y, z],
            Self::Sphere => (SPHERE_KM, 1.0),
            // Shrunk by more than the error of the formula for distances.
            Self::Ellipsoid => (EQUATOR_KM * 0.9999, (1.0 - FLATTENING).powi(2)),
        };
        let (sin_x, cos_x) = x.to_radians().sin_cos();
        let (sin_y, cos_y) = y.to_radians().sin_cos();
        let normal = radius / (1.0 - (1.0 - squash) * sin_y * sin_y).sqrt();
        [normal * cos_y * cos_x, normal * cos_y * sin_x, normal * squash * sin_y]
    }

    /// The straight line between embedded points up to which they are surely within `distance`, and that
    /// beyond which they are surely not. No path on the Earth bends more or less than these two circles.
    pub(super) fn lines_for(self, distance: f64) -> [f64; 2] {
        let chord =
            |radius: f64| 2.0 * radius * (0.5 * distance / radius).min(std::f64::consts::FRAC_PI_2).sin();
        if self == Self::Flat { [distance; 2] } else { [0.9997 * chord(6330.0), 1.0001 * chord(6400.0)] }
    }

    /// By the haversine, with Andoyer's correction for flattening (Meeus 1998, ch. 11).
    pub(super) fn squared_arc(self, [x, y, _]: [f64; 3], [other_x, other_y, _]: [f64; 3]) -> f64 {
        let halves =
            [y + other_y, y - other_y, x - other_x].map(|angle| (0.5 * angle).to_radians().sin_cos());
        let [(sin_f, cos_f), (sin_g, cos_g), (sin_l, cos_l)] =
            halves.map(|(sin, cos)| (sin * sin, cos * cos));
        let near = sin_g * cos_l + cos_f * sin_l;
        let far = cos_g * cos_l + sin_f * sin_l;
        let half_angle = near.sqrt().atan2(far.sqrt());
        if self == Self::Sphere || near == 0.0 {
            return (2.0 * half_angle * SPHERE_KM).powi(2);
        }
        let ratio = 3.0 * (near * far).sqrt() / half_angle;
        let correction =
            (ratio - 1.0) * sin_f * cos_g / (2.0 * far) - (ratio + 1.0) * cos_f * sin_g / (2.0 * near);
        (2.0 * half_angle * EQUATOR_KM * (1.0 + FLATTENING * correction)).powi(2)
    }
}
