// Preloaded into a server, to answer for the name nats.test:
//   SHIM_ADDRESSES=FIRST,SECOND   its two addresses
//   SHIM_LOOKUP_SECONDS=N         how long each look-up takes
#include <dlfcn.h>
#include <netdb.h>

#include <chrono>
#include <cstdlib>
#include <string>
#include <thread>

// Under another name, so that it need not match the C library's declaration.
int LookUp(const char* name, const char* service, const addrinfo* hints,
           addrinfo** found) asm("getaddrinfo");

int LookUp(const char* name, const char* service, const addrinfo* hints, addrinfo** found) {
  const auto original = reinterpret_cast<decltype(&LookUp)>(dlsym(RTLD_NEXT, "getaddrinfo"));
  if (name == nullptr || std::string(name) != "nats.test")
    return original(name, service, hints, found);
  std::this_thread::sleep_for(
      std::chrono::seconds(std::stoi(secure_getenv("SHIM_LOOKUP_SECONDS"))));
  const std::string addresses = secure_getenv("SHIM_ADDRESSES");
  const size_t comma = addresses.find(',');
  const int error = original(addresses.substr(0, comma).c_str(), service, hints, found);
  return error != 0
             ? error
             : original(addresses.substr(comma + 1).c_str(), service, hints, &(*found)->ai_next);
}
