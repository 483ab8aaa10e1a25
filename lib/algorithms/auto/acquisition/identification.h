// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/sector.h"
#include "spatial/survey.h"

namespace gr::rjio::kernel
{

/// Which of a survey's sources is wanted, if any, and which interfere.
struct Identification {
    /// Until the wanted signal has been seen, a source that just misses the sector passes for it.
    Identification(const Survey& survey, const Sector& sector, const Reach& reach,
                   bool seen_before);

    /// Takes a source with this unit vector for the wanted one. False if it already was.
    bool correct(const Survey& survey, const Vector& unit);

    SectorModel model; // with the survey's channel gains
    SectorModel::Fit fit{};
    std::vector<Arrival> interferers;
    /// The variance per dimension of the array model's error, beyond that of sampling.
    double model_error = 0;
    /// How many dimensions the wanted signal fills: more than one if it moves or is diffuse.
    Index spread = 1;
    bool peak_inside = false;
    bool present = false;
    /// Plane waves from outside the sector account well for every source.
    bool all_explained = true;
    /// The wanted signal must be sought in every dimension, with no help from plane waves.
    bool crowded = false;
    /// More than one source is left once the interferers are taken out.
    bool ambiguous = false;

private:
    void fit_to(const Survey& survey, const Vector& unit);
    /// Adds to the wanted vector those arrivals that carry the same waveform. Least power would
    /// use such an echo to cancel the direct path.
    void join_echoes(const Survey& survey);
    /// Takes out of `interferers` a peak that is really the wanted signal's. True if instead an
    /// interferer accounts for the sector's best fit.
    bool settle_rival(const Survey& survey, const Sector& sector, bool seen_before);
};

} // namespace gr::rjio::kernel
