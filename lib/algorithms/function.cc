// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/function.h"

#include "algorithms/closed_form.h"
#include "core/text.h"

namespace gr::rjio::kernel
{
namespace
{

using Function = std::function<Numbers(const Table&, const Numbers&)>;

class UsersMethod final : public ClosedForm
{
public:
    UsersMethod(const Aim& aim, OptionReader& options, std::shared_ptr<const Function> function)
        : ClosedForm(aim, options), function_(std::move(function))
    {
    }

    /// The function may need a lock that the caller's thread holds.
    bool solves_apart() const override { return false; }

private:
    Vector weights_for(const Matrix& covariance) override
    {
        const Vector& steering = presumed_steering();
        // Most methods invert the covariance, so they are not shown one that has no inverse.
        if (singular()) {
            return steering / steering.size();
        }
        try {
            return call(covariance, steering);
        } catch (const std::exception&) {
            throw FunctionFailed{std::current_exception()};
        }
    }

    Vector call(const Matrix& covariance, const Vector& steering) const
    {
        Table rows;
        for (const auto& row : covariance.rowwise()) {
            rows.emplace_back(row.begin(), row.end());
        }
        const Numbers given = (*function_)(rows, {steering.begin(), steering.end()});
        if (static_cast<Index>(given.size()) != steering.size()) {
            refuse("the function must give one weight for each of ", steering.size(),
                   " elements, not ", given.size());
        }
        const Eigen::Map<const Vector> weights(given.data(), steering.size());
        if (!(weights.norm() < largest_weight)) {
            refuse("the function must give finite weights, with a norm under ", largest_weight);
        }
        return weights;
    }

    std::shared_ptr<const Function> function_;
};

} // namespace

Registration register_function(Function function)
{
    if (!function) {
        refuse("the function is empty");
    }
    return {"function", [shared = std::make_shared<const Function>(std::move(function))](
                            const Aim& aim, OptionReader& options) {
                return make_algorithm<UsersMethod>(aim, options, shared);
            }};
}

} // namespace gr::rjio::kernel
