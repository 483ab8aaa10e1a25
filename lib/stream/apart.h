// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/flush_denormals.h"

#include <cstdint>
#include <future>
#include <utility>

namespace gr::rjio::kernel
{

/// A solve that runs on a thread of its own. Its result is taken at a snapshot fixed beforehand,
/// and the stream waits if it is late, so the timing of threads changes no bit of the output.
template <typename Result>
class Apart
{
public:
    /// The task must own all that it touches.
    template <typename Task>
    void start(Task task, std::int64_t lag)
    {
        left_ = lag;
        result_ = std::async(std::launch::async, [task = std::move(task)]() mutable {
            const simd::FlushDenormals flush;
            return task();
        });
    }

    bool running() const { return result_.valid(); }
    /// Snapshots until the result is due.
    std::int64_t left() const { return left_; }
    /// Counts snapshots. True if the result is due.
    bool advance(int snapshots) { return running() && (left_ -= snapshots) <= 0; }
    /// Its get() waits, and throws what the task threw.
    std::shared_future<Result> finish() { return std::exchange(result_, {}); }

private:
    std::shared_future<Result> result_; // shared, so that a beamformer can be copied meanwhile
    std::int64_t left_ = 0;
};

} // namespace gr::rjio::kernel
