// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/event_log.h"

#include "core/text.h"

#include <algorithm>
#include <utility>

namespace gr::rjio::kernel
{
namespace
{

struct Wording {
    const char* name;
    const char* line;
};

constexpr Wording wordings[] = {
    {"invalid_sample", "samples that are not numbers, or beyond 1e15, were taken as zero"},
    {"spike", "a spike was limited before learning from it"},
    {"silence", "the input is all zeros, or under 1e-16, so the weights are held"},
    {"level_drop", "the level fell by over 80 dB, so learning restarted"},
    {"clipping", "the input is clipping; lower the receiver's gain"},
    {"dc_offset", "the input has a DC offset, which costs one null"},
    {"dead_channel", "no signal, so left out"},
    {"duplicate_channel", "a copy of a lower channel, so left out"},
    {"unplugged_channel", "nothing shared with the others; is its antenna plugged in?"},
    {"roaring_channel", "nothing shared with the others, and far louder"},
    {"restart", "the algorithm diverged and was restarted"},
};

/// A fault absent for this many snapshots has ended.
constexpr std::uint64_t episode_gap = 8192;

} // namespace

void EventLog::note(Event event, const std::vector<int>& channels)
{
    const auto kind = static_cast<std::size_t>(event);
    Record& record = records_[kind];
    const bool continues = record.episodes > 0 && now_ - record.last_seen <= episode_gap &&
                           std::includes(record.channels.begin(), record.channels.end(),
                                         channels.begin(), channels.end());
    record.last_seen = now_;
    if (continues) {
        return;
    }
    record.channels = channels;
    const std::uint64_t episode = ++record.episodes;
    // A fault that keeps returning for weeks must not fill the disk.
    if (episode <= 8 || (episode & (episode - 1)) == 0) {
        lines_.push_back(text(channels.empty() ? "" : text("channel ", joined(channels), ": "),
                              wordings[kind].line, " (near snapshot ", now_, ", episode ", episode,
                              ")"));
    }
}

void EventLog::throw_held()
{
    if (held_) {
        std::rethrow_exception(std::exchange(held_, nullptr));
    }
}

std::map<std::string, std::uint64_t> EventLog::counts() const
{
    std::map<std::string, std::uint64_t> counts;
    for (std::size_t kind = 0; kind < records_.size(); ++kind) {
        counts[wordings[kind].name] = records_[kind].episodes;
    }
    return counts;
}

std::vector<std::string> EventLog::take_lines()
{
    return std::exchange(lines_, {});
}

} // namespace gr::rjio::kernel
