use approx::assert_relative_eq;
use hosc::Kernel;
use hosc::kernel::{Heat, Simple};

fn cauchy(s: f64) -> f64 {
    1.0 / (1.0 + s * s)
}

const KERNELS: [(&str, &dyn Kernel); 3] = [("Heat", &Heat), ("Simple", &Simple), ("closure", &cauchy)];

fn lengths() -> Vec<f64> {
    let ordinary = (0..=200).map(|step| f64::from(step) * 0.05);
    ordinary.chain([1e3, 1e200, f64::INFINITY]).collect()
}

#[test]
fn weights_fall_from_one_to_zero() {
    for (name, kernel) in KERNELS {
        let weights: Vec<f64> = lengths().iter().map(|&s| kernel.weight(s)).collect();
        assert_eq!((weights[0], weights[weights.len() - 1]), (1.0, 0.0), "{name}");
        assert!(weights.is_sorted_by(|a, b| a >= b), "{name}");
    }
}

#[test]
fn weights_are_negligible_beyond_the_reach() {
    for (name, kernel) in KERNELS {
        assert!(kernel.reach() > 0.0, "{name}");
        assert!(kernel.weight(kernel.reach()) < f32::EPSILON.into(), "{name}");
    }
}

#[test]
fn a_batch_agrees_with_single_calls() {
    for (_, kernel) in KERNELS {
        let mut batch = lengths();
        kernel.weigh_all(&mut batch);
        for (s, weight) in lengths().into_iter().zip(batch) {
            assert_relative_eq!(weight, kernel.weight(s), max_relative = 1e-6);
        }
    }
}

#[test]
fn closed_forms() {
    assert_relative_eq!(Heat.weight(2f64.ln().sqrt()), 0.5, max_relative = 1e-12);
    assert_eq!((Simple.weight(0.999), Simple.weight(1.0)), (1.0, 0.0));
}
