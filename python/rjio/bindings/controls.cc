// SPDX-License-Identifier: GPL-3.0-or-later
#include "controls.h"

#include "numbers.h"

#include <atomic>
#include <thread>

using namespace gr::rjio;

namespace
{

using Complex = std::complex<double>;

/// Marks a thread while it runs a Python algorithm. A thread that asks for the interpreter lock
/// while Python ends is killed, and takes the process with it, so none may enter by then.
class InsideFunction
{
public:
    InsideFunction()
    {
        ++calls;
        if (const auto ending = ending_thread.load();
            ending != std::thread::id() && ending != std::this_thread::get_id()) {
            --calls;
            throw std::runtime_error("Python ended while the flowgraph was running");
        }
        active = true;
    }
    ~InsideFunction()
    {
        active = false;
        --calls;
    }
    InsideFunction(const InsideFunction&) = delete;
    InsideFunction& operator=(const InsideFunction&) = delete;

    static void close()
    {
        constexpr int patience_ms = 2000; // a function that never returns must not stop the exit
        const py::gil_scoped_release release;
        ending_thread = std::this_thread::get_id();
        for (int waited = 0; calls > 0 && waited < patience_ms; ++waited) {
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
    }

    static inline thread_local bool active = false;

private:
    static inline std::atomic<int> calls = 0;
    static inline std::atomic<std::thread::id> ending_thread{};
};

std::vector<Complex> call_python(const py::object& function, const Table& covariance,
                                 const std::vector<Complex>& steering)
{
    const InsideFunction inside;
    const py::gil_scoped_acquire acquire;
    const auto elements = static_cast<py::ssize_t>(steering.size());
    py::array_t<Complex> matrix({elements, elements});
    Complex* next = matrix.mutable_data();
    for (const auto& row : covariance) {
        next = std::copy(row.begin(), row.end(), next);
    }
    const auto weights =
        to_numbers<Complex>(function(matrix, py::array_t<Complex>(elements, steering.data())),
                            "the weights that the function returns");
    return {weights.data(), weights.data() + weights.size()};
}

WeightsFunction to_function(py::handle callable)
{
    static bool registered = false;
    if (!std::exchange(registered, true)) {
        py::module_::import("atexit").attr("register")(py::cpp_function(InsideFunction::close));
    }
    // The last owner may be a scheduler's thread, which does not hold the interpreter lock.
    const std::shared_ptr<py::object> function(
        new py::object(py::reinterpret_borrow<py::object>(callable)), [](py::object* owned) {
            if (Py_IsInitialized() != 0) {
                const py::gil_scoped_acquire acquire;
                delete owned;
            }
        });
    return [function](const Table& covariance, const std::vector<Complex>& steering) {
        return call_python(*function, covariance, steering);
    };
}

py::object stacked(const BinWeights& bins, bool bin_axis, bool beam_axis)
{
    const std::size_t beams = bins.front().size();
    const std::size_t elements = bins.front().front().size();
    std::vector<std::size_t> shape{elements};
    if (bin_axis) {
        shape.insert(shape.begin(), bins.size());
    }
    if (beam_axis) {
        shape.push_back(beams);
    }
    py::array_t<Complex> result(shape);
    Complex* next = result.mutable_data();
    for (const Weights& weights : bins) {
        for (std::size_t m = 0; m < elements; ++m) {
            for (const auto& beam : weights) {
                *next++ = beam[m];
            }
        }
    }
    return result;
}

} // namespace

void refuse_reentry(const Beamformer& beamformer)
{
    if (InsideFunction::active && beamformer.algorithm() == "function") {
        throw std::runtime_error("an algorithm's function may read its beamformer, but may not "
                                 "run, change or copy one that calls a function");
    }
}

AlgorithmChoice to_algorithm(py::handle algorithm)
{
    if (py::isinstance<py::str>(algorithm)) {
        return algorithm.cast<std::string>();
    }
    if (PyCallable_Check(algorithm.ptr()) == 0) {
        throw py::type_error("algorithm must be one of rjio.ALGORITHMS, or a "
                             "function(covariance, steering) that returns the weights");
    }
    return to_function(algorithm);
}

py::object unstated_look()
{
    static const py::handle zero = py::float_(0.0).release();
    return py::reinterpret_borrow<py::object>(zero);
}

Request to_request(const AlgorithmChoice& algorithm, py::handle array, py::handle look,
                   const py::dict& keywords)
{
    const auto* name = std::get_if<std::string>(&algorithm);
    const bool is_auto = name != nullptr && *name == "auto";
    const bool placed = py::isinstance<Array>(array);
    const bool counted = py::hasattr(array, "__index__") && !py::hasattr(array, "__len__");
    if (!placed && !(counted && (is_auto || (name != nullptr && *name == "power-inversion")))) {
        throw py::type_error("array must be an rjio.Array, such as rjio.ula(4); only auto and "
                             "power-inversion can do with the number of elements");
    }
    Request request{placed ? array.cast<Array>()
                           : py::module_::import("gnuradio.rjio").attr("ula")(array).cast<Array>(),
                    {},
                    to_options(keywords)};
    const bool unstated = look.is(unstated_look());
    if (is_auto &&
        (look.is_none() || (unstated && (!placed || request.options.count("reference") > 0)))) {
        request.options["geometry"] = placed;
    } else if (is_auto && !placed) {
        throw py::type_error(
            "a look needs an rjio.Array, such as rjio.ula(4); with only the number "
            "of elements, leave the look out");
    } else {
        request.looks = look.is_none() && name != nullptr && *name == "power-inversion"
                            ? std::vector<double>{0}
                            : to_looks(look);
    }
    return request;
}

py::object weights_of(const Beamformer& beamformer, bool beam_axis)
{
    return stacked(query(beamformer, &Beamformer::bin_weights), beamformer.delay() > 0, beam_axis);
}

py::object weights_at(const Beamformer& beamformer, double frequency, bool beam_axis)
{
    return stacked({query(beamformer, &Beamformer::weights_at, frequency)}, false, beam_axis);
}

void set_weights(Beamformer& beamformer, py::handle weights)
{
    const auto numbers = to_numbers<Complex>(weights, "weights");
    // An array has at least two elements, so (bins, elements) is never (elements, 1).
    const bool one_beam_in_bins =
        numbers.ndim() == 2 && beamformer.beams() == 1 && numbers.shape(1) == beamformer.elements();
    if (!one_beam_in_bins && numbers.ndim() != 3) {
        change(beamformer, &Beamformer::set_weights, to_weights(numbers));
        return;
    }
    if (numbers.shape(0) > max_bins) {
        throw py::value_error("weights may be given at up to " + std::to_string(max_bins) +
                              " frequencies, not with shape " + shape_of(numbers));
    }
    BinWeights bins;
    for (const py::handle bin : numbers) {
        bins.push_back(to_weights(bin));
    }
    change(beamformer, &Beamformer::set_bin_weights, bins);
}

py::object band_of(const Beamformer& beamformer)
{
    const auto band = query(beamformer, &Beamformer::band);
    return band ? py::object(py::make_tuple(band->low, band->high)) : py::none();
}

void set_band(Beamformer& beamformer, py::handle band)
{
    std::optional<Band> edges;
    if (!band.is_none()) {
        const auto numbers = to_numbers<double>(band, "band");
        if (numbers.ndim() != 1 || numbers.size() != 2) {
            throw py::value_error("band must be (low, high) or None, not of shape " +
                                  shape_of(numbers));
        }
        edges = Band{numbers.at(0), numbers.at(1)};
    }
    change(beamformer, &Beamformer::set_band, edges);
}

void set_sector(Beamformer& beamformer, py::handle sector)
{
    std::optional<double> degrees;
    if (!sector.is_none()) {
        const auto numbers = to_numbers<double>(sector, "sector");
        if (numbers.ndim() != 0) {
            throw py::value_error("sector must be one number of degrees, or None");
        }
        degrees = *numbers.data();
    }
    change(beamformer, &Beamformer::set_sector, degrees);
}
