#ifndef WEFT_CORPUS_PARALLEL_TEXT_H_
#define WEFT_CORPUS_PARALLEL_TEXT_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "io/line_reader.h"
#include "text/pair_spool.h"

namespace weft {

// Two files, line by line. Fails, with both counts, if their lengths differ. See Spool for
// `folder`.
absl::StatusOr<PairSpool> SpoolLinePairs(const std::string& source_path,
                                         const std::string& target_path,
                                         const InputOptions& options,
                                         const std::filesystem::path& folder);

// Files or folders of TMX, XLIFF, PO, MO, TSV, CSV or "source ||| target", told by content.
absl::StatusOr<PairSpool> SpoolParallelFiles(const std::vector<std::string>& paths,
                                             const std::string& source_language,
                                             const std::string& target_language,
                                             const InputOptions& options,
                                             const std::filesystem::path& folder);

// The same two in memory, for a text that is known to be small.
struct ParallelText {
  std::vector<std::string> files;
  std::vector<TextPair> pairs;
};
absl::StatusOr<ParallelText> ReadLinePairs(const std::string& source_path,
                                           const std::string& target_path,
                                           const InputOptions& options = {});
absl::StatusOr<ParallelText> ReadParallelFiles(const std::vector<std::string>& paths,
                                               const std::string& source_language,
                                               const std::string& target_language,
                                               const InputOptions& options = {});

}  // namespace weft

#endif  // WEFT_CORPUS_PARALLEL_TEXT_H_
