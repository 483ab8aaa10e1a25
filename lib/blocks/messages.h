// SPDX-License-Identifier: GPL-3.0-or-later
// Conversions to and from messages. Readers throw std::invalid_argument on a malformed one.
#pragma once

#include <gnuradio/logger.h>
#include <gnuradio/rjio/simulator.h>
#include <pmt/pmt.h>

namespace gr::rjio::blocks
{

using Fields = std::map<std::string, pmt::pmt_t>;

/// Of a dictionary, a (key, value) pair or a lone key. A PDU's vector becomes the field "weights".
Fields fields_of(const pmt::pmt_t& message);
/// A number, or any kind of list of them.
std::vector<std::complex<double>> numbers_of(const pmt::pmt_t& value, const std::string& name);
std::vector<double> reals_of(const pmt::pmt_t& value, const std::string& name);
double real_of(const pmt::pmt_t& value, const std::string& name);
bool flag_of(const pmt::pmt_t& value, const std::string& name);
/// Cuts a list into rows of `elements`.
Weights rows_of(const pmt::pmt_t& value, const std::string& name, std::size_t elements);

pmt::pmt_t to_message(const Status& status);
pmt::pmt_t to_message(const Truth& truth);
Truth truth_of(const pmt::pmt_t& message);

/// A PDU of every beam's weights in turn, with the output sample from which they hold. That is
/// version 1. With a delay it is version 2, which repeats them for each of "bins" frequencies.
pmt::pmt_t weights_message(const Beamformer& beamformer, std::uint64_t offset);
/// The weights in the fields of such a PDU, of either version.
BinWeights bin_weights_of(const Fields& fields, std::size_t elements);
/// The first beam's weights at the middle of the band, and the first snapshot that they met.
std::pair<Truth::Response, std::uint64_t> first_beam_of(const pmt::pmt_t& message);

/// An exception would end the block's thread, so a handler logs it and carries on.
template <typename Handler>
auto forgiving(logger_ptr logger, const char* port, Handler handler)
{
    return [logger = std::move(logger), port, handler](const pmt::pmt_t& message) {
        try {
            handler(message);
        } catch (const std::exception& error) {
            logger->warn("ignored on port {}: {}", port, error.what());
        }
    };
}

} // namespace gr::rjio::blocks
