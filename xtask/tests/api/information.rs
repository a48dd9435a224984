use fadekit_core_math::Realisations;
use fadekit_info_theory::*;

sweep! { of_matrices, p:
    (mutual_information(p.matrix(3, 2).as_ref(), p.x(10.0))?, capacity(p.matrix(3, 2).as_ref(), p.x(10.0))?);
    (beamforming_gain(p.matrix(3, 2).as_ref())?, statistical_beamforming_gain(p.matrix(4, 4).as_ref(), (p.n(2), p.n(2)))?);
    (water_filling(&p.list(&[1.0, 3.0]), p.x(1.0))?, draws_needed_for_outage(p.x(0.01))?);
    (ellipticity(p.matrix(3, 2).as_ref())?, high_snr_terms(p.matrix(3, 2).as_ref(), p.x(10.0))?);
    mutual_information_statistics(Realisations::stored(&p.batch(200)?), &p.list(&[10.0]), &p.list(&[0.5]))?;
    {
        let curve = outage_curve(Realisations::stored(&p.batch(200)?), &p.list(&[1.0, 10.0]), &p.list(&[2.0, 6.0]))?;
        (curve[0].confidence_interval(p.x(0.95))?, curve)
    };
    {
        let mut point = outage_curve(Realisations::stored(&p.batch(20)?), &[10.0], &[6.0])?[0];
        point.outages = p.n(3) as u64;
        point.count = p.n(1 << 41) as u64;
        point.confidence_interval(0.95)?
    };
    capacity_statistics(Realisations::stored(&p.batch(200)?), &p.list(&[10.0]), &p.list(&[0.5]))?;
    (outage_capacity(&p.batch(200)?, p.x(10.0), p.x(0.5))?, statistical_capacity(Realisations::stored(&p.batch(20)?), p.x(10.0))?);
    ellipticity_statistics(Realisations::stored(&p.batch(20)?), &p.list(&[0.5]))?;
    high_snr_statistics(Realisations::stored(&p.batch(20)?), p.x(10.0), &p.list(&[0.5]))?;
    (wideband_mutual_information(&p.batch(4)?, p.n(2), p.x(10.0))?, wideband_capacity(&p.batch(4)?, p.n(2), p.x(10.0))?);
}

sweep! { closed_forms, p:
    { let law = IidRayleigh::new(p.n(3), p.n(2))?; (law.eigenvalue_density(p.x(1.0))?, law.ergodic_mi(p.x(10.0))?, law.variance(p.x(10.0))?) };
    { let law = IidRayleigh::new(3, 2)?; (law.outage_probability(p.x(10.0), p.x(4.0))?, law.outage_rate(p.x(10.0), p.x(0.1))?) };
    { let law = IidRayleigh::new(3, 2)?; (law.gaussian_outage_probability(p.x(10.0), p.x(4.0))?, law.gaussian_outage_rate(p.x(10.0), p.x(0.1))?) };
    { let law = IidRayleigh::new(3, 2)?; (law.outage_upper_bound(p.x(10.0), p.x(4.0))?, law.high_snr_density(p.x(10.0), p.x(4.0))?) };
    { let law = IidRayleigh::new(3, 2)?; (law.fading_term_cdf(p.x(-0.5))?, law.multiplexing_term_cdf(p.x(-0.5))?) };
    (large_system_mi(p.real(3, 2).as_ref(), p.x(10.0))?, diagonal_ergodic_mi(p.n(3), p.x(10.0))?);
    {
        let link = SeparableChannel::new(p.matrix(3, 3).as_ref(), p.matrix(2, 2).as_ref())?;
        (link.upper_bound(p.x(10.0))?, link.lower_bound(p.x(10.0))?, link.large_system_mi(p.x(10.0))?, link.ergodic_mi(p.x(10.0)).ok())
    };
    {
        let white = |n| fadekit_core_math::Mat::identity(n, n);
        let link = SeparableChannel::new(white(3).as_ref(), white(2).as_ref())?.with_line_of_sight(p.x(2.0), p.matrix(3, 2).as_ref())?;
        (link.upper_bound(p.x(10.0))?, link.ergodic_mi(p.x(10.0)).ok(), link.lower_bound(p.x(10.0)).ok())
    };
}
