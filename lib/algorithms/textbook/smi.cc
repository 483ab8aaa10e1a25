// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/closed_form.h"
#include "spatial/constraints.h"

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
        if (singular() && loading_ == 0) {
            return constraints_.quiescent();
        }
        Vector weights(covariance.rows());
        constraints_.minimum_variance(Cholesky(covariance, absolute_loading(covariance, loading_)),
                                      weights);
        return weights;
    }

    Constraints constraints_;
    double loading_;
};

} // namespace

std::unique_ptr<Algorithm> make_smi(const Aim& aim, OptionReader& options)
{
    return make_algorithm<Smi>(aim, options, 0);
}

std::unique_ptr<Algorithm> make_loaded_smi(const Aim& aim, OptionReader& options)
{
    return make_algorithm<Smi>(aim, options, options.number("loading", 10, 0, 1e12));
}

} // namespace gr::rjio::kernel
