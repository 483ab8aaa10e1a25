// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "algorithms/auto/identity/preamble.h"
#include "algorithms/auto/identity/waveform.h"
#include "algorithms/auto/report.h"

namespace gr::rjio::kernel
{

/// What every beam learns from: the latest blocks, and the noise.
struct Heard {
    const std::array<Planes, Tiles::held>& blocks;
    /// The number of the newest.
    std::int64_t newest;
    const NoiseFloor& noise;

    const Planes& block(std::int64_t number) const { return blocks[number % Tiles::held]; }
};

/// One output of `auto`. Each block is first received with the tiles as they stand. That output
/// shows who is wanted and what their waveform explains; the tiles are then solved without it.
class Beam
{
public:
    /// The aim is this beam's alone. See Identity, Tiles and Choice for the rest.
    Beam(const Grid& grid, const Aim& aim, double stretch, double memory,
         std::optional<int> subbands);

    /// Keeps its signal if the new look fits it as well as the last did. False if it cannot.
    bool steer(const Aim& aim, double stretch);
    /// True if the beam has begun again from it.
    bool consider(const Sighting& sighting);
    /// Takes it for what the record's weights serve, and no more.
    void note(const Sighting& sighting) { sighting_ = sighting; }
    /// Begins from this vector, which is `clear` if it has been seen apart from other sources.
    void start_from(const Vector& vector, bool clear);
    /// Turns the output's phase by this angle.
    void turn(double angle);
    /// The preamble lies in this block, which is one of the last few.
    void consider(const Preamble::Find& find, Preamble& finder, std::int64_t block);
    /// Is told of snapshots that it has not been shown, since nothing changed in them.
    void rest(double snapshots) { identity_.rest(snapshots); }
    /// Learns from the newest block, and makes weights for the one that the grid looks ahead to.
    void learn(const Heard& heard, const Vector& record_weights);

    /// The acquisition's weights serve as they are, but for record_gain().
    bool on_record() const { return choice_.on_record(); }
    /// The factor on the record's weights that keeps the output's gain and phase.
    Complex record_gain() const { return record_gain_; }
    /// One vector serves every bin.
    bool is_flat() const;
    /// How many tiles as wide as the chosen one would fill the sample rate.
    int subbands() const;
    /// A row for each element, over the bins. False if there are none yet.
    bool weights(Planes& result) const;
    /// Nothing is changing, and the weights have little left to learn.
    bool is_calm() const;
    /// False if rounding has spoilt its state.
    bool is_sane() const;
    /// It has its signal in hand, and no use for the record.
    bool is_independent() const;

    /// Cells to an independent one.
    double redundancy() const;
    const Aim& aim() const { return identity_.bearing().aim(); }
    const Identity& identity() const { return identity_; }
    const Sighting& sighting() const { return sighting_; }
    /// Of one of the last few blocks.
    const Planes& output(std::int64_t block) const { return blocks_[block % Tiles::held].output; }
    /// Of the last block that was served, in nats a sample.
    double capacity() const;
    const Choice& choice() const { return choice_; }
    void amend(Status& status) const;

private:
    struct Block {
        Planes output;
        Planes weights;
        Planes predicted;
        double power = 0;
        double innovation = 0;
        double weight = 0;
    };

    void begin_again(const Heard& heard);
    void receive(std::int64_t block, const Heard& heard);
    void settle(const Heard& heard);
    void serve(const Heard& heard, const Vector& record_weights);
    bool record_holds(std::int64_t block) const;
    void keep_gain(std::int64_t block, const Vector& record_weights, bool was_on_record);
    Premises premises(std::int64_t block, const Heard& heard);
    Block& own(std::int64_t block) { return blocks_[block % Tiles::held]; }

    Grid grid_;
    double memory_;
    Tiles tiles_;
    Waveform waveform_;
    Identity identity_;
    Solver solver_;
    Choice choice_;
    Report report_;
    std::array<Block, Tiles::held> blocks_;
    /// The weights that received the last block.
    Solution scout_;
    /// Those of the preamble that it last began from; none for a plain beam.
    Vector first_weights_;
    Planes response_;
    Planes innovation_;
    /// The innovation's mean power in each group.
    RealVector spectrum_;
    Sighting sighting_;
    Complex record_gain_ = 1;
    /// The block that the tiles and the waveform count from, and the next one to be settled.
    std::int64_t first_ = 0;
    std::int64_t unsettled_ = 0;
    /// The block that the weights are for.
    std::int64_t served_ = 0;
    bool jumped_ = true;
};

} // namespace gr::rjio::kernel
