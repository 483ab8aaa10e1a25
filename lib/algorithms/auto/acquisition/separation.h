// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "spatial/survey.h"

#include <optional>

namespace gr::rjio::kernel
{

/// A source found by its kurtosis alone.
struct Component {
    Vector filter;   // whitened, of unit norm
    double variance; // of the filter's error, per dimension
};

/// Blind separation by Newton steps on the kurtosis. It needs no array model.
class Separation
{
public:
    /// Of the snapshots, one in `redundancy` is independent. A filter that a moving source drifts
    /// through has a peaky output, so with `flat_only` such outputs count for nothing.
    Separation(const Frame& snapshots, const Whitening& whitening, double redundancy,
               bool flat_only);

    /// The source that `start` leads to, apart from those already found, unless it is Gaussian.
    std::optional<Component> extract(Vector start, const std::vector<Component>& found);
    const Whitening& whitening() const { return whitening_; }

private:
    const Frame& snapshots_;
    const Whitening& whitening_;
    double independent_;
    bool flat_only_;
    Eigen::ArrayXcf output_;
};

/// Removes the components from a whitened vector.
Vector deflated(Vector vector, const std::vector<Component>& components);

} // namespace gr::rjio::kernel
