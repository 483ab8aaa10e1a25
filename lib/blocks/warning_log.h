// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>
#include <gnuradio/rjio/beamformer.h>

#include <set>

namespace gr::rjio::blocks
{

/// Puts each of a beamformer's warnings in the block's log, once. Texts that differ only in their
/// numbers are one warning, since an estimated azimuth wanders.
class WarningLog
{
public:
    explicit WarningLog(logger_ptr logger) : logger_(std::move(logger)) {}

    /// Logs a warning that has lasted, so not one from the first moments of learning.
    void watch(const Beamformer& beamformer, std::uint64_t position);
    /// Logs what stands as the stream ends, however new.
    void finish(const Beamformer& beamformer);
    /// A user's function threw this.
    void failed(const std::string& error);

private:
    void inspect(const Beamformer& beamformer, bool however_new);
    bool first_time(const std::string& gist);

    logger_ptr logger_;
    std::uint64_t next_inspection_ = 0;
    std::set<std::string> standing_;
    std::set<std::string> logged_;
};

} // namespace gr::rjio::blocks
