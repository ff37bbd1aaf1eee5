#ifndef WEFT_NBEST_OPTIONS_H_
#define WEFT_NBEST_OPTIONS_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "nbest/subwords.h"

namespace weft {

// Gives the number of sentences that a list is for, if that can be known. It is called only when
// the answer is needed.
using SentenceCounter = std::function<std::optional<uint64_t>()>;

struct NBestOptions {
  JoinedText Join(absl::string_view text) const {
    return JoinSubwords(text, join_subwords, keep_hyphens);
  }

  std::string encoding;  // As in InputOptions.
  bool join_subwords = true;
  bool read_alignments = true;  // Links and segmentations take most of the time to read.
  bool keep_features = true;    // False: after the first hypothesis they may be only checked.
  bool keep_hyphens = false;    // "@-@" is a word.

  // The lines for each sentence, in a list without ids. If it is 0, a list with scores is read
  // whole, and divided evenly among the sentences that `count_sentences` gives.
  int per_sentence = 0;
  SentenceCounter count_sentences = nullptr;
  // Lines of text alone are a list even without `per_sentence`: by default, one for each sentence.
  bool plain_text = false;
  bool quiet = false;  // Log no note of how the list is read.
  // A line that does not decode is read all the same, and its entry has a `fault`.
  bool report_bad_lines = false;
};

}  // namespace weft

#endif  // WEFT_NBEST_OPTIONS_H_
