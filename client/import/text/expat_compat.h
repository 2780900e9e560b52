// Expat calls whose names depend on its version.
#pragma once

#include <expat.h>

#include <cstdint>

namespace rosenets {

// Expat 2.9 deprecates this call for one of 64 bits, which older releases lack.
inline uint64_t XmlLineNumber(XML_Parser parser) {
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
  return XML_GetCurrentLineNumber(parser);
#pragma GCC diagnostic pop
}

}  // namespace rosenets
