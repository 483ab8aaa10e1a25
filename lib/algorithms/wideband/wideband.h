// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/aim.h"

namespace gr::rjio::kernel
{

/// All that a wideband solve reads. It is a copy, so the solve may run on any thread.
struct WidebandProblem {
    /// At the middle of the band.
    Aim aim;
    /// Of each subband, in hertz; empty if the steering does not follow frequency.
    std::vector<double> frequencies;
    std::vector<Matrix> covariances;
    /// Independent snapshots in each.
    double snapshots;
    /// The weights that `auto` has found for the whole band, with a column for each beam.
    Matrix flat;
    /// Their mean over the record.
    Matrix usual_flat;
    /// Each beam's weights in force, whose gain is carried on; none if the flat ones are.
    std::vector<Matrix> previous;
};

struct WidebandBeam {
    /// A column for each subband.
    Matrix weights;
    /// Expected of them, over the whole band.
    double sinr;
    /// In the SINR of a flat channel of the same capacity, against the best weights that do not
    /// vary with frequency.
    double gain;
    /// The signal stands out, and most subbands have a dimension to spare for measuring the noise.
    bool sinr_known;
    /// What to set against the SINR that the flat weights state; NaN if they may serve another
    /// source.
    double rival_sinr;
    /// The output power that each subband should have.
    RealVector output;
};

/// Weights for each subband, smoothed as far as the scene allows. See docs/wideband.md.
std::vector<WidebandBeam> solve_wideband(const WidebandProblem& problem);

} // namespace gr::rjio::kernel
