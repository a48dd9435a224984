//! What a job saw in its data or options that the user should know.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What was seen, what it does to the result, and which flag cures it.
///
/// Programs match on the [`code`](Self::code), since the wording may improve. A flag such as
/// `--axes` stands for the option of the same name.
///
/// ```
/// use fadekit::{Model, NoticeCode, options::CapacityOptions};
///
/// let mut options = CapacityOptions::default();
/// options.draws = Some(100);
/// options.outage = vec![0.001];
/// let rates = fadekit::capacity(&Model::named("tgn-b", &Default::default())?, &options)?;
/// assert_eq!(rates.notices[0].code, NoticeCode::RareOutage);
/// # Ok::<(), fadekit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Notice {
    /// Its kind.
    pub code: NoticeCode,
    /// The sentence for people.
    pub message: String,
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The kind of a [`Notice`]. JSON has its name in snake case, such as `guessed_axes`, for good.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NoticeCode {
    /// A file has several variables, and the likeliest was read.
    GuessedVariable,
    /// A file has several tables, and the likeliest was read.
    GuessedSheet,
    /// The order of the axes was taken from the shape.
    GuessedAxes,
    /// The axes that were given are not those that the file names.
    AxesDiffer,
    /// S21 was read from a two-port file.
    GuessedPorts,
    /// The chip of a Nexmon capture is unknown, or its samples do not look like that chip's.
    GuessedChip,
    /// Records of a file are cut off or damaged, and were left out.
    SkippedRecords,
    /// Packets, cells or sweeps of another shape, sender or band than the commonest were left out.
    MixedRecords,
    /// Wi-Fi frames are narrower than the band that was captured.
    NarrowFrames,
    /// A sweep has magnitudes only.
    NoPhase,
    /// The first column of a matrix looks like times or frequencies, but is read as values.
    CoordinateColumn,
    /// The unit of a column is not stated, and its name suggests another than was taken.
    GuessedUnit,
    /// A port both receives and transmits.
    Reflection,
    /// The files state different frequencies.
    FrequenciesDiffer,
    /// The sample rate that was given is not the one that the file states.
    SampleRateDiffers,
    /// A frequency is so small that it may be in kHz, MHz or GHz, or is otherwise absurd.
    UnlikelyFrequency,
    /// The format that was given is not the one that the file's extension names.
    FormatDiffers,
    /// A recording was retuned, or lost samples, between its captures.
    BrokenRecording,
    /// The array is real, where complex gains are expected.
    RealArray,
    /// The taps of impulse responses were taken as realisations.
    TapsAsRealisations,
    /// Values, matrices or responses with NaN or an infinity were left out.
    NotFinite,
    /// Values or matrices are exactly zero.
    Zeros,
    /// Tones hold nothing of use, and were left out.
    EmptyTones,
    /// An antenna pair holds nothing of use.
    DeadAntenna,
    /// Most matrices are far weaker than the mean power, to which the SNR refers.
    UnevenLevels,
    /// Rows of a table lack a value, and were left out.
    SkippedRows,
    /// Values of a table stand for missing readings, and were left out.
    Placeholders,
    /// Rows of a table are totals or means of the others, and were left out.
    TotalRows,
    /// Groups of a table's rows gave no result.
    SkippedGroups,
    /// A column cannot be read as numbers.
    UnreadableColumn,
    /// Columns of a table were not used.
    UnusedColumns,
    /// An option has no effect here.
    UnusedOption,
    /// A table has several snapshots, and the first was taken.
    FirstSnapshot,
    /// A table of paths has several links, and the first was taken.
    FirstLink,
    /// A table of paths seems to have several links, and all were taken as one.
    MixedLinks,
    /// A column that chooses or groups rows is mostly empty, as merged cells leave it.
    SparseColumn,
    /// Rows of a table of paths are a ray tracer's padding, and were left out.
    PaddingRows,
    /// The phases of a table of paths lack the part that the delay gives at the carrier.
    NoCarrierPhase,
    /// The model's mean power an entry is not 1.
    ModelGain,
    /// A channel was drawn over time, but does not move.
    StaticChannel,
    /// The amplitudes of an ensemble are not Rayleigh.
    NotRayleigh,
    /// The mean of H holds much of the power.
    NonZeroMean,
    /// Even the full model misses the measured mutual information.
    FullModelMisses,
    /// The power changes through the ensemble.
    PowerDrifts,
    /// The correlation changes through the ensemble.
    CorrelationDrifts,
    /// There are too few matrices for the size of the arrays.
    FewRealisations,
    /// The sample correlation is singular.
    SingularCorrelation,
    /// The matrices are so alike that they are worth few independent ones.
    FewIndependent,
    /// The model with the full correlation cannot be estimated, and is left out.
    FullModelLeftOut,
    /// The measurement's own noise biases the figures.
    NoisyMeasurement,
    /// The SNR that was given for the measurement does not agree with the data.
    NoiseDisputed,
    /// Not all of the measurement's noise could be taken out.
    NoiseRemains,
    /// Scenarios of a campaign gave no result.
    SkippedScenarios,
    /// An outage level is too rare for the number of realisations.
    RareOutage,
    /// A further figure could not be computed, and is left out.
    FigureLeftOut,
    /// Output samples were beyond the range of their format.
    Clipped,
    /// The output is so weak that its integers hold little of it.
    CoarseOutput,
    /// All echoes of a channel fall within a small part of one sample.
    UnresolvedDelays,
    /// Many readings stand at the weakest level, or seem to be missing beyond it.
    ReceiverFloor,
    /// Many readings stand at the strongest level.
    ReceiverSaturation,
    /// The distances are too alike to show the exponent.
    NarrowSpan,
    /// Many of the readings are of one place.
    OnePlaceDominates,
    /// A few readings lie far from the fit.
    Outliers,
    /// The readings are of several populations, such as cells.
    MixedPopulations,
    /// Fast fading was not averaged out of the readings.
    FastFading,
    /// Neighbouring readings are alike, so the intervals are too narrow, or a law leads by that alone.
    CorrelatedReadings,
    /// The rows are not in the order of the route.
    RouteOrder,
    /// The route is too short for the correlation distance that it shows.
    ShortRoute,
    /// A path loss is negative.
    NegativeLoss,
    /// The transmit power is not known, so the losses have no absolute level.
    UnknownTransmitPower,
    /// Some figures ignore the readings that were lost.
    CensoredReadings,
    /// Even the best law fits poorly.
    PoorFit,
    /// A fit has ended at a limit of a parameter's range, beyond which the data lie.
    ParameterAtLimit,
    /// The values take so few levels that their rounding hides the fading.
    CoarseLevels,
    /// Tones, antennas or runs of different mean levels were pooled.
    UnequalGains,
    /// The responses each have their own gain, phase or timing.
    Misaligned,
    /// The tones seem to be in another order than was taken.
    ToneOrder,
    /// The response jumps from one tone to the next.
    ToneJumps,
    /// Gaps in the tones or the times are too wide to be bridged.
    WideGaps,
    /// Paths between taps have skirts, which were taken out.
    Skirts,
    /// Noise leaves little of a delay profile.
    LittleRange,
    /// A Doppler spectrum reaches half the rate of the responses.
    AliasedDoppler,
    /// A correction has taken some of the fading with it.
    FadingRemoved,
    /// Early arrivals may be wrapped to the last taps, or late ones to the first.
    WrappedDelays,
    /// Noise may have been counted as signal in a spread.
    NoiseInSpread,
    /// A pattern table is too coarse or too noisy to be interpolated well.
    CoarsePattern,
    /// The stated positions of an array's elements are not those that its pattern table shows.
    PositionsDiffer,
    /// A horn is turned in steps that are far wider than its beam.
    CoarseScan,
    /// Paths have distances, but were taken as plane waves.
    UnusedDistances,
    /// An array cannot tell some azimuths apart.
    GratingLobes,
    /// A flat array cannot tell a direction from its image in its plane.
    MirrorImage,
    /// The data need a richer signal model than the one that was asked for.
    ArrayModel,
    /// Elements without any signal were left out.
    DeadElements,
    /// The elements' gains and phases differ from the sounder file, or seem to.
    Uncalibrated,
    /// The estimated errors of the elements may not be theirs.
    DoubtfulCalibration,
    /// Pairs of paths mostly cancel.
    CancellingPaths,
    /// What the paths leave is not the noise that was assumed.
    ResidualNotNoise,
    /// The switching of antennas may turn a Doppler shift into an angle.
    SwitchingWithoutDoppler,
    /// The paths contradict the stated zero of the delays, or the terminals' positions.
    DelayZero,
    /// The sounder does not show what a path's position or mechanism needs.
    HiddenGeometry,
    /// Positions rest on an assumption that the data cannot check.
    UncheckedPositions,
    /// Snapshots gave no estimate, or were left out.
    SkippedSnapshots,
    /// An iteration stopped before it came to rest.
    NotConverged,
    /// A search stopped at the most paths or clusters allowed, and not at the noise.
    SearchLimit,
    /// A cluster is too wide for its spreads to be trusted.
    WideCluster,
    /// The snapshots are worth far fewer independent ones.
    CorrelatedSnapshots,
    /// Another assumption of the method does not hold.
    FailedAssumption,
}

/// As in JSON.
impl fmt::Display for NoticeCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
