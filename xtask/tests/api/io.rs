//! The arguments of the readers and writers. What files hold is spoilt by the tests of their own crate.

use fadekit_io::*;

use crate::probe::Probe;

/// An array that is written and read back.
fn array(p: &Probe, name: &str) -> anyhow::Result<(usize, usize)> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join(name);
    let mut writer = ArrayWriter::complex(&path, "H", &[p.n(2), p.n(3), p.n(2)])?;
    writer.write_complex(&p.noise(12))?;
    writer.finish()?.commit()?;
    let layout = Layout::parse("sample,rx,tx")?.select(&format!("rx={}:{}", p.n(0), p.n(2)))?;
    let (batch, dropped) =
        Array::read(&[ArrayFile::open(&path)?.variable(None)?], &layout)?.into_matrices()?;
    Ok((batch.count(), dropped))
}

/// Likewise, samples.
fn samples(p: &Probe, name: &str) -> anyhow::Result<Vec<fadekit_core_math::Complex64>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join(name);
    let mut writer = IqWriter::create(&path, SampleFormat::Ci16, p.n(2), p.x(1e6), None)?;
    writer.write(&p.noise(12))?;
    writer.finish()?.into_iter().try_for_each(OutputFile::commit)?;
    Ok(IqReader::open(&path, None, p.n(2))?.read(p.n(4))?)
}

sweep! { files, p:
    array(p, "h.npy")?;
    array(p, "h.mat")?;
    array(p, "h.csv")?;
    samples(p, "x.npy")?;
    samples(p, "x.ci16")?;
    samples(p, "x.sigmf-meta")?;
    Layout::guess_matrices(&[p.n(100), p.n(2), p.n(2)]);
    Layout::parse("sample,rx")?.kept(Axis::Rx, &[p.n(100), p.n(2)])?;
}
