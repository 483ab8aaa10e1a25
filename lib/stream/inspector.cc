// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream/inspector.h"

#include <algorithm>

namespace gr::rjio::kernel
{

Inspector::Inspector(int elements) : monitor_(elements), channels_(monitor_.working_channels()) {}

void Inspector::restart(double memory)
{
    channels_ = monitor_.working_channels();
    screen_ = Screen(memory);
}

const Frame* Inspector::pass(Frame& frame, EventLog& log)
{
    log.advance(frame.size());
    monitor_.observe(frame, log);
    if (monitor_.working_channels() != channels_) {
        return nullptr;
    }
    const Frame& clean = screened(frame, log);
    if (screen_.level_dropped()) {
        log.note(Event::level_drop);
        return nullptr;
    }
    return &clean;
}

void Inspector::watch(Frame& frame, EventLog& log)
{
    log.advance(frame.size());
    monitor_.observe(frame, log);
    const Screen before = screen_; // its level is that of what has been learnt
    screened(frame, log);
    screen_ = before;
}

Frame& Inspector::screened(Frame& frame, EventLog& log)
{
    Frame* working = &frame;
    if (const auto count = static_cast<int>(channels_.size()); count < frame.elements()) {
        if (working_frame_.elements() != count || working_frame_.capacity() == 0) {
            working_frame_ = Frame(count);
        }
        working = &working_frame_;
        working->resize(frame.size());
        for (int n = 0; n < frame.size(); ++n) {
            std::transform(channels_.begin(), channels_.end(), working->row(n),
                           [row = frame.row(n)](int channel) { return row[channel]; });
        }
    }
    screen_.clean(*working, log);
    return *working;
}

} // namespace gr::rjio::kernel
