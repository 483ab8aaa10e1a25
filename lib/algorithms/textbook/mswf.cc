// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/closed_form.h"
#include "algorithms/rank.h"

namespace gr::rjio::kernel
{
namespace
{

/// The multistage Wiener filter: minimum variance within the span of a, R a, R^2 a and so on.
class Mswf final : public ClosedForm
{
public:
    Mswf(const Aim& aim, OptionReader& options)
        : ClosedForm(aim, options), rank_(read_rank(aim, options, 4))
    {
    }

    Status status(int /*beam*/) const override { return {{"rank", rank_}}; }

private:
    Vector weights_for(const Matrix& covariance) override
    {
        Matrix basis = presumed_steering().normalized();
        while (static_cast<double>(basis.cols()) < std::min<double>(rank_, snapshots()) &&
               extend_basis(basis, product(covariance, basis.rightCols(1)))) {
        }
        return weights_within(basis, covariance, 0, presumed_steering());
    }

    int rank_;
};

} // namespace

std::unique_ptr<Algorithm> make_mswf(const Aim& aim, OptionReader& options)
{
    return make_algorithm<Mswf>(aim, options);
}

} // namespace gr::rjio::kernel
