// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/rjio/beamformer.h>
#include <pmt/pmt.h>

namespace gr::rjio::blocks
{

/// Carries out a message on the `command` port. It is read whole first, so a malformed one throws
/// std::invalid_argument before anything changes.
void obey(const pmt::pmt_t& message, Beamformer& beamformer);

} // namespace gr::rjio::blocks
