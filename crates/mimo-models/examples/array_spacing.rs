//! How far apart must two base station antennas stand before 3GPP's CDL channels decorrelate them?

use fadekit_core_math::Result;
use fadekit_mimo_models::{Cdl, CdlModel, IdealArray, Link, LinkDirection};

fn main() -> Result<()> {
    println!("wavelengths  |correlation| in CDL-A, B, C, D and E");
    for spacing in [0.25, 0.5, 1.0, 2.0, 4.0] {
        let link = Link::new(IdealArray::linear(2, spacing)?, IdealArray::linear(1, 0.5)?)?;
        print!("{spacing:11}");
        for model in [CdlModel::A, CdlModel::B, CdlModel::C, CdlModel::D, CdlModel::E] {
            let correlation =
                Cdl::new(link.clone(), model, 100e-9, LinkDirection::Uplink)?.correlation()?;
            print!("  {:.2}", correlation[(0, 1)].norm() / correlation[(0, 0)].re);
        }
        println!();
    }
    Ok(())
}
