// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/auto.h"
#include "stream/plan.h"

namespace gr::rjio::kernel
{

/// Tells a user who has allowed no delay when one would help. Where flat weights seem not to
/// explain the scene, it runs `auto` with subbands for a while, and applies nothing.
class Advisor
{
public:
    /// The frame is the input's, padded with zeros to `length`.
    void learn(const Frame& frame, int length, const Plan& plan, const std::vector<int>& channels,
               const Acquisition& acquisition, const Matrix& weights);
    void amend(Status& status) const;

private:
    std::optional<Auto> trial_;
    /// Snapshots until the trial ends, or until the next may begin.
    std::int64_t left_ = 1 << 13;
    bool would_help_ = false;
};

} // namespace gr::rjio::kernel
