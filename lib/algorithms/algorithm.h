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
    Algorithm(const Algorithm&) = delete;
    Algorithm& operator=(const Algorithm&) = delete;

    /// Takes in 1 to Frame::longest snapshots. No frame straddles an update.
    virtual void learn(const Frame& frame) = 0;
    /// Writes one column per beam. Called at each update, after steer(), and once before any data.
    virtual void solve(Matrix& weights) = 0;
    /// A new look direction. May throw std::invalid_argument, but then changes nothing.
    virtual void steer(const Aim& aim) = 0;
    virtual Status status(int /*beam*/) const { return {}; }

    /// Asked after each frame: true brings the next update forward to now.
    virtual bool urgent() const { return false; }
    /// Snapshots until the next update.
    virtual std::int64_t next_interval(std::int64_t learnt) const;

    const Pace& pace() const { return pace_; }

private:
    Pace pace_;
};

using Factory = std::unique_ptr<Algorithm>(const Aim& aim, OptionReader& options);

} // namespace gr::rjio::kernel
