// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/closed_form.h"

namespace gr::rjio::kernel
{
namespace
{

/// Nulls everything above the noise, holding one element's weight at 1. It ignores the look.
class PowerInversion final : public ClosedForm
{
public:
    PowerInversion(const Aim& aim, OptionReader& options)
        : ClosedForm(aim, options), reference_(options.channel("reference")),
          loading_(options.number("loading", 0, 0, 1e12))
    {
    }

    Status status(int /*beam*/) const override { return {{"loading", loading_}}; }

private:
    Vector weights_for(const Matrix& covariance) override
    {
        const Cholesky factor(covariance, singular() ? 1 : absolute_loading(covariance, loading_));
        return factor.distortionless(Vector::Unit(covariance.rows(), reference_));
    }

    int reference_;
    double loading_;
};

} // namespace

std::unique_ptr<Algorithm> make_power_inversion(const Aim& aim, OptionReader& options)
{
    return make_algorithm<PowerInversion>(aim, options);
}

} // namespace gr::rjio::kernel
