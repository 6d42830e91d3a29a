#pragma once

#include <functional>
#include <mutex>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <type_traits>
#include <vector>

#include "api/control.hpp"

namespace unitsel::api {

// One operation, as its work sees it. With a time limit, a poll or progress to deliver, the work gets a
// thread of its own while the caller's thread serves those, so none waits on an engine. Otherwise no thread
// is started.
class Call {
 public:
  explicit Call(const Control& control) : control_(control) {}
  // Does the work in the standard floating-point mode, and turns the library's exceptions into Errors.
  void run(const std::function<void()>& work);

  [[nodiscard]] int threads() const;
  [[nodiscard]] double memory_limit() const;
  [[nodiscard]] std::optional<double> time_limit() const { return control_.time_limit; }
  [[nodiscard]] std::stop_token stop() const { return stop_.get_token(); }
  // Why work ended early, given that it did: if nobody asked for a stop, memory ran short.
  [[nodiscard]] Stop stop_reason() const;
  [[nodiscard]] std::string stopped_by() const;

  // Has the caller's thread run `callback`, in turn.
  void post(std::function<void()> callback);
  void warn(std::string message);
  void warn_all(std::span<const std::string> messages);
  // Only the latest report is put into words, so reports may be frequent.
  void report(std::function<Progress()> progress);

 private:
  void cancel(Stop reason, std::string cause);
  void supervise(const std::function<void()>& work);
  void deliver();

  const Control& control_;
  std::stop_source stop_;
  mutable std::mutex mutex_;  // Guards the rest.
  Stop reason_ = Stop::kMemoryLimit;
  std::string cause_ = "the memory limit";
  std::vector<std::function<void()>> posted_;
  std::function<Progress()> progress_;
};

// The body of every operation.
template <class Work>
auto perform(const Control& control, const Work& work) {
  Call call{control};
  std::optional<std::invoke_result_t<Work, Call&>> result;
  call.run([&] { result.emplace(work(call)); });
  return std::move(*result);
}

// The value of a flag, or an InputError that gives its range.
double number_within(const char* flag, double value, double least, double most);
std::uint64_t count_within(const char* flag, std::uint64_t value, std::uint64_t least, std::uint64_t most);

}  // namespace unitsel::api
