// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/closed_form.h"
#include "kernel/constraints.h"

namespace gr::rjio::kernel
{
namespace
{

/// Sample matrix inversion, with diagonal loading as a multiple of the noise floor.
class Smi final : public ClosedForm
{
public:
    Smi(const Aim& aim, OptionReader& options, double loading)
        : ClosedForm(aim, options), constraints_(aim, options), loading_(loading)
    {
    }

    void steer(const Aim& aim) override
    {
        constraints_.steer(aim);
        ClosedForm::steer(aim);
    }

    Status status(int /*beam*/) const override { return {{"loading", loading_}}; }

private:
    Vector weights_for(const Matrix& covariance) override
    {
        if (snapshots() < static_cast<double>(covariance.rows())) {
            // Singular so far: there is neither an inverse nor a noise floor.
            return loading_ > 0 ? constraints_.minimum_variance(Cholesky(covariance, 1))
                                : constraints_.quiescent();
        }
        const Cholesky plain(covariance);
        return constraints_.minimum_variance(
            loading_ > 0 ? Cholesky(covariance, loading_ * noise_floor(plain)) : plain);
    }

    /// The smallest eigenvalue by inverse iteration, less the bias of a short record.
    double noise_floor(const Cholesky& covariance) const
    {
        constexpr int iterations = 6;
        Vector probe = presumed_steering();
        for (int k = 0; k < iterations; ++k) {
            probe = covariance.solve(probe.normalized());
        }
        const double lower_edge =
            1 - std::sqrt(static_cast<double>(probe.size() - 1) / snapshots());
        return std::min(1.0, 1 / (probe.norm() * lower_edge * lower_edge));
    }

    Constraints constraints_;
    double loading_;
};

} // namespace

std::unique_ptr<Algorithm> make_smi(const Aim& aim, OptionReader& options)
{
    return std::make_unique<Smi>(aim, options, 0);
}

std::unique_ptr<Algorithm> make_loaded_smi(const Aim& aim, OptionReader& options)
{
    return std::make_unique<Smi>(aim, options, options.number("loading", 10, 0, 1e12));
}

} // namespace gr::rjio::kernel
