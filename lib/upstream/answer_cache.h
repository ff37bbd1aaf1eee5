#ifndef WEFT_UPSTREAM_ANSWER_CACHE_H_
#define WEFT_UPSTREAM_ANSWER_CACHE_H_

#include <list>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/string_view.h"
#include "upstream/answer.h"

namespace weft {

// The answers that were used most recently, up to about a number of bytes. Not thread-safe.
class AnswerCache {
 public:
  explicit AnswerCache(size_t max_bytes) : max_bytes_(max_bytes) {}

  // Null if there is none. Valid until the next Add().
  const UpstreamAnswer* Find(absl::string_view key) {
    const auto found = index_.find(key);
    if (found == index_.end()) return nullptr;
    entries_.splice(entries_.begin(), entries_, found->second);
    return &found->second->second;
  }

  void Add(const std::string& key, const UpstreamAnswer& answer) {
    if (index_.contains(key)) return;
    bytes_ += Bytes(entries_.emplace_front(key, answer));
    index_.emplace(entries_.front().first, entries_.begin());
    while (bytes_ > max_bytes_) {
      bytes_ -= Bytes(entries_.back());
      index_.erase(entries_.back().first);
      entries_.pop_back();
    }
  }

 private:
  using Entry = std::pair<std::string, UpstreamAnswer>;

  static size_t Bytes(const Entry& entry) {
    size_t bytes = 2 * sizeof entry + entry.first.size();
    for (const std::string& text : entry.second.texts) bytes += sizeof(std::string) + text.size();
    return bytes;
  }

  const size_t max_bytes_;
  size_t bytes_ = 0;
  std::list<Entry> entries_;  // The most recent first.
  absl::flat_hash_map<absl::string_view, std::list<Entry>::iterator> index_;
};

}  // namespace weft

#endif  // WEFT_UPSTREAM_ANSWER_CACHE_H_
