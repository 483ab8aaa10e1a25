// SPDX-License-Identifier: GPL-3.0-or-later
#include "algorithms/registry.h"

#include "core/text.h"

namespace gr::rjio::kernel
{

Factory make_auto, make_rjio_sg, make_rjio_rls, make_rjio_batch, make_lcmv_sg, make_lcmv_rls,
    make_smi, make_loaded_smi, make_wc_soc, make_robust_capon, make_reduced_rank, make_eigenspace,
    make_mswf, make_avf, make_delay_sum, make_power_inversion;

namespace
{

struct Entry {
    const char* name;
    Factory* make;
    bool is_auto = false;
};

constexpr Entry registry[] = {
    {"auto", make_auto, true},
    {"rjio-sg", make_rjio_sg},
    {"rjio-rls", make_rjio_rls},
    {"rjio-batch", make_rjio_batch},
    {"lcmv-sg", make_lcmv_sg},
    {"lcmv-rls", make_lcmv_rls},
    {"smi", make_smi},
    {"loaded-smi", make_loaded_smi},
    {"wc-soc", make_wc_soc},
    {"robust-capon", make_robust_capon},
    {"reduced-rank", make_reduced_rank},
    {"eigenspace", make_eigenspace},
    {"mswf", make_mswf},
    {"avf", make_avf},
    {"delay-sum", make_delay_sum},
    {"power-inversion", make_power_inversion},
};

} // namespace

Registration find_algorithm(const std::string& name)
{
    for (const Entry& entry : registry) {
        if (name == entry.name) {
            return {entry.name, entry.make, entry.is_auto};
        }
    }
    refuse("algorithm '", name, "' is not one of ", joined(algorithm_names()));
}

std::vector<std::string> algorithm_names()
{
    std::vector<std::string> names;
    for (const Entry& entry : registry) {
        names.emplace_back(entry.name);
    }
    return names;
}

} // namespace gr::rjio::kernel
