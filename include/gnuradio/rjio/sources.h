// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/api.h>

#include <complex>
#include <vector>

namespace gr::rjio
{

/// How many of a covariance's eigenvalues (largest first) belong to sources rather than to noise.
RJIO_API int count_sources(const std::vector<double>& eigenvalues, double snapshots);

struct SourcesAndNoise {
    int sources;
    std::vector<double> noise; // each channel's power
};

/// The same from the whole covariance (by rows), which also tells a noisy channel from a source.
/// `snapshots` counts independent ones: those of a stream that fills a tenth of its band are a
/// tenth.
RJIO_API SourcesAndNoise sources_and_noise(
    const std::vector<std::vector<std::complex<double>>>& covariance, double snapshots);

enum class ChannelState {
    good,
    /// 60 dB under the median channel.
    dead,
    /// 30 dB under it, but still hearing what the others hear.
    faint,
    /// The same samples as a lower channel.
    copied,
    /// It shares nothing with the others, though they share a signal.
    unplugged,
    /// The same, and 10 dB over the median channel.
    roaring,
};

/// The state of each channel, from a covariance without the DC offset.
RJIO_API std::vector<ChannelState> judge_channels(const std::complex<double>* covariance,
                                                  int channels, double snapshots);

} // namespace gr::rjio
