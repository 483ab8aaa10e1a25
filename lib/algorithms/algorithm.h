// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/frame.h"
#include "core/option_reader.h"
#include "spatial/aim.h"

#include <algorithm>
#include <cstdint>
#include <memory>

namespace gr::rjio::kernel
{

/// What an algorithm knows about one beam, by name.
using Status =
    std::map<std::string, std::variant<bool, int, double, std::string, std::vector<double>>>;

/// Larger weights could overflow the output.
constexpr double largest_weight = 1e12;

/// An algorithm's defaults for the shared options.
struct Pace {
    double memory = 8192;
    int update_interval = 4096;
    /// At the start, updates come every (snapshots so far) / ramp snapshots.
    int ramp = 16;
};

/// What each algorithm implements. It sees only finite, non-silent frames from working channels,
/// and it is built anew on a reset or when a channel fails. If solve() gives weights that are not
/// finite, or anything throws, it is rebuilt and a "restart" event is counted.
class Algorithm
{
public:
    Algorithm(OptionReader& options, Pace defaults);
    virtual ~Algorithm() = default;

    /// Takes in 1 to longest_frame() snapshots. No frame straddles an update.
    virtual void learn(const Frame& frame) = 0;
    /// Writes one column per beam. Called at each update, after steer(), and once before any data.
    virtual void solve(Matrix& weights) = 0;
    /// A new look, a new sector, or the array at a nearby frequency. Keeps what was learnt.
    /// May throw std::invalid_argument, but then changes nothing.
    virtual void steer(const Aim& aim) = 0;
    virtual Status status(int /*beam*/) const { return {}; }

    /// Asked after each frame: true brings the next update forward to now.
    virtual bool urgent() const { return false; }
    /// Snapshots until the next update.
    virtual std::int64_t next_interval(std::int64_t learnt) const;
    /// A cheap correction, asked for after each frame that ends in no update. True if it wrote one.
    virtual bool refresh(Matrix& /*weights*/) { return false; }
    virtual int longest_frame() const { return Frame::longest; }

    /// True if solve() may run on a copy, on another thread, while this one goes on learning.
    virtual bool solves_apart() const { return false; }
    /// Told when such a copy has been taken.
    virtual void begin_solve() {}
    /// Takes over the copy's solution, and keeps its own statistics. `weights` are the copy's.
    virtual void adopt(const Algorithm& /*solved*/, Matrix& /*weights*/) {}

    std::unique_ptr<Algorithm> clone() const { return copy_(*this); }
    const Pace& pace() const { return pace_; }

protected:
    Algorithm(const Algorithm&) = default;
    Algorithm& operator=(const Algorithm&) = default;
    /// Becomes a copy of another of its kind.
    void assign(const Algorithm& other) { assign_(*this, other); }
    /// For a wrapper, which runs at the pace of what it wraps.
    explicit Algorithm(Pace pace) : pace_(pace) {}

private:
    template <typename Kind, typename... Arguments>
    friend std::unique_ptr<Algorithm> make_algorithm(Arguments&&... arguments);

    Pace pace_;
    std::unique_ptr<Algorithm> (*copy_)(const Algorithm&) = nullptr;
    void (*assign_)(Algorithm&, const Algorithm&) = nullptr;
};

/// Every algorithm is made by this, so that it can be cloned by its own copy constructor.
template <typename Kind, typename... Arguments>
std::unique_ptr<Algorithm> make_algorithm(Arguments&&... arguments)
{
    std::unique_ptr<Algorithm> made = std::make_unique<Kind>(std::forward<Arguments>(arguments)...);
    made->copy_ = [](const Algorithm& original) -> std::unique_ptr<Algorithm> {
        return std::make_unique<Kind>(static_cast<const Kind&>(original));
    };
    if constexpr (std::is_copy_assignable_v<Kind>) {
        made->assign_ = [](Algorithm& target, const Algorithm& original) {
            static_cast<Kind&>(target) = static_cast<const Kind&>(original);
        };
    }
    return made;
}

/// Owns an algorithm, or none, and is copied by cloning it.
class OwnedAlgorithm : public std::unique_ptr<Algorithm>
{
public:
    OwnedAlgorithm(std::unique_ptr<Algorithm> made = nullptr) : unique_ptr(std::move(made)) {}
    OwnedAlgorithm(const OwnedAlgorithm& other) : unique_ptr(other ? other->clone() : nullptr) {}
    OwnedAlgorithm(OwnedAlgorithm&&) = default;
    OwnedAlgorithm& operator=(OwnedAlgorithm&&) = default;
    OwnedAlgorithm& operator=(const OwnedAlgorithm&) = delete;
    ~OwnedAlgorithm() = default;
};

using Factory = std::unique_ptr<Algorithm>(const Aim& aim, OptionReader& options);

} // namespace gr::rjio::kernel
