//! A program written against release 0.1, which names every public item with its type. It is
//! frozen: if it stops compiling, mend the crate. Structs are built and enums matched in full, so a
//! new field or variant of an exhaustive type fails here as it would for a user.

use core::fmt::Debug;

use moranspec_core::centre::{Centre, Spread, rank_kurtosis};
use moranspec_core::griffith::{Lattice, Principal};
use moranspec_core::inference::{Alternative, Moments, Null, Test, excess_skew};
use moranspec_core::integer::IntegerSums;
use moranspec_core::local::{Frame, Neighbourhood, Simulated};
use moranspec_core::network::{MESSAGE_BYTES, Summary};
use moranspec_core::operator::{Centred, Laplacian, Operator, Similar, similar_entry};
use moranspec_core::permutation::{Outcome, Tally, Ties};
use moranspec_core::power::{End, Estimate, PowerIteration};
use moranspec_core::rand_core::Rng;
use moranspec_core::rand_pcg::Pcg32;
use moranspec_core::regression::{Regression, power_ratio};
use moranspec_core::spectrum::Adjacency;
use moranspec_core::sums::{Pairing, ScoreSums, WeightSums, recentred};
use moranspec_core::weights::{
    Contiguity, Csr, Dense, EdgeList, Grid, Stencil, Style, Styled, Weights, metropolis_weight, readings,
    units,
};
use moranspec_core::{
    Error, Real, dissimilarity, exchange, geary, griffith, integer, local, moran, nalgebra, permutation,
    spectrum,
};

type Checked = Result<(), Error>;

const VALUES: [f64; 6] = [1.0, 2.0, 3.0, 5.0, 8.0, 13.0];
const PATH: Stencil<f64, 1, 6> = Stencil::new();
/// Moran's I of `VALUES` on `PATH`: (6 / 10) × 2 × (383 / 9) / (912 / 9).
const MORAN: f64 = 383.0 / 760.0;

#[track_caller]
fn near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-9, "{found} for {expected}");
}

fn is_value<T: Copy + Debug + Send + Sync>() {}
fn is_comparable<T: Copy + Debug + PartialEq + Send + Sync>() {}
fn is_eq<T: Copy + Debug + Eq + Send + Sync>() {}
fn has_default<T: Default>() {}

/// A user's weights that implement the required methods alone.
struct Least;

impl Weights for Least {
    type Scalar = f64;

    fn len(&self) -> usize {
        6
    }

    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, f64)> {
        PATH.row(unit)
    }
}

/// A user's weights that override every method.
struct Most;

impl Weights for Most {
    type Scalar = f64;

    fn len(&self) -> usize {
        6
    }

    fn row(&self, unit: usize) -> impl Iterator<Item = (usize, f64)> {
        Least.row(unit)
    }

    fn is_empty(&self) -> bool {
        Least.is_empty()
    }

    fn is_present(&self, unit: usize) -> bool {
        Least.is_present(unit)
    }

    fn link(&self, from: usize, to: usize) -> Option<f64> {
        Least.link(from, to)
    }

    fn is_symmetrisable(&self) -> bool {
        Least.is_symmetrisable()
    }

    fn score_sums(&self, values: &[f64], pairing: Pairing) -> Result<ScoreSums<f64>, Error> {
        ScoreSums::of(self, values, pairing)
    }

    fn integer_sums(&self, values: &[i16]) -> Result<IntegerSums, Error> {
        IntegerSums::of(self, values)
    }
}

struct Doubling;

impl Operator for Doubling {
    type Scalar = f64;

    fn dim(&self) -> usize {
        6
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        y.iter_mut().zip(x).for_each(|(y, x)| *y = 2.0 * x);
    }
}

fn every_real_item<T: Real>() -> f64 {
    let _: [T; 5] = [T::ZERO, T::ONE, T::EPSILON, T::TINY, T::NOISE];
    let mut value: T = [T::of(1.0), T::count(2), T::whole(-7).abs()].into_iter().sum();
    value += T::default().erfc();
    value -= T::ONE;
    value *= -T::ONE;
    assert!(value.is_finite() && value < T::ZERO);
    ((value.squared().sqrt().max(T::ONE).min(T::of(99.0)) + T::ONE - T::ONE) * T::ONE / T::ONE).widen()
}

