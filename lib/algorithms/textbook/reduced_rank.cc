// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/closed_form.h"
#include "algorithms/rank.h"
#include "algorithms/rjio/sector_basis.h"
#include "core/text.h"

namespace gr::rjio::kernel
{
namespace
{

/// Minimum variance within the span of a fixed matrix S: the user's, or else the sector's.
class ReducedRank final : public ClosedForm
{
public:
    ReducedRank(const Aim& aim, OptionReader& options)
        : ClosedForm(aim, options), given_(options.element_table("matrix")),
          rank_(given_ ? 0 : read_rank(aim, options, 4)),
          loading_(options.number("loading", 0, 0, 1e12)), basis_(basis_for(aim))
    {
    }

    void steer(const Aim& aim) override
    {
        basis_ = basis_for(aim);
        ClosedForm::steer(aim);
    }

    Status status(int /*beam*/) const override
    {
        return {{"rank", static_cast<int>(basis_.cols())}, {"loading", loading_}};
    }

private:
    Matrix basis_for(const Aim& aim) const
    {
        if (!given_) {
            return SectorBasis(aim, rank_).vectors;
        }
        Matrix basis;
        for (Index k = 0; k < given_->cols(); ++k) {
            if (!extend_basis(basis, given_->col(k))) {
                refuse("matrix must have independent columns, but column ", k, " is not");
            }
        }
        if (adjoint_product(basis, aim.presumed_steering()).norm() < 1e-6) {
            refuse("matrix blocks the look direction (", aim.looks.front(), " degrees)");
        }
        return basis;
    }

    Vector weights_for(const Matrix& covariance) override
    {
        const bool too_few = snapshots() < static_cast<double>(basis_.cols());
        return weights_within(basis_, covariance,
                              too_few ? 1 : absolute_loading(covariance, loading_),
                              presumed_steering());
    }

    std::optional<Matrix> given_;
    int rank_;
    double loading_;
    Matrix basis_;
};

} // namespace

std::unique_ptr<Algorithm> make_reduced_rank(const Aim& aim, OptionReader& options)
{
    return make_algorithm<ReducedRank>(aim, options);
}

} // namespace gr::rjio::kernel
