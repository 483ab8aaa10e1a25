// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/closed_form.h"
#include "core/subspace.h"

namespace gr::rjio::kernel
{
namespace
{

/// Minimum variance for the steering vector's projection on the strongest eigenvectors.
class Eigenspace final : public ClosedForm
{
public:
    Eigenspace(const Aim& aim, OptionReader& options)
        : ClosedForm(aim, options),
          asked_(options.integer_or_auto("rank", std::nullopt, 1, options.elements()))
    {
    }

    Status status(int /*beam*/) const override { return {{"rank", static_cast<int>(rank_)}}; }

private:
    Vector weights_for(const Matrix& covariance) override
    {
        const Subspace subspace(covariance, std::max(snapshots(), 1.0));
        const Index elements = subspace.elements();
        rank_ = std::min<Index>(asked_.value_or(subspace.sources), elements);
        if (singular()) {
            return presumed_steering() / elements;
        }
        Vector projection = adjoint_product(subspace.vectors, presumed_steering());
        // A subspace without the wanted signal would turn the beam on an interferer.
        const double share = projection.head(rank_).squaredNorm() / projection.squaredNorm();
        if (share < (asked_ ? 1e-9 : 0.25) || (!asked_ && rank_ + 1 == elements)) {
            rank_ = elements;
        }
        projection.tail(elements - rank_).setZero();
        const Vector weights = projection.cwiseQuotient(subspace.values);
        return product(subspace.vectors, weights / projection.dot(weights));
    }

    std::optional<int> asked_;
    Index rank_ = 0;
};

} // namespace

std::unique_ptr<Algorithm> make_eigenspace(const Aim& aim, OptionReader& options)
{
    return make_algorithm<Eigenspace>(aim, options);
}

} // namespace gr::rjio::kernel
