#ifndef WEFT_SERVER_SERVED_FILES_H_
#define WEFT_SERVER_SERVED_FILES_H_

#include <map>
#include <mutex>
#include <string>

namespace weft {

// Models are mapped, so writing into their files changes or removes memory under the server.

// Notices such writes, and logs the file and the remedy. Thread-safe.
class ServedFileWatch {
 public:
  // Whether a mapped part has changed since the last call.
  bool Check();

 private:
  std::mutex mutex_;
  std::map<std::string, std::string> stamps_;  // By mapping.
};

// From now on, a crash that such a write caused is logged likewise, and the exit status is 1.
// `watch` must last as long as the process.
void ExplainCrashes(ServedFileWatch* watch);

}  // namespace weft

#endif  // WEFT_SERVER_SERVED_FILES_H_
