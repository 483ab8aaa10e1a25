// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/flush_denormals.h"

#include <pthread.h>

#include <cstdint>
#include <functional>
#include <future>
#include <list>
#include <mutex>
#include <utility>

namespace gr::rjio::kernel
{

/// A forked process has none of its parent's other threads, so fork() first waits for each solve.
class Solves
{
public:
    /// Runs `launch`, which gives a future, and watches that for as long as anyone keeps it.
    template <typename Launch>
    static auto watch(Launch launch)
    {
        Solves& solves = all();
        const std::lock_guard lock(solves.mutex_);
        auto result = std::make_shared<const decltype(launch())>(launch());
        solves.watched_.remove_if([](const Watched& solve) { return solve.result.expired(); });
        solves.watched_.push_back({result, [future = result.get()] { future->wait(); }});
        return result;
    }

private:
    struct Watched {
        std::weak_ptr<const void> result;
        std::function<void()> wait;
    };

    Solves()
    {
        const auto release = [] { all().mutex_.unlock(); };
        pthread_atfork([] { all().hold_and_wait(); }, release, release);
    }

    /// Never destroyed, since a process may fork as it exits.
    static Solves& all()
    {
        static Solves& solves = *new Solves;
        return solves;
    }

    void hold_and_wait()
    {
        mutex_.lock();
        for (const Watched& solve : watched_) {
            if (const auto kept = solve.result.lock()) {
                solve.wait();
            }
        }
    }

    std::mutex mutex_;
    std::list<Watched> watched_;
};

/// A solve that runs on a thread of its own. Its result is taken at a snapshot fixed beforehand,
/// and the stream waits if it is late, so the timing of threads changes no bit of the output.
template <typename Result>
class Apart
{
public:
    /// The task must own all that it touches, and start no other.
    template <typename Task>
    void start(Task task, std::int64_t lag)
    {
        left_ = lag;
        auto solve = [task = std::move(task)]() mutable {
            const simd::FlushDenormals flush;
            return task();
        };
        result_ =
            Solves::watch([&] { return std::async(std::launch::async, std::move(solve)).share(); });
    }

    bool running() const { return result_ != nullptr; }
    /// Snapshots until the result is due.
    std::int64_t left() const { return left_; }
    /// Counts snapshots. True if the result is due.
    bool advance(int snapshots) { return running() && (left_ -= snapshots) <= 0; }
    /// Its get() waits, and throws what the task threw.
    std::shared_future<Result> finish()
    {
        return running() ? *std::exchange(result_, nullptr) : std::shared_future<Result>();
    }

private:
    /// Shared, so that a beamformer can be copied meanwhile.
    std::shared_ptr<const std::shared_future<Result>> result_;
    std::int64_t left_ = 0;
};

} // namespace gr::rjio::kernel
