#include "cli/run.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <new>
#include <optional>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "cli/help.hpp"
#include "cli/manual.hpp"
#include "cli/output.hpp"
#include "cli/watch.hpp"

namespace unitsel::cli {
namespace {

// The next file to be opened would get a closed stream's number, and with it all that is printed there. The
// stand-in is opened the wrong way, so that using the stream still fails.
void occupy_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
  }
}

// The search makes and drops tables all the time, and fresh pages cost more than filling them. These are the
// limits to which glibc would raise its own in the end. Under a small memory limit, tables go back at once.
void keep_freed_memory([[maybe_unused]] std::optional<double> memory_limit) {
#ifdef __GLIBC__
  constexpr int kMebibyte = 1 << 20;
  if (memory_limit && *memory_limit < 1024.0 * kMebibyte) {
    mallopt(M_MMAP_THRESHOLD, kMebibyte / 4);
    return;
  }
  mallopt(M_MMAP_THRESHOLD, 32 * kMebibyte);
  mallopt(M_TRIM_THRESHOLD, 64 * kMebibyte);
  mallopt(M_TOP_PAD, 4 * kMebibyte);
#endif
}

Exit dispatch(Command command, const std::vector<std::string>& words,
              const std::function<Exit(const Arguments&)>& body) {
  command.options = join({command.options,
                          {{"json", "", "print the result as one JSON object"},
                           {"help", "", "print this help", 'h'},
                           {"version", "", "print the version"}}});
  if (words.size() == 1 && (words[0] == "--print-manual" || words[0] == "--print-completion")) {
    print(words[0] == "--print-manual" ? manual_page(command) : completion_script(command));
    return Exit::kAnswered;
  }
  const Arguments arguments{command, words};
  if (!arguments.has("help") && !arguments.has("version")) {
    keep_freed_memory(arguments.bytes("memory-limit"));
    return body(arguments);
  }
  print(arguments.has("help") ? help_text(command) : version_text(command));
  return Exit::kAnswered;
}

Exit exit_for(const std::exception& failure) {
  const auto* error = dynamic_cast<const Error*>(&failure);
  if (error == nullptr || error->kind() == Error::Kind::kInternal) return Exit::kSystemFailure;
  if (error->kind() == Error::Kind::kBadInput) return Exit::kBadInput;
  return error->kind() == Error::Kind::kUndefined ? Exit::kUndefined : Exit::kStopped;
}

}  // namespace

Exit end_with(Exit exit, std::string_view message) {
  if (!message.empty()) std::fprintf(stderr, "%.*s\n", static_cast<int>(message.size()), message.data());
  return exit;
}

int run(Command (*describe)(), int argc, char** argv,
        const std::function<Exit(const Arguments&)>& body) noexcept {
  try {
    occupy_closed_streams();
    catch_interrupts();
    return static_cast<int>(dispatch(describe(), {argv + 1, argv + argc}, body));
  } catch (const std::bad_alloc&) {
    return static_cast<int>(end_with(Exit::kStopped, "stopped: the system has no more memory to give"));
  } catch (const std::exception& failure) {
    return static_cast<int>(end_with(exit_for(failure), failure.what()));
  }
}

}  // namespace unitsel::cli
