// SPDX-License-Identifier: GPL-3.0-or-later
// Counts allocations in a settled stream. The linker sends each one through the functions below.
#include <gnuradio/rjio/simulator.h>

#include <iostream>

namespace
{
std::size_t allocations = 0;
}

#define RJIO_COUNT(name, symbol)                                                                   \
    void* real_##name(std::size_t, std::size_t) asm("__real_" symbol);                             \
    void* counted_##name(std::size_t, std::size_t) asm("__wrap_" symbol);                          \
    void* counted_##name(std::size_t first, std::size_t second)                                    \
    {                                                                                              \
        ++allocations;                                                                             \
        return real_##name(first, second);                                                         \
    }

// Those that take one argument never look at the second.
RJIO_COUNT(malloc, "malloc")
RJIO_COUNT(calloc, "calloc")
RJIO_COUNT(plain_new, "_Znwm")
RJIO_COUNT(aligned_new, "_ZnwmSt11align_val_t")

namespace
{

using namespace gr::rjio;

double allocations_per_snapshot(const std::string& algorithm, const Options& options)
{
    constexpr int elements = 8;
    constexpr std::size_t length = 1 << 16;
    const Array array = ula(elements);
    Simulator simulator(array, 11, {{"interferers", Table{{-40.0, 10.0}}}, {"snr_db", 0.0}});
    std::vector<Sample> samples(length * elements);
    std::vector<Sample*> channels(elements);
    for (int m = 0; m < elements; ++m) {
        channels[m] = &samples[m];
    }
    simulator.generate(length, channels.data(), elements, nullptr, nullptr);

    Beamformer beamformer(algorithm, array, {10}, options);
    std::vector<Sample> output(length);
    Sample* outputs = output.data();
    beamformer.process({samples.data(), nullptr}, length, &outputs);
    const std::size_t before = allocations;
    beamformer.process({samples.data(), nullptr}, length, &outputs);
    return static_cast<double>(allocations - before) / length;
}

} // namespace

int main()
try {
    std::vector<std::pair<std::string, Options>> cases = {
        {"lcmv-sg", {{"update_interval", 1.0}}},
        {"lcmv-rls", {{"update_interval", 1.0}}},
        {"rjio-sg", {{"published", true}}},
        {"rjio-rls", {{"published", true}}},
        {"rjio-rls", {{"published", true}, {"rank", std::string("auto")}}},
    };
    for (const std::string& algorithm : algorithms()) {
        cases.emplace_back(algorithm, Options{});
    }
    int failures = 0;
    for (const auto& [algorithm, options] : cases) {
        const double rate = allocations_per_snapshot(algorithm, options);
        std::cout << algorithm << (options.empty() ? ": " : " with options: ") << rate << '\n';
        failures += rate < 0.2 ? 0 : 1;
    }
    // A whole solve for each snapshot does allocate, which shows that the counting works.
    failures += allocations_per_snapshot("smi", {{"update_interval", 1.0}}) >= 1 ? 0 : 1;
    return failures;
} catch (const std::exception& error) {
    std::cout << error.what() << '\n';
    return 1;
}
