// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/algorithm.h"

namespace gr::rjio::kernel
{
Factory make_loaded_smi;
std::unique_ptr<Algorithm> make_rjio_sg(const Aim& a, OptionReader& o)
{
    return make_loaded_smi(a, o);
}
std::unique_ptr<Algorithm> make_rjio_rls(const Aim& a, OptionReader& o)
{
    return make_loaded_smi(a, o);
}
std::unique_ptr<Algorithm> make_rjio_batch(const Aim& a, OptionReader& o)
{
    return make_loaded_smi(a, o);
}
} // namespace gr::rjio::kernel
