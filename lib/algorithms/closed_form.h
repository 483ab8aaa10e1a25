// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/algorithm.h"
#include "core/covariance.h"

namespace gr::rjio::kernel
{

/// An algorithm whose weights are a function of the sample covariance.
class ClosedForm : public Algorithm
{
public:
    ClosedForm(const Aim& aim, OptionReader& options, Pace defaults = {})
        : Algorithm(options, defaults), covariance_(aim.elements(), pace().memory),
          presumed_steering_(aim.presumed_steering())
    {
    }

    void learn(const Frame& frame) override { covariance_.add(frame); }
    void steer(const Aim& aim) override { presumed_steering_ = aim.presumed_steering(); }
    bool solves_apart() const override { return true; }

    void adopt(const Algorithm& solved, Matrix& /*weights*/) override
    {
        Covariance newer = std::move(covariance_);
        assign(solved);
        covariance_ = std::move(newer);
    }

    void solve(Matrix& weights) override
    {
        const Index elements = presumed_steering_.size();
        Matrix covariance = Matrix::Identity(elements, elements); // white until there are data
        if (covariance_.weight() > 0) {
            covariance = covariance_.mean();
            covariance *= 1 / covariance.diagonal().real().mean();
        }
        weights = weights_for(covariance);
    }

protected:
    /// The covariance comes scaled to a mean element power of 1.
    virtual Vector weights_for(const Matrix& covariance) = 0;

    const Vector& presumed_steering() const { return presumed_steering_; }
    double snapshots() const { return covariance_.snapshots(); }
    /// So far there is neither an inverse nor a noise floor.
    bool singular() const { return snapshots() < static_cast<double>(presumed_steering_.size()); }

    /// The smallest eigenvalue by inverse iteration, less the bias of a short record.
    double noise_floor(const Matrix& covariance) const
    {
        constexpr int iterations = 6;
        if (singular()) {
            return 0.1;
        }
        const Cholesky factor(covariance);
        Vector probe = presumed_steering_;
        for (int k = 0; k < iterations; ++k) {
            probe = factor.solve(probe.normalized());
        }
        const double lower_edge =
            1 - std::sqrt(static_cast<double>(probe.size() - 1) / snapshots());
        return std::min(1.0, 1 / (probe.norm() * lower_edge * lower_edge));
    }

    /// Diagonal loading, given as a multiple of the noise floor.
    double absolute_loading(const Matrix& covariance, double loading) const
    {
        return loading > 0 ? loading * noise_floor(covariance) : 0;
    }

private:
    Covariance covariance_;
    Vector presumed_steering_;
};

} // namespace gr::rjio::kernel