#[test]
fn traits_are_implemented() {
    near(every_real_item::<f32>() + every_real_item::<f64>(), 20.0);
    is_eq::<(Error, Null, Alternative, Pairing, End, Lattice, Contiguity, Style, Tally, IntegerSums)>();
    is_comparable::<(Centre<f32>, Spread<f32>, Moments<f32>, Test<f32>, WeightSums<f32>, ScoreSums<f32>)>();
    is_comparable::<(Neighbourhood<f32>, Simulated, Summary, Ties<f32>, Outcome<f32>, Estimate<f32>)>();
    is_comparable::<(PowerIteration<f32>, Principal, Adjacency, exchange::Eigenvalues<f32>)>();
    type Base = Grid<f32>;
    is_value::<(Base, Csr<f32>, Dense<f32, 2>, Stencil<f32, 2, 2>, Styled<Base>, Frame<Base>)>();
    is_value::<(Centred<Base>, Laplacian<Base>, Similar<Base>, Regression<Base>)>();
    has_default::<(Spread<f32>, Test<f32>, WeightSums<f32>, ScoreSums<f32>, IntegerSums, Tally)>();
    has_default::<(Neighbourhood<f32>, Summary, Outcome<f32>, Estimate<f32>, Stencil<f32, 2, 2>)>();
}

#[test]
fn exhaustive_enums_have_their_variants() {
    let (Null::Normality | Null::Randomisation) = Null::Normality;
    let (Alternative::Greater | Alternative::Less | Alternative::TwoSided) = Alternative::Less;
    let (Pairing::Product | Pairing::SquaredDifference) = Pairing::Product;
    let (End::Smallest | End::Largest) = End::Largest;
    let (Contiguity::Rook | Contiguity::Queen | Contiguity::Hex) = Contiguity::Hex;
    use Lattice::{Hexagonal, Maximal, Path, Square, Star, Triangular};
    let (Star | Path | Triangular | Square | Hexagonal | Maximal) = Star;
    const FIRST: Result<Style, Error> = Style::from_code(0);
    let styles = [Style::Binary, Style::RowStandardised, Style::Stabilised, Style::Metropolis];
    assert_eq!([FIRST, Style::from_code(1), Style::from_code(2), Style::from_code(3)], styles.map(Ok));
}

#[test]
fn errors_keep_their_codes() {
    let errors = [
        Error::Length { expected: 1, found: 2 },
        Error::TooFew { needed: 2, found: 1 },
        Error::NotFinite { unit: 0 },
        Error::Constant,
        Error::NoLinks,
        Error::Link { unit: 0, neighbour: 1 },
        Error::Weight { unit: 0, neighbour: 1 },
        Error::Offsets { unit: 0 },
        Error::Full { capacity: 1 },
        Error::Untestable,
        Error::Overflow,
        Error::Asymmetric,
        Error::Message,
        Error::Parameter,
        Error::Count { unit: 0 },
    ];
    assert!(errors.map(Error::code).into_iter().eq(1..=15u8));
    const CODE: u8 = Error::Constant.code();
    let boxed: Box<dyn std::error::Error> = errors[usize::from(CODE)].into();
    assert!(!boxed.to_string().is_empty());
}

