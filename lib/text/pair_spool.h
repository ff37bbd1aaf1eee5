#ifndef WEFT_TEXT_PAIR_SPOOL_H_
#define WEFT_TEXT_PAIR_SPOOL_H_

#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/types/span.h"
#include "base/memory/spool.h"

namespace weft {

inline constexpr int32_t kNoCount = -1;
// The number of the ordinary plural: the first that no language takes as a singular, a dual or a
// paucal.
inline constexpr int32_t kPluralCount = 5;

// What a catalogue or a request says of a text, besides its words.
struct TextUse {
  // Whether the text is what a message gives where no count is known.
  bool IsOrdinary() const { return count == kNoCount || count == 1 || count == kPluralCount; }

  // Such as gettext's msgctxt. If a file gives several parts, each is a line.
  std::string context = {};
  int32_t count = kNoCount;  // For a plural form, a number that it is used with.
};

// A sentence pair as the user wrote it.
struct TextPair {
  std::string source;
  std::string target;
  uint32_t file = 0;  // Index into the files that were read.
  uint32_t line = 0;  // Where the pair starts in that file.
  TextUse use = {};
  // Its file's name without the folder, for a pair that is kept apart from the list of files.
  std::string file_name = {};
};

// Parallel text of any size, to be gone through several times without being held. Not thread-safe.
class PairSpool {
 public:
  // See Spool for `folder`.
  explicit PairSpool(const std::filesystem::path& folder)
      : folder_(folder), sources_(folder), targets_(folder) {}

  // In memory, and closed.
  static PairSpool Of(absl::Span<const TextPair> pairs, std::vector<std::string> files = {});

  // A source is from the file that was added last. The nth target belongs to the nth source.
  void AddFile(std::string name) { files_.push_back(std::move(name)); }
  void AddSource(absl::string_view text, uint32_t line);
  void AddTarget(absl::string_view text);
  // Both sides at once. Its `file` is one of those added.
  void Add(const TextPair& pair);

  // Once there is a target for each source. Fails if the disk was full.
  absl::Status Close();

  // After Close(). Calls visit(pairs, the index of the first) on a few thousand at a time.
  void ForEachBatch(absl::FunctionRef<void(absl::Span<const TextPair>, size_t)> visit) const;

  // "file:line", or "pair 7" for one without a file.
  std::string Place(const TextPair& pair, size_t index) const;

  // The name of the pair's file, without its folder. Empty if it is not known.
  std::string FileName(const TextPair& pair) const;

  size_t size() const { return size_; }
  const std::vector<std::string>& files() const { return files_; }
  const std::filesystem::path& folder() const { return folder_; }

 private:
  std::filesystem::path folder_;
  std::vector<std::string> files_;
  Spool sources_;
  Spool targets_;
  size_t size_ = 0;
};

}  // namespace weft

#endif  // WEFT_TEXT_PAIR_SPOOL_H_
