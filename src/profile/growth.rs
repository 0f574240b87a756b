//! Fitting a power law.

use serde::Serialize;

/// `y` grows as `x` to the `exponent`, for `x` in `from..=to`.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Growth {
    pub exponent: f64,
    pub from: f64,
    pub to: f64,
}

impl Growth {
    /// Least squares on the logarithms. Start-up costs hide the growth at small `x`, so of the points, in ascending
    /// order, only the upper half counts, though at least three.
    pub fn fit(points: &[(f64, f64)]) -> Option<Growth> {
        let points: Vec<_> = points.iter().filter(|(x, y)| *x > 0.0 && *y > 0.0).collect();
        let upper = &points[(points.len() / 2).min(points.len().saturating_sub(3))..];
        let [(from, _), .., (to, _)] = upper else { return None };
        let mean = upper.iter().map(|(x, _)| x.ln()).sum::<f64>() / upper.len() as f64;
        let covariance: f64 = upper.iter().map(|(x, y)| (x.ln() - mean) * y.ln()).sum();
        let variance: f64 = upper.iter().map(|(x, _)| (x.ln() - mean).powi(2)).sum();
        Some(Growth { exponent: covariance / variance, from: *from, to: *to })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponent_is_found_past_a_start_up_cost() {
        let points: Vec<_> = (0..=10).map(|k| f64::from(1 << k)).map(|x| (x, 20.0 + 3.0 * x * x)).collect();
        let growth = Growth::fit(&points).unwrap();
        assert!((growth.exponent - 2.0).abs() < 0.01 && (growth.from, growth.to) == (32.0, 1024.0), "{growth:?}");
        assert!(Growth::fit(&[(0.0, 1.0), (1.0, 1.0)]).is_none());
    }
}
