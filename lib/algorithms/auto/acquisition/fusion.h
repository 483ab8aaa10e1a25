// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/acquisition/identification.h"
#include "algorithms/auto/acquisition/separation.h"

namespace gr::rjio::kernel
{

/// Weighs every kind of evidence about the wanted signal by its variance. Each is a quadratic cost
/// on the whitened filter, so the best filter is the least eigenvector of their sum.
class Fusion
{
public:
    /// `independent` is the number of independent snapshots in the survey's covariance.
    Fusion(const Survey& survey, const Whitening& whitening, const Identification& found,
           double independent);

    /// The filter is near this one.
    void add_wanted(const Component& component);
    /// The wanted signal is absent from these filters' outputs.
    void add_unwanted(const std::vector<Component>& components);
    /// The filter nulls these plane waves, as far as the other evidence lets it. Comes last.
    void add_interferers(const std::vector<Arrival>& interferers, double model_error);

    /// Whitened, of unit norm.
    const Vector& filter() const { return filter_; }
    /// The share of its output that its own error is expected to take from other sources.
    double leak() const;
    /// The wanted signal's vector, of unit norm.
    Vector wanted_vector() const;

private:
    /// Gives the cost of where it ends.
    double start_from(const Vector& unit, double safety);
    void settle(int rounds);

    const Survey& survey_;
    const Whitening& whitening_;

    double independent_;
    /// The cost on the wanted signal's whitened vector, were its power 1.
    Eigensystem vector_cost_;
    double trust_ = 1;
    Matrix measured_cost_;
    Matrix model_cost_;
    Eigensystem total_;
    Vector filter_;
    Vector wanted_;
    double power_;
};

} // namespace gr::rjio::kernel
