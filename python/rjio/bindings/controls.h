// SPDX-License-Identifier: GPL-3.0-or-later
// What the NumPy beamformer and the blocks share: calls into a Beamformer, in Python's types.
#pragma once

#include "convert.h"

#include <variant>

/// Calls without the interpreter lock, which a Python algorithm on another thread may be needing.
template <typename Method, typename... Arguments>
auto query(const gr::rjio::Beamformer& beamformer, Method method, const Arguments&... arguments)
{
    const py::gil_scoped_release release;
    return (beamformer.*method)(arguments...);
}

/// Throws where a Python algorithm could be waiting for its own beamformer, for ever.
void refuse_reentry(const gr::rjio::Beamformer& beamformer);

/// As query(), for a method that waits for the stream.
template <typename Method, typename... Arguments>
void change(gr::rjio::Beamformer& beamformer, Method method, const Arguments&... arguments)
{
    refuse_reentry(beamformer);
    const py::gil_scoped_release release;
    (beamformer.*method)(arguments...);
}

/// A name, or a Python function of the covariance and the steering vector.
using AlgorithmChoice = std::variant<std::string, gr::rjio::WeightsFunction>;
AlgorithmChoice to_algorithm(py::handle algorithm);

struct Request {
    gr::rjio::Array array;
    std::vector<double> looks;
    gr::rjio::Options options;
};
/// The default look, 0.0. It is one object, so that a look that was left out can be told from it.
py::object unstated_look();
/// The array may be just a count of elements, and the look None, if the algorithm can do without.
Request to_request(const AlgorithmChoice& algorithm, py::handle array, py::handle look,
                   const py::dict& keywords);

/// (elements,). A delay adds a first axis of frequency, and `beam_axis` a last one of beams.
py::object weights_of(const gr::rjio::Beamformer& beamformer, bool beam_axis);
py::object weights_at(const gr::rjio::Beamformer& beamformer, double frequency, bool beam_axis);
/// Takes any of those shapes.
void set_weights(gr::rjio::Beamformer& beamformer, py::handle weights);

/// (low, high), or None.
py::object band_of(const gr::rjio::Beamformer& beamformer);
void set_band(gr::rjio::Beamformer& beamformer, py::handle band);
/// Degrees, or None.
void set_sector(gr::rjio::Beamformer& beamformer, py::handle sector);
