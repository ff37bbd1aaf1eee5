#ifndef WEFT_NBEST_HINT_READER_H_
#define WEFT_NBEST_HINT_READER_H_

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "nbest/reader.h"

namespace weft {

// Another system's translation of a sentence.
struct ListedHint {
  std::string text;             // In whole words, and never empty.
  std::optional<double> score;  // The list's total: finite, and higher is better.
  absl::Status fault = {};      // As in NBestEntry.
};

// Gives the hints of one sentence after another, from an n-best list of any format or from text
// with a line for each sentence. A list whose ids are in order is streamed, as is one with
// `per_sentence`. Any other may be held in memory; if its ids are out of order it must be a file,
// or fairseq's. Not thread-safe.
class HintReader {
 public:
  // Set `options.count_sentences`, as with LineCounter(), if the source can be counted: a list
  // without ids then needs no `per_sentence`, and a file of the wrong length fails here and not in
  // Finish().
  static absl::StatusOr<HintReader> Open(const std::filesystem::path& path,
                                         NBestOptions options = {});

  // The hints of the next sentence, in the list's order. There may be none.
  absl::StatusOr<std::vector<ListedHint>> Next();

  // After the last sentence. Fails, with both counts, if hints are left, or if a list without ids
  // ended early. Warns if a list with ids did.
  absl::Status Finish();

  const std::string& name() const { return reader_.name(); }

 private:
  explicit HintReader(NBestReader reader) : reader_(std::move(reader)) {}

  bool HasNextSentence() const;
  absl::Status ReadHint();
  absl::Status ReadToEnd(bool keep);
  absl::Status CheckLength(uint64_t sentences) const;

  NBestReader reader_;
  std::map<uint64_t, std::vector<ListedHint>> waiting_;  // By sentence.
  uint64_t read_ = 0;                                    // Hypotheses.
  uint64_t given_ = 0;                                   // Sentences.
  uint64_t listed_ = 0;                                  // One more than the highest id so far.
  uint64_t with_text_ = 0;  // The same among the hints that are not empty.
  bool in_order_ = true;
  bool ended_ = false;
};

}  // namespace weft

#endif  // WEFT_NBEST_HINT_READER_H_
