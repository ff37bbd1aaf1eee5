#ifndef WEFT_SERVER_CORE_RELOADER_H_
#define WEFT_SERVER_CORE_RELOADER_H_

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace weft {

// Text that changes when the file, or a file in the folder, is written, touched or replaced.
std::string FileStamp(const std::string& path);

// Runs `reload` on a thread of its own, when asked and when a watched file has changed. It polls,
// which also sees a swapped symbolic link and works on network file systems. A reload that runs
// out of memory is tried again.
class Reloader {
 public:
  // Notes the files as they are now: make it before they are first read.
  Reloader(std::vector<std::string> watched, std::chrono::milliseconds interval);
  Reloader(const Reloader&) = delete;
  Reloader& operator=(const Reloader&) = delete;

  // Waits for a reload under way.
  ~Reloader();

  void Start(std::function<void()> reload);

  // Requests that come during a reload are met by one more. Thread-safe.
  void Request();

 private:
  std::string Stamps() const;
  void Watch(const std::function<void()>& reload);

  const std::vector<std::string> watched_;
  const std::chrono::milliseconds interval_;
  std::string loaded_stamps_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool requested_ = false;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace weft

#endif  // WEFT_SERVER_CORE_RELOADER_H_
