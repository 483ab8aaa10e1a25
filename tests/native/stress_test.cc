// SPDX-License-Identifier: GPL-3.0-or-later
// Streams faulty input through every algorithm while other threads call every setter. It is meant
// for the sanitizers, and also checks that the output stays finite and that a reset restores it.
#include <gnuradio/rjio/simulator.h>

#include <algorithm>
#include <atomic>
#include <iostream>
#include <thread>

namespace
{

using namespace gr::rjio;

constexpr std::size_t length = 1000;

std::vector<Sample> next_block(Simulator& simulator, int elements, int round)
{
    std::vector<Sample> samples(length * elements);
    std::vector<Sample*> channels(elements);
    for (int m = 0; m < elements; ++m) {
        channels[m] = &samples[m];
    }
    simulator.generate(length, channels.data(), elements, nullptr, nullptr);
    if (round % 5 == 1) {
        samples[7] = NAN;
        samples[700] = 1e30F;
    }
    for (std::size_t n = 0; round % 8 > 5 && n < length; ++n) {
        samples[n * elements + 2] = 0;
    }
    return samples;
}

void meddle(Beamformer& beamformer, const std::atomic<bool>& done)
{
    for (int turn = 0; !done; ++turn) {
        beamformer.set_looks({10.0 + turn % 3});
        beamformer.set_weights(beamformer.weights());
        beamformer.set_adapt(true);
        beamformer.status();
        beamformer.events();
        beamformer.take_log();
        beamformer.set_sector(turn % 2 == 0 ? std::optional(5.0) : std::nullopt);
        if (turn % 64 == 31) {
            beamformer.set_band(turn % 128 == 31 ? std::optional(Band{0.1, 0.3}) : std::nullopt);
        }
        if (turn % 64 == 63) {
            beamformer.set_frequency(turn % 128 == 63 ? 1.01e9 : 1e9);
            beamformer.reset();
        }
        std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
}

bool survives(const std::string& algorithm, const Options& options)
{
    constexpr int elements = 5;
    const Array array = ula(elements, 0.15, {1e9, false, {}});
    Simulator simulator(array, 11,
                        {{"interferers", Table{{-40.0, 30.0}}}, {"waveform", std::string("qpsk")}});
    Beamformer beamformer(algorithm, array, {10}, options);
    std::atomic<bool> done = false;
    std::thread first(meddle, std::ref(beamformer), std::cref(done));
    std::thread second(meddle, std::ref(beamformer), std::cref(done));
    std::vector<Sample> output(length);
    Sample* outputs = output.data();
    bool finite = true;
    for (int round = 0; round < 40; ++round) {
        beamformer.process({next_block(simulator, elements, round).data(), nullptr}, length,
                           &outputs);
        finite &= std::all_of(output.begin(), output.end(),
                              [](Sample y) { return std::isfinite(std::abs(y)); });
    }
    done = true;
    first.join();
    second.join();

    beamformer.set_frequency(1e9);
    beamformer.set_looks({10});
    beamformer.set_sector(std::nullopt);
    beamformer.set_band(std::nullopt);
    beamformer.reset();
    Beamformer fresh(algorithm, beamformer.array(), {10}, options);
    const std::vector<Sample> samples = next_block(simulator, elements, 0);
    beamformer.process({samples.data(), nullptr}, length, &outputs);
    fresh.process({samples.data(), nullptr}, length, &outputs);
    return finite && beamformer.weights() == fresh.weights();
}

/// A large array's solves run on other threads, while one more reads and copies the beamformer.
bool solves_apart(const std::string& algorithm)
{
    constexpr int elements = 24;
    const Array array = ula(elements);
    Simulator simulator(array, 11, {{"interferers", Table{{-40.0, 30.0}}}});
    const Options options{{"update_interval", 1024.0}};
    Beamformer watched(algorithm, array, {10}, options);
    Beamformer alone(algorithm, array, {10}, options);
    std::atomic<bool> done = false;
    std::thread reader([&] {
        while (!done) {
            Beamformer(watched).status();
            watched.status();
            watched.weights();
            std::this_thread::sleep_for(std::chrono::milliseconds(2));
        }
    });
    std::vector<Sample> output(length);
    Sample* outputs = output.data();
    for (int round = 0; round < 8; ++round) {
        const std::vector<Sample> samples = next_block(simulator, elements, 0);
        watched.process({samples.data(), nullptr}, length, &outputs);
        alone.process({samples.data(), nullptr}, length, &outputs);
    }
    done = true;
    reader.join();
    return watched.weights() == alone.weights();
}

} // namespace

int main()
try {
    int failures = 0;
    for (const std::string& algorithm : algorithms()) {
        const bool thorough = algorithm == "auto" || algorithm == "eigenspace";
        const bool good =
            survives(algorithm, {}) &&
            (!thorough || (survives(algorithm, {{"subbands", 8.0}}) && solves_apart(algorithm)));
        std::cout << algorithm << (good ? ": ok\n" : ": FAILED\n");
        failures += good ? 0 : 1;
    }
    return failures;
} catch (const std::exception& error) {
    std::cout << error.what() << '\n';
    return 1;
}
