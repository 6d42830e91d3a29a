#include "cli/watch.hpp"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <ctime>

#include "api/signals.hpp"
#include "cli/output.hpp"
#include "cli/run.hpp"

namespace unitsel::cli {
namespace {

using Clock = std::chrono::steady_clock;

constexpr double kRedrawSeconds = 0.2;
constexpr double kLogSeconds = 1;
constexpr double kIdleSeconds = 1;
constexpr std::clock_t kLeastBusyTicks = CLOCKS_PER_SEC / 50;

// Global, because a signal handler can reach nothing else.
const Clock::time_point process_start = Clock::now();
std::atomic<bool> watching = false;
std::atomic<std::time_t> interrupted_at = 0;
std::atomic<int> first_signal = 0;

std::string_view cause_of_stop() { return first_signal == SIGTERM ? "SIGTERM" : "Ctrl-C"; }

[[noreturn]] void exit_at_once() {
  using namespace std::string_view_literals;
  for (const std::string_view text : {"stopped by "sv, cause_of_stop(), "\n"sv}) {
    [[maybe_unused]] const auto written = write(STDERR_FILENO, text.data(), text.size());
  }
  api::remove_unfinished_files();
  _exit(static_cast<int>(Exit::kStopped));
}

extern "C" void on_interrupt(int signal) {
  int none = 0;
  first_signal.compare_exchange_strong(none, signal);
  const std::time_t now = std::time(nullptr);
  std::time_t first = 0;
  // Some launchers deliver one signal twice, to the process and to its group.
  const bool insists = !interrupted_at.compare_exchange_strong(first, now) && now > first + 1;
  if (insists || (!watching && first == 0)) exit_at_once();
}

double elapsed() { return std::chrono::duration<double>(Clock::now() - process_start).count(); }

}  // namespace

Options resource_options() {
  return {
      {"threads", "N", "threads to use (default: all cores that the process may use)"},
      {"time-limit", "SECONDS", "stop then, with exit 4; a solver prints its best unit so far and its bound"},
      {"memory-limit", "SIZE", "such as 512M or 4G (default: three quarters of the machine's memory)"},
      {"progress", "", "report progress even where standard error is not a terminal"}};
}

void catch_interrupts() {
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, on_interrupt);
}

Watch::Watch(const Arguments& arguments)
    : control_{.threads = arguments.count("threads"),
               .time_limit = arguments.number("time-limit"),
               .memory_limit = arguments.bytes("memory-limit")},
      on_terminal_(isatty(STDERR_FILENO) != 0),
      next_draw_(elapsed() + kRedrawSeconds) {
  if (control_.time_limit > 0) control_.time_limit = std::max(0.0, *control_.time_limit - elapsed());
  control_.on_warning = [this](const std::string& message) {
    erase();
    warn(message);
  };
  if (on_terminal_ || arguments.has("progress"))
    control_.on_progress = [this](const api::Progress& progress) { line_ = progress.text; };
  control_.poll = [this]() -> std::optional<std::string> {
    if (elapsed() >= next_draw_) draw();
    if (first_signal == 0) return std::nullopt;
    if (is_idle()) exit_at_once();
    return std::string{cause_of_stop()};
  };
  watching = true;
}

Watch::~Watch() {
  watching = false;
  on_terminal_ ? erase() : draw();
}

// Work that waits on a stalled pipe would never see the stop.
bool Watch::is_idle() {
  if (!busy_at_ || std::clock() - ticks_ >= kLeastBusyTicks) {
    busy_at_ = elapsed();
    ticks_ = std::clock();
  }
  return elapsed() - *busy_at_ > kIdleSeconds;
}

void Watch::draw() {
  if (line_.empty()) return;
  erase();
  std::fprintf(stderr, "[%.1f s] %s%s", elapsed(), line_.c_str(), on_terminal_ ? "" : "\n");
  next_draw_ = elapsed() + (on_terminal_ ? kRedrawSeconds : kLogSeconds);
}

void Watch::erase() const {
  if (on_terminal_ && !line_.empty()) std::fputs("\r\033[K", stderr);
}

}  // namespace unitsel::cli
