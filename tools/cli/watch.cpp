#include "cli/watch.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <chrono>
#include <cmath>
#include <condition_variable>
#include <csignal>
#include <cstdio>
#include <ctime>
#include <mutex>
#include <thread>

#include "base/machine.hpp"
#include "cli/run.hpp"

namespace unitsel::cli {
namespace {

using Clock = std::chrono::steady_clock;

constexpr double kPollSeconds = 0.02;
constexpr double kRedrawSeconds = 0.2;
constexpr double kLogSeconds = 1;

// Global, because a signal handler can reach nothing else.
const Clock::time_point process_start = Clock::now();
std::atomic<bool> watching = false;
std::atomic<std::time_t> interrupted_at = 0;

extern "C" void on_interrupt(int /*signal*/) {
  const std::time_t now = std::time(nullptr);
  std::time_t first = 0;
  // Some launchers deliver one Ctrl-C twice, to the process and to its group.
  const bool insists = !interrupted_at.compare_exchange_strong(first, now) && now > first + 1;
  if (!insists && (watching || first != 0)) return;
  constexpr std::string_view kMessage = "stopped by Ctrl-C\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, kMessage.data(), kMessage.size());
  _exit(static_cast<int>(Exit::kStopped));
}

double elapsed() { return std::chrono::duration<double>(Clock::now() - process_start).count(); }

}  // namespace

Options resource_options() {
  return {{"threads", "N", "threads to use (default: all cores)"},
          {"time-limit", "SECONDS", "stop then, and print the best answer so far with its bound"},
          {"memory-limit", "SIZE", "such as 512M or 4G (default: three quarters of the machine's memory)"},
          {"progress", "", "report progress even where standard error is not a terminal"}};
}

int thread_count(const Arguments& arguments) {
  return static_cast<int>(arguments.count("threads", 1, 4096).value_or(available_cores()));
}

double memory_limit(const Arguments& arguments) {
  const auto given = arguments.bytes("memory-limit");
  return given ? *given : default_memory_limit();
}

void catch_interrupts() { std::signal(SIGINT, on_interrupt); }

struct Watch::Shared {
  double limit = HUGE_VAL;
  bool on_terminal = isatty(STDERR_FILENO) != 0;
  bool shown = false;
  std::stop_source stop;
  std::mutex mutex;
  std::condition_variable wake;
  bool finished = false;
  std::string line;
  std::thread thread;

  void draw() const {
    const std::string text = fmt::format("[{:.1f} s] {}", elapsed(), line);
    std::fputs((on_terminal ? "\r\033[K" + text : text + '\n').c_str(), stderr);
  }

  void poll() {
    std::unique_lock lock{mutex};
    double next_draw = elapsed() + kRedrawSeconds;
    while (!finished) {
      const double left = stop.stop_requested() ? HUGE_VAL : limit - elapsed();
      wake.wait_for(lock, std::chrono::duration<double>(std::min(kPollSeconds, left)));
      if (interrupted_at != 0 || elapsed() >= limit) stop.request_stop();
      if (!shown || line.empty() || elapsed() < next_draw) continue;
      draw();
      next_draw = elapsed() + (on_terminal ? kRedrawSeconds : kLogSeconds);
    }
    if (!shown || line.empty()) return;
    if (on_terminal) {
      std::fputs("\r\033[K", stderr);
    } else {
      draw();
    }
  }
};

Watch::Watch(const Arguments& arguments, double default_seconds) : shared_(std::make_unique<Shared>()) {
  shared_->limit =
      arguments.number("time-limit", 0, HUGE_VAL).value_or(default_seconds > 0 ? default_seconds : HUGE_VAL);
  shared_->shown = shared_->on_terminal || arguments.has("progress");
  if (elapsed() >= shared_->limit) shared_->stop.request_stop();
  shared_->thread = std::thread{&Shared::poll, shared_.get()};
  watching = true;
}

Watch::~Watch() {
  watching = false;
  {
    const std::lock_guard lock{shared_->mutex};
    shared_->finished = true;
  }
  shared_->wake.notify_one();
  shared_->thread.join();
}

std::stop_token Watch::token() const { return shared_->stop.get_token(); }
double Watch::seconds_left() const { return shared_->limit - elapsed(); }
bool Watch::interrupted() const { return shared_->stop.stop_requested() && interrupted_at != 0; }
bool Watch::shows_progress() const { return shared_->shown; }

void Watch::progress(std::string line) {
  const std::lock_guard lock{shared_->mutex};
  shared_->line = std::move(line);
}

}  // namespace unitsel::cli
