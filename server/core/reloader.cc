#include "server/core/reloader.h"

#include <sys/stat.h>

#include <filesystem>
#include <new>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/log.h"

namespace weft {

std::string FileStamp(const std::string& path) {
  std::set<std::string> files = {path};
  std::error_code error;
  for (std::filesystem::directory_iterator entry(path, error), end; !error && entry != end;
       entry.increment(error)) {
    files.insert(entry->path());
  }
  std::string stamp;
  for (const std::string& file : files) {
    struct stat facts = {};
    stat(file.c_str(), &facts);  // All zero if it is missing.
    absl::StrAppend(&stamp, file, " ", facts.st_ino, " ", facts.st_size, " ", facts.st_ctim.tv_sec,
                    ".", facts.st_ctim.tv_nsec, "\n");
  }
  return stamp;
}

Reloader::Reloader(std::vector<std::string> watched, std::chrono::milliseconds interval)
    : watched_(std::move(watched)), interval_(interval), loaded_stamps_(Stamps()) {}

Reloader::~Reloader() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void Reloader::Start(std::function<void()> reload) {
  thread_ = std::thread([this, reload = std::move(reload)] { Watch(reload); });
}

void Reloader::Request() {
  const std::lock_guard lock(mutex_);
  requested_ = true;
  wake_.notify_one();
}

std::string Reloader::Stamps() const {
  std::string stamps;
  for (const std::string& path : watched_) stamps += FileStamp(path);
  return stamps;
}

void Reloader::Watch(const std::function<void()>& reload) {
  std::string seen = loaded_stamps_;
  bool owed = false;  // A reload is due, or ran out of memory and is to be tried again.
  bool ran_out = false;
  while (true) {
    std::unique_lock lock(mutex_);
    wake_.wait_for(lock, interval_, [this] { return requested_ || stopping_; });
    if (stopping_) return;
    owed |= std::exchange(requested_, false);
    lock.unlock();
    try {
      // Only now, because writing to the log also takes memory.
      if (ran_out) LogWarning("a reload ran out of memory; trying again");
      ran_out = false;
      // A file that is still changing may be half written.
      const std::string before = std::exchange(seen, Stamps());
      owed |= seen == before && seen != loaded_stamps_;
      if (!owed) continue;
      loaded_stamps_ = seen;
      reload();
      owed = false;
    } catch (const std::bad_alloc&) {
      ran_out = true;
    }
  }
}

}  // namespace weft
