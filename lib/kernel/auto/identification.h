// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/aim.h"
#include "kernel/auto/sector_model.h"
#include "kernel/auto/separation.h"

namespace gr::rjio::kernel
{

/// One beam's sector, and the test of whether a plane wave comes from it.
class Sector
{
public:
    Sector(const Aim& aim, int beam);

    const SectorModel& model() const { return model_; }
    /// Judged by the vector, so that a direction which looks the same to the array counts too.
    bool holds(double azimuth) const { return remoteness(azimuth) <= edge_; }
    /// A few unit plane waves from across the sector.
    Matrix probes() const;
    /// The direction in or near the sector that best matches a vector.
    double direction_of(const Vector& vector) const;

private:
    double remoteness(double azimuth) const;

    Aim aim_;
    double look_;
    double margin_;
    SectorModel model_;
    double edge_;
};

/// Which of a survey's sources is wanted, if any, and which interfere.
struct Identification {
    Identification(const Survey& survey, const Sector& sector);

    SectorModel model; // with the survey's channel gains
    SectorModel::Fit fit{};
    std::vector<Arrival> interferers;
    /// The variance per dimension of the array model's error, beyond that of sampling.
    double model_error = 0;
    /// How many dimensions the wanted signal fills: more than one if it moves or is diffuse.
    Index spread = 1;
    bool present = false;
    /// The wanted signal must be sought in every dimension, with no help from plane waves.
    bool crowded = false;
};

struct SeparatedSources {
    std::optional<Component> wanted;
    std::vector<Component> unwanted;
};

/// Separates what sources are not Gaussian, and lets the sector choose among them.
SeparatedSources separate(Separation& separation, const Whitening& whitening,
                          const SectorModel& sector, const Vector& start);

} // namespace gr::rjio::kernel
