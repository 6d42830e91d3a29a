#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <climits>
#include <filesystem>
#include <utility>

#include "base/numbers.hpp"
#include "formats/text/system_files.hpp"
#include "formats/text/text_file.hpp"

namespace unitsel {
namespace {

namespace fs = std::filesystem;

// The name of an unfinished file, in memory that a signal handler may read at any time.
struct Unfinished {
  std::atomic<bool> taken = false;
  std::atomic<bool> named = false;
  std::array<char, PATH_MAX> path{};
};
constinit std::array<Unfinished, 16> unfinished_files;

// Null if there is no room, which takes more files at once than any tool writes.
Unfinished* record_unfinished(const std::string& path) {
  for (Unfinished& file : unfinished_files) {
    if (path.size() >= file.path.size() || file.taken.exchange(true)) continue;
    file.path[path.copy(file.path.data(), path.size())] = '\0';
    file.named = true;
    return &file;
  }
  return nullptr;
}

void forget(Unfinished*& file) {
  if (file == nullptr) return;
  file->named = false;
  std::exchange(file, nullptr)->taken = false;
}

// Never the number of a closed standard stream, or what the host prints there would land in the file.
int duplicate(int descriptor) { return ::fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1); }

int open_for_writing(const fs::path& path, int flags) {
  const int descriptor = ::open(path.c_str(), flags | O_WRONLY | O_CLOEXEC, 0666);
  if (descriptor < 0 || descriptor > STDERR_FILENO) return descriptor;
  const int moved = duplicate(descriptor);
  ::close(descriptor);
  return moved;
}

// Where a path leads: to a plain file, which need not exist, to one of this process's descriptors, or else to
// a device or a pipe.
struct Destination {
  fs::path file = {};
  int descriptor = -1;
};

Destination destination_of(const std::string& path) {
  if (path == "-") return {.descriptor = STDOUT_FILENO};
  constexpr int kMostLinks = 40;
  std::error_code ignored;
  fs::path target = path;
  for (int links = 0; fs::is_symlink(target, ignored); ++links) {
    if (links == kMostLinks) fail_on(path, "write", ELOOP);
    // /dev/stdout and /dev/fd/N stand for a file that is open already, and whose position must move on.
    const fs::path folder = fs::canonical(target.parent_path(), ignored);
    const auto number = parse_count(target.filename().string());
    if (number && folder == fs::canonical("/proc/self/fd", ignored) && !folder.empty())
      return {.descriptor = static_cast<int>(*number)};
    if (folder.string().starts_with("/proc/")) return {};
    target = target.parent_path() / fs::read_symlink(target);
  }
  const fs::file_status status = fs::status(target, ignored);
  return fs::exists(status) && !fs::is_regular_file(status) ? Destination{} : Destination{.file = target};
}

}  // namespace

void remove_unfinished_files() noexcept {
  for (const Unfinished& file : unfinished_files) {
    if (file.named) ::unlink(file.path.data());
  }
}

struct OutputFile::Stream {
  std::string name;
  int descriptor = -1;
  fs::path target;  // Empty when writing directly.
  fs::path temporary;
  Unfinished* record = nullptr;
  bool compressed = false;
  z_stream deflater{};
  std::string pending;

  ~Stream() {
    if (compressed) deflateEnd(&deflater);
    if (descriptor >= 0) ::close(descriptor);
    if (!temporary.empty()) ::unlink(temporary.c_str());
    forget(record);
  }

  [[nodiscard]] std::string descriptor_path() const { return fmt::format("/proc/self/fd/{}", descriptor); }

  // Gives the open file a name beside the target, or creates one there if none is open.
  void name_temporary() {
    for (int attempt = 0; temporary.empty(); ++attempt) {
      const fs::path path = target.parent_path() / fmt::format(".unitsel-{}-{}", ::getpid(), attempt);
      forget(record);
      record = record_unfinished(path.string());
      int status = 0;
      if (descriptor >= 0) {
        status = ::linkat(AT_FDCWD, descriptor_path().c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW);
      } else {
        status = descriptor = open_for_writing(path, O_CREAT | O_EXCL);
      }
      if (status < 0 && errno != EEXIST) fail_on(name, "write");
      if (status >= 0) temporary = path;
    }
  }