#[test]
fn every_kind_of_weights_gives_the_score() -> Checked {
    const GRID: Result<Grid<f64>, Error> = Grid::new(1, 6, Contiguity::Rook);
    const TORUS: Result<Grid<f64>, Error> = match GRID {
        Ok(grid) => grid.torus(),
        refused => refused,
    };
    const NO_EDGES: EdgeList<f64, 12> = EdgeList::new(6);
    let mut edges = NO_EDGES.clone();
    (0..5).try_for_each(|unit| edges.connect(unit, unit + 1, 1.0))?;
    let matrix = nalgebra::SMatrix::<f64, 6, 6>::from_fn(|i, j| f64::from(i.abs_diff(j) == 1));
    let rows = Csr::new(&[0u32, 1, 3, 5, 7, 9, 10], &[1u32, 0, 2, 1, 3, 2, 4, 3, 5, 4], None::<&[f64]>)?;
    for score in [
        moran::statistic(&Least, &VALUES)?,
        moran::statistic(&Most, &VALUES)?,
        moran::statistic(&GRID?, &VALUES)?,
        moran::statistic(&edges, &VALUES)?,
        moran::statistic(&Dense::new(&matrix)?, &VALUES)?,
        moran::statistic(&rows, &VALUES)?,
        moran::statistic(&Styled::new(&PATH, Style::Binary), &VALUES)?,
        moran::statistic(&Styled::masked(&PATH, Style::Binary, &[true; 6])?, &VALUES)?,
        integer::moran(&PATH, &[1i16, 2, 3, 5, 8, 13])?,
        moran::from_sums(&Most.integer_sums(&[1, 2, 3, 5, 8, 13])?.centred::<f64>(Pairing::Product)?)?,
    ] {
        near(score, MORAN);
    }
    near(integer::geary(&PATH, &[1, 2, 3, 5, 8, 13])?, geary::statistic(&PATH, &VALUES)?);
    edges.disconnect(0, 1);
    edges.isolate(5);
    assert_eq!(format!("{edges:?}").is_empty(), TORUS?.is_empty());
    assert_eq!(units(&PATH).clone().count(), readings(&PATH, &VALUES).clone().count());
    near(Style::RowStandardised.row_factor([1.0, 3.0].into_iter()), metropolis_weight(0.5, 0.5, 0.5));
    Ok(())
}

#[test]
fn sums_and_formulas_fit_together() -> Checked {
    let centre: Centre<f64> = Centre::of(VALUES.into_iter().enumerate())?;
    assert_eq!(centre, Centre::within(&PATH, &VALUES)?);
    near(Centre::spanning(1.0, 13.0)?.shifted(1.0).scale(), centre.scale());
    assert!(!centre.is_rounding_error());
    let spread: Spread<f64> = Spread::of(VALUES.into_iter().map(|value| centre.apply(value)));
    let Spread { count, squares, fourths } = Spread::within(&PATH, &VALUES)?;
    assert_eq!(Spread { count, squares, fourths }.with(0.0, 0usize), spread);
    near(6.0 * spread.variance(), 5.0 * spread.sample_variance());

    let rows = ScoreSums::over_rows(&PATH, 0..6, Pairing::Product, |unit| centre.apply(VALUES[unit]));
    let score_sums = rows.merge(ScoreSums { pairs: 0.0, squares, normaliser: 0.0, linked: 0usize });
    near(moran::from_sums(&score_sums)?, MORAN);
    let differences = PATH.score_sums(&VALUES, Pairing::SquaredDifference)?;
    near(geary::from_sums(&differences)?, geary::statistic(&PATH, &VALUES)?);
    near(recentred(6.0, 5.0, 1.0, 1.0), Pairing::Product.term(1.0, 2.0));

    let sums: WeightSums<f64> = WeightSums {
        units: 6usize,
        linked: 6usize,
        normaliser: 10.0,
        s0: 10.0,
        s1: 20.0,
        s2: 72.0,
        trace: 0.0,
        diagonal_squares: 0.0,
        diagonal_margins: 0.0,
    };
    assert_eq!(sums, WeightSums::of(&PATH).counting_islands().without_diagonal());
    sums.require_links()?;
    WeightSums::default().add_unit(true, 1.0, 1.0, 0.0);

    let kurtosis = Some(spread.kurtosis(6.0));
    let Moments { expectation, variance } = moran::moments(&sums, kurtosis)?;
    let Test { statistic, expectation: _, variance: _, z, p_value } =
        moran::test(&PATH, &sums, &VALUES, Null::Randomisation, Alternative::Greater)?;
    near(Moments { expectation, variance }.test(statistic, Alternative::Greater)?.z, z);
    near(Alternative::Less.reversed().normal_p_value(z), Alternative::Greater.choose(p_value, 1.0));
    near(moran::expectation(&sums), -0.2);
    near(moran::uncentred(Moments { expectation, variance }).variance, variance + 0.04);
    near(moran::scale(&sums) - geary::scale(&sums), 0.1);
    near(moran::residual_moments(&sums, 5usize, -10.0 / 6.0, 7.0)?.expectation, -0.2);
    near(moran::position(0.5, 0.0, -1.0, 1.0), 0.5);
    let test: Test<f64> = geary::test(&PATH, &sums, &VALUES, Null::Randomisation, Alternative::Less)?;
    near(geary::compare(geary::moments(&sums, kurtosis)?, test.statistic, Alternative::Less)?.z, test.z);
    near(geary::von_neumann(geary::expectation(&sums), 6usize), 2.4);
    near(excess_skew(&sums, 3.0) + rank_kurtosis(3.0), 1.5);
    Ok(())
}

