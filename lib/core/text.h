// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

namespace gr::rjio::kernel
{

template <typename... Parts>
std::string text(const Parts&... parts)
{
    std::ostringstream stream;
    stream.imbue(std::locale::classic());
    stream.precision(10);
    (stream << ... << parts);
    return stream.str();
}

template <typename Items>
std::string joined(const Items& items)
{
    std::string list;
    for (const auto& item : items) {
        list += text(list.empty() ? "" : ", ", item);
    }
    return list;
}

template <typename... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    throw std::invalid_argument(text(parts...));
}

} // namespace gr::rjio::kernel
