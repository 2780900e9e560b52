// Accepts connections to the gRPC port, up to a limit.
#pragma once

#include <sys/types.h>

#include <atomic>
#include <functional>
#include <memory>
#include <thread>

#include "absl/container/flat_hash_map.h"

#include "server/access/listener.h"

namespace rosenets {

// gRPC 1.51 has no limit on connections, and would let them take the descriptors that RocksDB
// needs. So the server accepts them itself, and closes those past the limit.
class Acceptor {
 public:
  using Take = std::function<void(int listener, int socket)>;

  // `take` owns each new socket.
  Acceptor(std::unique_ptr<Listener> listener, size_t limit, Take take);
  ~Acceptor();

 private:
  void Run();
  bool HasRoom();

  std::unique_ptr<Listener> listener_;
  size_t limit_;
  Take take_;
  absl::flat_hash_map<int, ino_t> accepted_;  // Some may have been closed since.
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace rosenets
