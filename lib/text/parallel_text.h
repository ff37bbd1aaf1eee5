#ifndef WEFT_TEXT_PARALLEL_TEXT_H_
#define WEFT_TEXT_PARALLEL_TEXT_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "text/line_reader.h"

namespace weft {

// A sentence pair as the user wrote it.
struct TextPair {
  std::string source;
  std::string target;
  uint32_t file = 0;  // Index into ParallelText::files.
  uint32_t line = 0;  // Where the pair starts in that file.
};

struct ParallelText {
  std::vector<std::string> files;
  std::vector<TextPair> pairs;
};

// Two files, line by line. Fails, with both counts, if their lengths differ.
absl::StatusOr<ParallelText> ReadLinePairs(const std::string& source_path,
                                           const std::string& target_path,
                                           const InputOptions& options = {});

// Files or folders of TMX, XLIFF, PO, MO, TSV, CSV or "source ||| target", told by content.
absl::StatusOr<ParallelText> ReadParallelFiles(const std::vector<std::string>& paths,
                                               const std::string& source_language,
                                               const std::string& target_language,
                                               const InputOptions& options = {});

}  // namespace weft

#endif  // WEFT_TEXT_PARALLEL_TEXT_H_
