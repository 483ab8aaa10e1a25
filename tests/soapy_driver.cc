// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver with a LimeSDR's two channels and antenna names. It plays a file in a loop.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <array>
#include <chrono>
#include <complex>
#include <fstream>
#include <thread>

namespace
{

using Sample = std::complex<float>;
using Args = SoapySDR::Kwargs;
using Names = std::vector<std::string>;

class Player final : public SoapySDR::Device
{
public:
    explicit Player(const std::string& path)
    {
        std::ifstream file(path, std::ios::binary);
        std::array<Sample, 2> snapshot;
        while (file.read(reinterpret_cast<char*>(snapshot.data()), sizeof snapshot)) {
            snapshots_.push_back(snapshot);
        }
    }

    size_t getNumChannels(int) const override { return 2; }
    Names listAntennas(int, size_t) const override { return {"NONE", "LNAH", "LNAL", "LNAW"}; }
    bool hasDCOffsetMode(int, size_t) const override { return true; }
    SoapySDR::Range getGainRange(int, size_t) const override { return {-12, 61}; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override { return {{1e5, 6e7}}; }
    void setSampleRate(int, size_t channel, double rate) override { rates_.at(channel) = rate; }
    double getSampleRate(int, size_t channel) const override { return rates_.at(channel); }
    double getFrequency(int, size_t channel) const override { return tunings_.at(channel); }
    Names getStreamFormats(int, size_t) const override { return {"CF32"}; }

    void setFrequency(int, size_t channel, double frequency, const Args&) override
    {
        tunings_.at(channel) = frequency;
    }

    SoapySDR::Stream* setupStream(int, const std::string&, const std::vector<size_t>&,
                                  const Args&) override
    {
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }

    int readStream(SoapySDR::Stream*, void* const* buffers, size_t count, int&, long long&,
                   long) override
    {
        for (size_t n = 0; n < count; ++n, next_ = (next_ + 1) % snapshots_.size()) {
            for (size_t channel = 0; channel < 2; ++channel) {
                static_cast<Sample*>(buffers[channel])[n] = snapshots_[next_][channel];
            }
        }
        std::this_thread::sleep_for(std::chrono::duration<double>(count) / rates_[0]);
        return static_cast<int>(count);
    }

private:
    std::vector<std::array<Sample, 2>> snapshots_;
    std::array<double, 2> rates_{1e6, 1e6}, tunings_{};
    size_t next_ = 0;
};

SoapySDR::KwargsList find(const Args& args)
{
    return args.count("file") ? SoapySDR::KwargsList{args} : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const Args& args)
{
    return new Player(args.at("file"));
}

const SoapySDR::Registry registry("player", &find, &make, SOAPY_SDR_ABI_VERSION);

} // namespace