  // Where the system can, the file has no name until it is complete, so a killed run leaves nothing.
  void open_temporary() {
    struct stat older {};
    const bool replaces = ::stat(target.c_str(), &older) == 0;
    if (replaces && ::access(target.c_str(), W_OK) != 0) fail_on(name, "write");
#ifdef O_TMPFILE
    descriptor = open_for_writing(target.parent_path() / ".", O_TMPFILE);
    if (descriptor >= 0 && ::access(descriptor_path().c_str(), F_OK) != 0)
      ::close(std::exchange(descriptor, -1));
#endif
    if (descriptor < 0) name_temporary();
    if (replaces) ::fchmod(descriptor, older.st_mode & 0777U);
  }

  void put(std::string_view bytes) const {
    while (!bytes.empty()) {
      const ssize_t count = ::write(descriptor, bytes.data(), bytes.size());
      if (count < 0 && errno != EINTR) fail_on(name, "write");
      if (count > 0) bytes.remove_prefix(static_cast<std::size_t>(count));
    }
  }

  void flush(int mode) {
    if (compressed) {
      std::string buffer(kChunkBytes, '\0');
      deflater.next_in = reinterpret_cast<const Bytef*>(pending.data());
      deflater.avail_in = static_cast<uInt>(pending.size());
      do {
        deflater.next_out = reinterpret_cast<Bytef*>(buffer.data());
        deflater.avail_out = static_cast<uInt>(buffer.size());
        deflate(&deflater, mode);
        put({buffer.data(), buffer.size() - deflater.avail_out});
      } while (deflater.avail_out == 0);
    } else {
      put(pending);
    }
    pending.clear();
  }
};

OutputFile::OutputFile(const std::string& path) : stream_(std::make_unique<Stream>()) {
  if (path.empty()) throw InputError("the name of the output file is empty");
  Stream& stream = *stream_;
  stream.name = path == "-" ? "<stdout>" : path;
  const Destination destination = destination_of(path);
  stream.target = destination.file;
  if (stream.target.empty()) {
    stream.descriptor =
        destination.descriptor >= 0 ? duplicate(destination.descriptor) : open_for_writing(path, O_APPEND);
    if (stream.descriptor < 0) fail_on(stream.name, "write");
  } else {
    stream.open_temporary();
  }
  if (path.ends_with(".gz") || path.ends_with(".GZ")) {
    constexpr int kMemoryLevel = 8;
    stream.compressed = deflateInit2(&stream.deflater, Z_DEFAULT_COMPRESSION, Z_DEFLATED, kGzipWindowBits,
                                     kMemoryLevel, Z_DEFAULT_STRATEGY) == Z_OK;
    if (!stream.compressed) throw std::bad_alloc();
  }
}

OutputFile::~OutputFile() = default;

void OutputFile::write(std::string_view text) {
  for (; !text.empty(); text.remove_prefix(std::min(text.size(), kChunkBytes))) {
    stream_->pending += text.substr(0, kChunkBytes);
    if (stream_->pending.size() >= kChunkBytes) stream_->flush(Z_NO_FLUSH);
  }
}

void OutputFile::close() {
  Stream& stream = *stream_;
  if (stream.descriptor < 0) return;
  stream.flush(Z_FINISH);
  if (!stream.target.empty()) {
    // Otherwise a crash soon after the renaming could leave neither the older file nor this one.
    if (::fsync(stream.descriptor) != 0 && errno != EINVAL && errno != ENOTSUP) fail_on(stream.name, "write");
    stream.name_temporary();
  }
  if (::close(std::exchange(stream.descriptor, -1)) != 0) fail_on(stream.name, "write");
}

void OutputFile::commit() {
  close();
  Stream& stream = *stream_;
  if (stream.temporary.empty()) return;
  if (::rename(stream.temporary.c_str(), stream.target.c_str()) != 0) fail_on(stream.name, "write");
  stream.temporary.clear();
  forget(stream.record);
}

void write_text(const std::string& path, std::string_view text) {
  OutputFile file(path);
  file.write(text);
  file.commit();
}

}  // namespace unitsel
