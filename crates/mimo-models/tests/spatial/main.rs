//! Arrays, paths, and the models that are built on them.

mod arrays;
mod correlations;
mod densities;
mod evolution;
mod own_models;
mod paths;
mod patterns;
mod wavefronts;

use fadekit_mimo_models::*;

/// Unlike ends, with complex responses in both polarisations.
fn polarised_link() -> Link {
    let mut pose = Pose::default();
    pose.bearing = 0.4;
    pose.downtilt = 0.2;
    pose.roll = 0.5;
    let rx = Posed::new(IdealArray::circular(3, 0.3).unwrap().with_element(Element::Dipole), pose)
        .unwrap();
    Link::new(rx, IdealArray::new(&[[0.1, 0.2, 0.3]]).unwrap().with_slants(&[0.6, -0.9]).unwrap())
        .unwrap()
}

fn plain_link() -> Link {
    Link::new(IdealArray::circular(3, 0.2).unwrap(), IdealArray::linear(2, 0.3).unwrap()).unwrap()
}

fn level(azimuth: f64) -> Direction {
    Direction::horizontal(azimuth).unwrap()
}

fn random_paths(count: usize) -> Multipath {
    use rand::RngExt;
    let mut stream = fadekit_core_math::Stream::new(5, 0);
    let path = |_| {
        let mut direction = || {
            Direction::new(stream.random_range(-3.0..3.0), stream.random_range(0.5..2.5)).unwrap()
        };
        let mut path = Path::new(0.0.into(), direction(), direction());
        path.gain = [(); 2].map(|()| [(); 2].map(|()| stream.complex_normal()));
        path.with_delay(stream.random_range(0.0..3e-7))
            .with_doppler(stream.random_range(-50.0..50.0))
    };
    Multipath::new((0..count).map(path).collect()).unwrap()
}
