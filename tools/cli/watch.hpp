#pragma once

#include <memory>
#include <stop_token>
#include <string>

#include "cli/arguments.hpp"

namespace unitsel::cli {

// --threads, --time-limit, --memory-limit and --progress.
[[nodiscard]] Options resource_options();
[[nodiscard]] int thread_count(const Arguments& arguments);
[[nodiscard]] double memory_limit(const Arguments& arguments);  // In bytes.

// Makes Ctrl-C stop the current Watch. With none, or on a later Ctrl-C, the process exits at once.
void catch_interrupts();

// While it lives, stops its token at the time limit or on Ctrl-C, and draws the progress line.
// The limit counts from the start of the process. There is one Watch at a time.
class Watch {
 public:
  // `default_seconds` stands in for an absent --time-limit; 0 is none.
  explicit Watch(const Arguments& arguments, double default_seconds = 0);
  ~Watch();
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;

  [[nodiscard]] std::stop_token token() const;
  [[nodiscard]] double seconds_left() const;  // Infinite without a limit.
  [[nodiscard]] bool interrupted() const;     // By Ctrl-C, not by the clock.
  [[nodiscard]] bool shows_progress() const;
  // Sets what the progress line says next, from any thread.
  void progress(std::string line);

 private:
  struct Shared;
  std::unique_ptr<Shared> shared_;
};

}  // namespace unitsel::cli