#[test]
fn permutations_are_tallied() -> Checked {
    let mut rng = Pcg32::new(1, 0);
    let _: u32 = rng.next_u32();
    assert_eq!(permutation::below(&mut rng, 1u32), 0u32);
    let mut values = VALUES;
    let Outcome { statistic, p_value: _ } =
        permutation::moran(&PATH, &mut values, 9u32, Alternative::Greater, &mut rng)?;
    near(statistic, MORAN);
    let _: Outcome<f64> = permutation::geary(&PATH, &mut values, 9, Alternative::Greater, &mut rng)?;
    let _: Outcome<f64> = permutation::test(
        &PATH,
        &mut [1i16, 2, 3, 5, 8, 13],
        9,
        Alternative::Less,
        &mut rng,
        integer::moran,
    )?;
    let Ties { low, high } = Ties::around(1.0, 1.0);
    let mut tally = Tally { draws: 2u32, at_least: 0u32, at_most: 2u32 }.merge(Tally::default());
    tally.record(2.0, Ties { low, high });
    near(tally.p_value::<f64>(Alternative::Greater), tally.reversed().folded::<f64>());
    near(tally.stopped_p_value::<f64>(Alternative::Greater) * tally.rank(), 1.0);
    assert_eq!(tally.extreme(Alternative::TwoSided), 1u32);
    Ok(())
}

#[test]
fn local_statistics_and_summaries_work() -> Checked {
    let centred = |unit: usize| VALUES[unit] - 16.0 / 3.0;
    let spread = Spread::of((0..6).map(centred));
    let Neighbourhood { value, own_weight, lag, weight, weight_squares } =
        Neighbourhood::of(&PATH, 1, centred);
    let row = Neighbourhood { value, own_weight, lag, weight, weight_squares };
    let frame = Frame::new(&PATH, &VALUES)?;
    near(frame.moran(1)?, row.moran(spread.variance()));
    let moments: Moments<f64> = row.conditional_moments(&spread, spread.variance());
    near(frame.test(1, Alternative::TwoSided)?.variance, moments.variance);
    near(row.total_moments(6.0, 2.0, 0.0).expectation, -0.4);
    near(local::geary(&PATH, 1, centred, 2.0) * lag, row.whole_lag());

    let Simulated { tally, origin, powers: [first, second, third, fourth] } = Simulated::around(0.0);
    let mut null = Simulated { tally, origin, powers: [first, second, third, fourth] };
    [1.0, 3.0].into_iter().for_each(|replicate| null.record(replicate, Ties::around(0.0, 1.0)));
    let (moments, [skewness, kurtosis]): (Moments<f64>, [f64; 2]) = null.mapped(2.0, 1.0).moments();
    near(moments.expectation + skewness + kurtosis, 5.0 - 2.75);

    let message: [u8; MESSAGE_BYTES] = Summary::of_node(1.0f32, [(1.0, 2.0)])?.encode();
    let both = Summary::decode(&message)?.merge(&Summary::of_node(2.0f64, [(1.0, 1.0)])?)?;
    near(both.moran()? + both.geary()?, 0.0);
    assert_eq!((both.nodes(), MESSAGE_BYTES), (2u32, 60));
    Ok(())
}

