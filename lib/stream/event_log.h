// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <exception>
#include <map>
#include <string>
#include <vector>

namespace gr::rjio::kernel
{

enum class Event {
    invalid_sample,
    spike,
    silence,
    level_drop,
    clipping,
    dc_offset,
    dead_channel,
    duplicate_channel,
    unplugged_channel,
    roaring_channel,
    restart,
};

/// Counts faults by episode, so that one lasting a million samples is still one line of log.
class EventLog
{
public:
    void advance(int snapshots) { now_ += snapshots; }
    /// The fault is present now, on these channels if it is particular to some.
    void note(Event event, const std::vector<int>& channels = {});

    /// Keeps the first error of the user's function until throw_held().
    void hold(const std::exception_ptr& error) { held_ = held_ ? held_ : error; }
    void throw_held();

    std::map<std::string, std::uint64_t> counts() const;
    std::vector<std::string> take_lines();

private:
    struct Record {
        std::uint64_t episodes = 0;
        std::uint64_t last_seen = 0;
        std::vector<int> channels;
    };

    std::array<Record, static_cast<std::size_t>(Event::restart) + 1> records_;
    std::vector<std::string> lines_;
    std::exception_ptr held_;
    std::uint64_t now_ = 0;
};

} // namespace gr::rjio::kernel
