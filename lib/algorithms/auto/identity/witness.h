// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/identity/track.h"
#include "algorithms/auto/statistics/noise_floor.h"
#include "algorithms/auto/statistics/tiles.h"

namespace gr::rjio::kernel
{

/// What one zone of the band shows of the error in the response.
struct Testimony {
    Evidence evidence;
    /// The part of the error that shows where nothing else arrives.
    Vector misfit;
    /// Those that gave the zone's output.
    Vector weights;
    /// From 0 to 1: how far the signal fills the zone.
    double share = 0;
    /// From 0 to 1: how far its output is believed to be the signal.
    double belief = 0;
};

/// Gathers the blocks in which the signal is on, and turns each zone of them into evidence. The
/// channels' correlation with the output shows the response's error: wherever no interferer
/// arrives, and everywhere as far as the waveform can be told from noise.
class Witness
{
public:
    /// Independent cells that a zone should hold, for each element.
    static constexpr int cells_per_element = 4;

    explicit Witness(const Grid& grid);

    void add(const TileSums& sums, const Planes& weights);
    void clear();
    /// With too few independent cells every direction would seem quiet.
    bool has_enough(double redundancy) const;
    /// `plausible` is the squared length that the error may have. An output that needs more to be
    /// the signal's is taken for another source's leak. With `alone`, whatever may be noise is
    /// taken for noise, and not for a weak interferer.
    std::vector<Testimony>& testify(const Planes& response, const NoiseFloor& noise,
                                    double redundancy, double plausible, bool alone);

    /// The bin in the middle of a zone.
    int middle(int zone) const;

private:
    bool has_usual_spectrum(const Eigen::ArrayXd& powers);

    Grid grid_;
    TileSums zones_;
    /// In each zone.
    double cells_ = 0;
    std::vector<Testimony> testimonies_;
    Eigen::ArrayXd spectrum_;
    double usual_breadth_ = 0;
};

} // namespace gr::rjio::kernel