#[test]
fn eigenvalues_are_found() -> Checked {
    fn largest(operator: &impl Operator<Scalar = f64>) -> Result<f64, Error> {
        let mut search = PowerIteration::new(End::Largest, 1e-10);
        let Estimate { value, residual, converged } =
            search.advance(operator, &mut [0.0; 6], &mut [0.0; 6], 9999u32)?;
        Ok(Estimate { value, residual, converged }.scaled(1.0).value)
    }
    let top = 2.0 * (core::f64::consts::PI / 7.0).cos();
    near(largest(&Doubling)?, similar_entry(1.0, 4.0));
    near(largest(&Similar::new(&PATH)?)?, top);
    near(largest(&Laplacian(Laplacian(&PATH).0))?, 2.0 + 3f64.sqrt());
    let mut vector = [1.0; 6];
    let mut scratch = [0.0; 6];
    let mut search = PowerIteration::new(End::Largest, 1e-10);
    let most = search.advance_moran(&PATH, &WeightSums::of(&PATH), &mut vector, &mut scratch, 9999)?;
    near(most.value, 0.6 * largest(&Centred(Centred(&PATH).0))?);
    Centred(&PATH).project(&mut vector);
    near(power_ratio(&PATH, &mut [1.0; 6], &mut scratch)?, 10.0 / 6.0);
    let regression = Regression { weights: &PATH, trivial: &[(1.0f64 / 6.0).sqrt(); 6], largest: top };
    regression.start(&mut vector);
    let _: Estimate<f64> = regression.step(&mut vector, &mut scratch)?;
    Ok(())
}

#[test]
fn closed_formulas_keep_their_shapes() -> Checked {
    let degrees = [2.0, 2.0, 2.0].into_iter();
    near(griffith::power_mean(degrees.clone(), Lattice::Star.power(1.0, 3.0)), 2.0);
    let _: [f64; 3] = [
        griffith::matching_power(degrees.clone(), 2.0),
        griffith::largest(degrees.clone()),
        griffith::jacobian_term(0.1, 2.0, 1.0, true),
    ];
    let principal = Principal { units: 3.0, value: 2.0, largest_entry: 0.5 };
    let [lower, upper]: [f64; 2] = principal.smallest_bounds();
    assert!(lower < upper && principal.smallest_of_rows(degrees, principal.smallest(2.0)) < 0.0);

    let bounds: [[f64; 2]; 4] =
        Adjacency { degrees: [1.0, 2.0, 4.0], eigenvalues: [-1.0, 3.0] }.moran_bounds();
    assert_eq!(bounds, [[-0.5, 1.5], [-2.0, 2.0], [-3.0, 3.0], [-4.0, 4.0]]);
    assert_eq!(spectrum::rho_interval(-0.5, 2.0), [-2.0, 0.5]);
    assert_eq!(spectrum::walk(16.0, 2.0, 1.0), [0.0625, 0.5, 0.125]);
    let mut coefficients = [0.0; 4];
    spectrum::smooth_coefficients(0.0, &mut coefficients);
    near(coefficients[0], spectrum::energy(0.5));

    assert_eq!(exchange::scores(1.0, 4.0), [0.75, 0.25]);
    near(exchange::modal_score([(0.5, 2.0)].into_iter()), exchange::fitted_flow(1.0, 2.0, 2.0));
    near(exchange::concentration([(1usize, 2.0), (1, 2.0)].into_iter()), exchange::diffused(0.0, 1.0));
    let moments: Moments<f64> = exchange::Eigenvalues::of(&[0.0, 0.5]).moments(Some(2.0))?;
    near(
        exchange::Eigenvalues::from_traces(2usize, 1.5, 1.25).moments(Some(2.0))?.variance,
        moments.variance,
    );

    let counts = [(1.0, 1.0), (0.0, 3.0)].into_iter();
    near(dissimilarity::between(counts.clone())?, 0.75);
    near(dissimilarity::classical(counts.clone())?, 1.0);
    assert_eq!(dissimilarity::against_population(counts)?, [0.75, 0.75]);
    Ok(())
}
