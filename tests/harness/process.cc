#include "tests/harness/process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <ctime>
#include <stdexcept>
#include <string_view>

namespace rosenets {
namespace {

std::vector<char*> Pointers(const Arguments& strings) {
  std::vector<char*> pointers;
  for (const std::string& text : strings) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

// A tuning at some moment would change the answers under a test that does not expect it.
Arguments WithDefaults(Arguments flags) {
  if (std::ranges::count(flags, "--listen") == 0)
    flags = flags + Arguments{"--listen", "127.0.0.1:0"};
  if (std::ranges::count(flags, "--tune") == 0) flags = flags + Arguments{"--tune", "never"};
  return flags;
}

}  // namespace

Process::Process(const Arguments& command, const Arguments& environment) {
  Arguments variables = environment;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!std::string_view(*variable).starts_with("ROSENETS_")) variables.emplace_back(*variable);
  }
  const std::vector<char*> argv = Pointers(command);
  const std::vector<char*> envp = Pointers(variables);
  const std::string out = files_ / "out";
  const std::string err = files_ / "err";
  pid_ = fork();
  if (pid_ < 0) throw std::runtime_error("fork failed");
  if (pid_ > 0) return;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // In the test's own group, a stopped child would get SIGHUP once the shell that ran the test
  // exits.
  setpgid(0, 0);
  dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
  dup2(creat(out.c_str(), 0600), STDOUT_FILENO);
  dup2(creat(err.c_str(), 0600), STDERR_FILENO);
  execvpe(argv[0], argv.data(), envp.data());
  _exit(127);
}

Process::~Process() {
  Signal(SIGKILL);
  Wait();
}

void Process::Signal(int signal) const {
  if (status_ < 0) kill(pid_, signal);
}

bool Process::Reap(int options) {
  int raw = 0;
  if (status_ < 0 && waitpid(pid_, &raw, options) == pid_)
    status_ = WIFEXITED(raw) ? WEXITSTATUS(raw) : 128 + WTERMSIG(raw);
  return status_ >= 0;
}

bool Process::Running() { return !Reap(WNOHANG); }

int Process::Wait() {
  Reap(0);
  return status_;
}

double Process::CpuSeconds() const {
  clockid_t clock = 0;
  timespec used{};
  if (clock_getcpuclockid(pid_, &clock) != 0 || clock_gettime(clock, &used) != 0)
    throw std::runtime_error("no such process");
  return static_cast<double>(used.tv_sec) + static_cast<double>(used.tv_nsec) * 1e-9;
}

double Process::Memory(const std::string& field) const {
  const std::string status = ReadFile("/proc/" + std::to_string(pid_) + "/status");
  return 1024 * std::stod(status.substr(status.find(field) + field.size() + 1));
}

Finished Run(const Arguments& command, const Arguments& environment) {
  Process process(command, environment);
  const int status = process.Wait();
  return {status, process.out(), process.err()};
}

ServerProcess::ServerProcess(const std::string& data_dir, const Arguments& flags,
                             const Arguments& wrapper)
    : Process(wrapper + Arguments{kServer, "--data-dir", data_dir} + WithDefaults(flags)) {}

std::string ServerProcess::url() const {
  const std::string log = err();
  const size_t start = log.find("http://");
  return log.substr(start, log.find('\n', start) - start);
}

const std::string& ServerProcess::address() {
  constexpr std::string_view kAnnouncement = "Serving gRPC on ";
  if (!address_.empty()) return address_;
  Eventually([&] { return err().find(kAnnouncement) != std::string::npos || !Running(); });
  const std::string log = err();
  const size_t found = log.find(kAnnouncement);
  if (found == std::string::npos) throw std::runtime_error("The server did not start:\n" + log);
  const size_t start = found + kAnnouncement.size();
  return address_ = log.substr(start, log.find_first_of("\"\n", start) - start);
}

}  // namespace rosenets
