// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/warning_log.h"

#include "core/text.h"

#include <algorithm>

namespace gr::rjio::blocks
{
namespace
{

/// Snapshots between inspections. A warning must be there at two in a row.
constexpr std::uint64_t inspection_interval = 8192;
/// A function whose errors never repeat must fill neither the memory nor the disk.
constexpr std::size_t most_texts = 256;

std::string without_numbers(const std::string& text)
{
    std::string gist;
    std::copy_if(text.begin(), text.end(), std::back_inserter(gist), [](char letter) {
        return std::string_view("0123456789.+-").find(letter) == std::string_view::npos;
    });
    return gist;
}

} // namespace

void WarningLog::watch(const Beamformer& beamformer, std::uint64_t position)
{
    if (position >= next_inspection_) {
        next_inspection_ = position + inspection_interval;
        inspect(beamformer, false);
    }
}

void WarningLog::finish(const Beamformer& beamformer)
{
    inspect(beamformer, true);
}

void WarningLog::failed(const std::string& error)
{
    if (first_time(without_numbers(error))) {
        logger_->error("the function failed, so the last weights stay: {}", error);
    }
}

void WarningLog::inspect(const Beamformer& beamformer, bool however_new)
{
    std::set<std::string> standing;
    for (int beam = 0; beam < beamformer.beams(); ++beam) {
        const Status status = beamformer.status(beam);
        const auto found = status.find("warning");
        if (found == status.end() || std::get<std::string>(found->second).empty()) {
            continue;
        }
        const auto& warning = std::get<std::string>(found->second);
        const std::string prefix = beamformer.beams() > 1 ? kernel::text("beam ", beam, ": ") : "";
        const std::string gist = prefix + without_numbers(warning);
        standing.insert(gist);
        if ((however_new || standing_.count(gist) > 0) && first_time(gist)) {
            logger_->warn("{}{}", prefix, warning);
        }
    }
    standing_ = std::move(standing);
}

bool WarningLog::first_time(const std::string& gist)
{
    return logged_.size() < most_texts && logged_.insert(gist).second;
}

} // namespace gr::rjio::blocks
