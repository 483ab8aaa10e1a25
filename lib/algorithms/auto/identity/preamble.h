// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/fourier.h"

#include <cstdint>
#include <functional>
#include <optional>

namespace gr::rjio::kernel
{

/// Finds a known waveform in every channel at once. A matched filter, whitened in space at each
/// frequency, proposes places; least squares on each place alone then confirms it, at a rate of
/// false alarms that no interferer can raise.
class Preamble
{
public:
    struct Find {
        /// The snapshot at which it begins.
        std::int64_t start;
        /// The sender's vector, and the inverse of its error's covariance.
        Vector vector;
        Matrix precision;
        /// The share of the best filter's output that the waveform explains.
        double share;
        /// Flat weights that receive it, at any scale.
        Vector weights;
    };
    /// From a frequency in cycles a sample.
    using WeightsAt = std::function<Vector(double)>;

    /// Throws std::invalid_argument if the band holds too little of the waveform to tell it by.
    static void check(const Vector& reference, int elements, double centre, double width);

    Preamble(const Vector& reference, int elements, double centre, double width);

    int length() const { return length_; }
    /// Takes the frame, padded with zeros to `length`, and calls `found` for each preamble.
    void listen(const Frame& frame, int length, const std::function<void(const Find&)>& found);
    /// From now on only these weights' output is searched, and only near the last offset in
    /// frequency; or with none, every channel. A find through a beam has no vector worth having.
    void listen_through(Vector weights) { beam_ = std::move(weights); }
    bool is_through_beam() const { return beam_.size() > 0; }
    /// From within `found`: the share of these weights' output that the waveform explains.
    double share_through(const WeightsAt& weights_at);

private:
    struct Match {
        Find find{};
        /// At the lower rate.
        int place = 0;
        /// In frequency, in the finest steps, and the waveform with that offset.
        int offset = 0;
        Eigen::VectorXcf waveform{};
    };

    void search(const std::function<void(const Find&)>& found);
    const Sample* beam_output();
    std::vector<std::vector<Matrix>> transform();
    void whiten(const std::vector<Matrix>& covariances);
    void correlate();
    std::optional<Match> confirm(int place);
    void to_time(const Sample* bins, Sample* samples);

    int length_;
    int size_;
    /// The band's bins, and the first of them.
    int count_;
    int first_;
    /// The band is searched at a lower rate, by transforms of this size.
    int narrow_;
    double independent_;
    Lanes input_;
    Vector beam_;
    std::int64_t start_ = 0;
    std::int64_t last_ = std::numeric_limits<int>::min();
    std::vector<float> taper_;
    Fourier forward_;
    Fourier inverse_;
    Samples scratch_;
    Samples spectrum_;
    /// The conjugate of the waveform's spectrum, at each offset in frequency that is tried.
    Lanes matched_;
    /// At the lower rate.
    Eigen::VectorXcf waveform_;
    /// The last one.
    Match match_;
    /// A row for each bin of the band.
    Eigen::MatrixXcf bins_;
    Eigen::MatrixXcf white_;
    Matrix covariance_;
    Matrix precision_;
    Matrix unwhitening_;
    Eigen::ArrayXf scores_;
};

} // namespace gr::rjio::kernel
